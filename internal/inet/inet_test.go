package inet

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

var (
	a4, b4 = netip.MustParseAddrPort("10.45.0.2:49152"), netip.MustParseAddrPort("239.1.0.1:5004")
	a6, b6 = netip.MustParseAddrPort("[2001:db8::2]:49152"), netip.MustParseAddrPort("[ff05::1]:5004")
)

// reference builds the packet with gopacket.
func reference(t testing.TB, from, to netip.AddrPort, payload []byte) []byte {
	t.Helper()
	var ip interface {
		gopacket.NetworkLayer
		gopacket.SerializableLayer
	}
	src, dst := from.Addr().AsSlice(), to.Addr().AsSlice()
	if ip = (&layers.IPv6{Version: 6, HopLimit: 64, NextHeader: ProtocolUDP, SrcIP: src, DstIP: dst}); from.Addr().Is4() {
		ip = &layers.IPv4{Version: 4, TTL: 64, Flags: layers.IPv4DontFragment, Protocol: ProtocolUDP, SrcIP: src, DstIP: dst}
	}
	udp := &layers.UDP{SrcPort: layers.UDPPort(from.Port()), DstPort: layers.UDPPort(to.Port())}
	buffer, options := gopacket.NewSerializeBuffer(), gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if err := errors.Join(udp.SetNetworkLayerForChecksum(ip),
		gopacket.SerializeLayers(buffer, options, ip, udp, gopacket.Payload(payload))); err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

func TestUDPAgreesWithGopacket(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for _, ends := range [][2]netip.AddrPort{{a4, b4}, {a6, b6}} {
		for _, size := range []int{0, 1, 2, 3, 4, 45, 1400, MaxPayload} {
			payload := make([]byte, size)
			_, _ = random.Read(payload)
			want := reference(t, ends[0], ends[1], payload)
			if got, err := BuildUDP(ends[0], ends[1], payload); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%v, %d octets: built %.60x, want %.60x (%v)", ends, size, got, want, err)
			}
			if d, err := ParseUDP(want); err != nil || d.From != ends[0] || d.To != ends[1] || !bytes.Equal(d.Payload, payload) {
				t.Errorf("%v, %d octets: read %v to %v (%v)", ends, size, d.From, d.To, err)
			}
		}
	}
}

func TestIPv6ExtensionHeadersAndFragments(t *testing.T) {
	with := func(kind byte, header ...byte) []byte {
		p := reference(t, a6, b6, []byte("hi"))
		p[5], p[6] = p[5]+byte(len(header)), kind
		return bytes.Join([][]byte{p[:40], header, p[40:]}, nil)
	}
	if d, err := ParseUDP(with(60, ProtocolUDP, 0, 1, 4, 0, 0, 0, 0)); err != nil || string(d.Payload) != "hi" {
		t.Errorf("after destination options: %q, %v", d.Payload, err)
	}
	later := with(44, ProtocolUDP, 0, 0, 16, 0, 0, 0, 1)
	ip, err := Parse(later)
	if _, _, hasPorts := ip.Ports(); err != nil || ip.Offset != 16 || hasPorts {
		t.Errorf("a later fragment reads as %+v, %v", ip, err)
	}
	if _, err := ParseUDP(later); !errors.Is(err, ErrNotUDP) {
		t.Errorf("a fragment gives %v", err)
	}
}

func TestBadPacketsNameTheirFault(t *testing.T) {
	change := func(from, to netip.AddrPort, at int, b ...byte) []byte {
		p := reference(t, from, to, []byte("hi"))
		copy(p[at:], b)
		return p
	}
	for _, c := range []struct {
		packet []byte
		want   string
	}{
		{nil, "too few"},
		{change(a4, b4, 0, 0x55), "version 5"},
		{change(a4, b4, 3, 99), "total length 99"},
		{change(a4, b4, 8, 1), "header checksum"},
		{change(a4, b4, 25, 99), "UDP length 99"},
		{change(a4, b4, 29, 0), "UDP checksum"},
		{change(a6, b6, 5, 99), "payload length 99"},
		{change(a6, b6, 46, 0, 0), "UDP checksum"},
	} {
		if _, err := ParseUDP(c.packet); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%x gives %v, want %q", c.packet, err, c.want)
		}
	}
	if _, err := ParseUDP(change(a4, b4, 26, 0, 0)); err != nil {
		t.Errorf("IPv4 without a UDP checksum gives %v", err)
	}
	if _, err := BuildUDP(a4, b6, nil); err == nil {
		t.Error("built a packet from IPv4 to IPv6")
	}
	if _, err := BuildUDP(a4, b4, make([]byte, MaxPayload+1)); err == nil {
		t.Error("built a packet that is too long")
	}
}

func FuzzParseUDP(f *testing.F) {
	f.Add(reference(f, a4, b4, []byte("four")))
	f.Add(reference(f, a6, b6, []byte("six")))
	f.Fuzz(func(t *testing.T, p []byte) {
		d, err := ParseUDP(p)
		if err != nil || len(d.Payload) > MaxPayload {
			return
		}
		built, _ := BuildUDP(d.From, d.To, d.Payload)
		if e, err := ParseUDP(built); err != nil || e.From != d.From || e.To != d.To || !bytes.Equal(e.Payload, d.Payload) {
			t.Errorf("%+v came back as %+v (%v)", d, e, err)
		}
	})
}
