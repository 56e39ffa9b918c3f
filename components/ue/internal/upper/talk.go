package upper

import (
	"net/netip"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/media"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/voice"
)

// talker sends speech, and perhaps video, while the UE has the floor.
type talker struct {
	// source is nil until the UE first speaks.
	source       *voice.Source
	speech, film *media.Player
	// last is the turn's latest frame, once spoke is set.
	spoke bool
	last  uint16
}

// microphone starts a talkspurt.
func (u *Upper) microphone(m trunking.Media, clip node.Clip) *voice.Source {
	t := &u.talker
	if t.source == nil {
		t.source = u.devices.Microphone()
	}
	t.source.Talk(u.env.Now(), m.PayloadType)
	t.source.Play(m.Modes, clip.Audio)
	return t.source
}

func (u *Upper) startTalking(g trunking.Grant) {
	t := &u.talker
	t.spoke = false
	t.speech = u.devices.Speak(u.microphone(g.Media, u.key.clip), g.Group, func(seq uint16, datagram []byte) {
		if u.sendMedia(trunking.Stream{Bearer: g.Bearer, Media: g.Media}, datagram) {
			t.spoke, t.last = true, seq
		}
	})
	if g.Video != nil {
		t.film = u.devices.Film(u.key.clip, func(datagram []byte) { u.sendMedia(*g.Video, datagram) })
	}
}

func (t *talker) stop() {
	t.speech.Stop()
	t.film.Stop()
}

// sendMedia never queues a packet: late media is of no use.
func (u *Upper) sendMedia(s trunking.Stream, packet []byte) bool {
	var err error
	if to := s.Media.Address; !s.Media.OverPDCP { // TS 01.006, 6.7
		from := u.session.address
		if to.Addr().Is6() {
			from = u.session.ipv6.address
		}
		packet, err = inet.BuildUDP(netip.AddrPortFrom(from, to.Port()), to, packet)
	}
	switch {
	case err != nil:
		u.env.Emit(event.Discarded{Packets: 1, Cause: "bad_media_address"})
	case !u.access.SendPacket(s.Bearer, packet):
		u.env.Emit(event.Discarded{Packets: 1, Cause: trunking.CauseNoBearer.String()})
	default:
		return true
	}
	return false
}

// isRTP tells speech over PDCP from an IP packet, by the version in the first octet.
func isRTP(packet []byte) bool { return len(packet) > 0 && packet[0]>>6 == 2 }

// lastFrame returns the sequence number for FLOOR RELEASE, or nil.
func (t *talker) lastFrame() *uint16 {
	if !t.spoke {
		return nil
	}
	return new(t.last)
}
