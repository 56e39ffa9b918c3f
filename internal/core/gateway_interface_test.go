package core

import (
	"fmt"
	"net/netip"
	"reflect"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/plan"
)

func datagram(from, to netip.Addr) []byte {
	return must(inet.BuildUDP(netip.AddrPortFrom(from, 1), netip.AddrPortFrom(to, 2), nil))
}

func TestGatewayServesApplications(t *testing.T) {
	l := newLab(t, func(c *plan.PDS) { c.TUN = true })
	if got := fmt.Sprint(l.env.Sent[0]); got != "{[10.45.0.1/32 fd74:6c61:a2d:1::1/64] [10.45.0.0/29 fd74:6c61::/32] 1440}" {
		t.Errorf("the interface is %s", got)
	}
	p, gateway := l.station().phone(0), l.core.config.Gateway
	up, down := datagram(p.Address, gateway), datagram(gateway, p.Address)
	l.core.uplinkPacket(l.core.bearers[p.teids[defaultBearer]], up)
	if !reflect.DeepEqual(l.env.Sent, []node.Output{node.IPPacket(up)}) {
		t.Errorf("applications got %x", l.env.Sent)
	}
	l.input(node.IPPacket(down))
	l.input(node.IPPacket(datagram(inet.IPv6(gateway), inet.IPv6(p.Address))))
	l.pump()
	refused := nodetest.Events[event.Discarded](l.env)
	if !reflect.DeepEqual(p.packets, [][]byte{down}) || len(refused) != 1 || refused[0].Cause != "the UE's connection is IPv4 only" {
		t.Errorf("the UE got %x, and the gateway discarded %v", p.packets, refused)
	}
}

func TestGatewayAdvertisesAndGuardsThePrefix(t *testing.T) {
	l := newLab(t)
	a, b := l.station().phone(0), l.station().phone(1)
	l.core.byAddress[a.Address].ipv6, l.core.byAddress[b.Address].ipv6 = true, true
	bearer := l.core.bearers[a.teids[defaultBearer]]
	own := datagram(inet.IPv6(a.Address).Next(), inet.IPv6(b.Address))
	for _, packet := range [][]byte{inet.Solicitation(inet.LinkLocal([8]byte{7: 1})), own, datagram(inet.IPv6(b.Address), inet.IPv6(b.Address))} {
		l.core.uplinkPacket(bearer, packet)
	}
	if l.pump(); len(a.packets) != 1 || !reflect.DeepEqual(b.packets, [][]byte{own}) {
		t.Fatalf("the UEs got %x and %x", a.packets, b.packets)
	}
	if prefix, _ := inet.AdvertisedPrefix(a.packets[0]); prefix.String() != "fd74:6c61:a2d:2::/64" {
		t.Errorf("the prefix is %v", prefix)
	}
}
