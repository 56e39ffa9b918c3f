package core

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/s1ap"
)

func TestGatewayRoutes(t *testing.T) {
	l := newLab(t)
	a, b := l.station().phone(0), l.station().phone(1)
	a.sendUDP(defaultBearer, b.Address, node.TrafficPort, []byte("hello"))
	if len(b.packets) != 1 || string(must(inet.ParseUDP(b.packets[0])).Payload) != "hello" {
		t.Errorf("the other UE got %x", b.packets)
	}
	a.sendUDP(defaultBearer, l.core.config.Gateway, node.TrafficPort, make([]byte, 30))
	if got := nodetest.Events[event.PacketReceived](l.env); !slices.Equal(got, []event.PacketReceived{{Size: 30}}) {
		t.Errorf("the core got %v", got)
	}
	a.sendUDP(defaultBearer, netip.MustParseAddr("198.51.100.1"), node.TrafficPort, nil)
	a.sendUDP(defaultBearer, l.core.config.Subscribers[2].Address, node.TrafficPort, nil)
	a.Address = a.Address.Next()
	a.sendUDP(defaultBearer, b.Address, node.TrafficPort, nil)
	if got := nodetest.Events[event.Discarded](l.env); len(got) != 3 || len(b.packets) != 1 {
		t.Errorf("no route, not attached and a false source gave %v", got)
	}
}

func TestPagingHoldsDownlinkPackets(t *testing.T) {
	l := newLab(t)
	s, other, far := l.station(), l.station(), l.station()
	other.sendS1(&s1ap.ENBConfigurationUpdate{SupportedTAs: []s1ap.SupportedTAsItem{{TAC: s.tai().TAC, BroadcastPLMNs: []per.Octets{ap.PLMN(home)}}}})
	l.want(&other.s1, "ENBConfigurationUpdateAcknowledge")
	p := s.phone(0)
	p.goIdle()
	l.input(node.SendTraffic{To: p.Address, Packets: 20, Size: 16, Interval: 10 * time.Millisecond})
	l.run(100 * time.Millisecond)
	l.want(&s.s1, "Paging")
	l.want(&other.s1, "Paging")
	l.want(&far.s1, "")
	if got := s.last["Paging"].(*s1ap.Paging).UEIdentityIndexValue; got != 460000000002000%1024 {
		t.Errorf("the UE identity index is %d", got)
	}
	p.at = other
	p.requestService()
	l.run(10 * time.Second)
	l.want(&other.s1, "InitialContextSetupRequest")
	payloads := make([]string, len(p.packets))
	for i, packet := range p.packets {
		payloads[i] = string(must(inet.ParseUDP(packet)).Payload)
	}
	if len(payloads) != 20 || !slices.IsSorted(payloads) {
		t.Errorf("got %x", payloads)
	}
}

func TestPagingGivesUp(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p := s.phone(0)
	p.goIdle()
	l.input(node.SendTraffic{To: p.Address, Packets: maxPackets + 5, Size: 16, Interval: time.Millisecond})
	l.run(time.Minute)
	l.want(&s.s1, "Paging Paging Paging")
	if got := nodetest.Events[event.Discarded](l.env); len(got) != 6 || got[5].Packets != maxPackets {
		t.Errorf("got %v", got)
	}
}
