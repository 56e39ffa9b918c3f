package inet

import (
	"bytes"
	"net/netip"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

var handset, router = netip.MustParseAddr("10.45.0.2"), netip.MustParseAddr("10.45.0.1")

func TestIPv6AddressesFollowIPv4(t *testing.T) {
	a := IPv6(handset)
	if a.String() != "fd74:6c61:a2d:2::1" || Owner(a) != handset || Owner(a.Next()) != handset || Owner(handset) != handset {
		t.Errorf("%v has %v, which is %v's", handset, a, Owner(a))
	}
	if foreign := netip.MustParseAddr("2001:db8:a2d:2::1"); Owner(foreign).IsValid() {
		t.Errorf("%v has an owner", foreign)
	}
}

// echo has gopacket build a ping or its answer.
func echo(t testing.TB, from, to netip.Addr, answer bool) []byte {
	var stack []gopacket.SerializableLayer
	if from.Is4() {
		kind := map[bool]uint8{false: layers.ICMPv4TypeEchoRequest, true: layers.ICMPv4TypeEchoReply}[answer]
		stack = append(stack,
			&layers.IPv4{Version: 4, TTL: 64, Flags: layers.IPv4DontFragment, Protocol: layers.IPProtocolICMPv4, SrcIP: from.AsSlice(), DstIP: to.AsSlice()},
			&layers.ICMPv4{TypeCode: layers.CreateICMPv4TypeCode(kind, 0), Id: 7, Seq: 9})
	} else {
		kind := map[bool]uint8{false: layers.ICMPv6TypeEchoRequest, true: layers.ICMPv6TypeEchoReply}[answer]
		ip := &layers.IPv6{Version: 6, HopLimit: 64, NextHeader: layers.IPProtocolICMPv6, SrcIP: from.AsSlice(), DstIP: to.AsSlice()}
		icmp := &layers.ICMPv6{TypeCode: layers.CreateICMPv6TypeCode(kind, 0)}
		if err := icmp.SetNetworkLayerForChecksum(ip); err != nil {
			t.Fatal(err)
		}
		stack = append(stack, ip, icmp, &layers.ICMPv6Echo{Identifier: 7, SeqNumber: 9})
	}
	buffer := gopacket.NewSerializeBuffer()
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if err := gopacket.SerializeLayers(buffer, options, append(stack, gopacket.Payload("odd"))...); err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

func TestEchoReplyAgreesWithGopacket(t *testing.T) {
	for _, ends := range [][2]netip.Addr{{handset, router}, {IPv6(handset), IPv6(router)}} {
		ping, want := echo(t, ends[0], ends[1], false), echo(t, ends[1], ends[0], true)
		if got := EchoReply(ping); !bytes.Equal(got, want) {
			t.Errorf("got  %x\nwant %x", got, want)
		}
		if ping[len(ping)-1]++; EchoReply(ping) != nil || EchoReply(want) != nil {
			t.Error("a damaged ping, or an answer, is answered")
		}
	}
}

func TestRouterDiscoveryStaysOnTheLink(t *testing.T) {
	local, want := LinkLocal([8]byte{7: 2}), netip.MustParsePrefix("fd74:6c61:a2d:2::/64")
	solicitation, advertisement := Solicitation(local), Advertisement(local, want, 1400)
	if got, _ := AdvertisedPrefix(advertisement); got != want || !IsSolicitation(solicitation) {
		t.Errorf("the prefix is %v, and the solicitation %x", got, solicitation)
	}
	solicitation[7]--
	advertisement[7]--
	if _, ok := AdvertisedPrefix(advertisement); ok || IsSolicitation(solicitation) {
		t.Error("a packet that crossed a router passes")
	}
}

func FuzzICMP(f *testing.F) {
	local := LinkLocal([8]byte{7: 2})
	f.Add(echo(f, handset, router, false))
	f.Add(Advertisement(local, netip.PrefixFrom(IPv6(handset), PrefixBits), 1400)[ipv6Header:])
	f.Fuzz(func(t *testing.T, b []byte) {
		packets := [][]byte{b}
		if len(b) >= 4 && len(b) < MaxPayload { // as a message with a good checksum
			packets = append(packets, buildICMP(local, local, neighbourHops, b))
		}
		for _, p := range packets {
			IsSolicitation(p)
			if prefix, ok := AdvertisedPrefix(p); ok && prefix.Bits() != PrefixBits {
				t.Errorf("the prefix is %v", prefix)
			}
			if answer := EchoReply(p); answer != nil {
				if _, err := Parse(answer); err != nil {
					t.Error(err)
				}
			}
		}
	})
}
