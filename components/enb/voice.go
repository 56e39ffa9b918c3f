package enb

import (
	"net/netip"

	"trunklab/internal/inet"
	"trunklab/internal/voice"
)

// toAir strips the IP and UDP headers from speech that goes over PDCP (TS 01.006, 6.7).
func (s *station) toAir(qci int, packet []byte) []byte {
	if qci == qciVoice && s.VoiceGateway.IsValid() {
		if d, err := inet.ParseUDP(packet); err == nil {
			return d.Payload
		}
	}
	return packet
}

// fromAir adds them. An eNB does not know a UE's address, so the tunnel alone names the sender.
func (s *station) fromAir(qci int, sdu []byte) []byte {
	if qci == qciVoice && s.VoiceGateway.IsValid() {
		from, to := netip.AddrPortFrom(netip.IPv4Unspecified(), voice.Port), netip.AddrPortFrom(s.VoiceGateway, voice.Port)
		if packet, err := inet.BuildUDP(from, to, sdu); err == nil {
			return packet
		}
	}
	return sdu
}
