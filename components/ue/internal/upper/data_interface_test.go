package upper

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/nas"
	"trunklab/internal/node"
	"trunklab/internal/timers"
)

// dualStackRig is connected, has applications, and has yet to hear from its router.
func dualStackRig(t *testing.T) *rig {
	r := idleRig(t)
	r.ue.Paged()
	r.serve()
	r.ue.tun = true
	r.ue.openSession(&nas.ActivateDefaultEPSBearerContextRequest{Session: nas.Session{Bearer: 5}, Address: address, InterfaceID: nas.Octets{7: 9}})
	return r
}

func (r *rig) advertise() {
	r.ue.Packet(5, inet.Advertisement(inet.LinkLocal([8]byte{7: 2}), netip.MustParsePrefix("2001:db8::/64"), 1440))
	r.Run(0)
}

func datagram(from, to netip.Addr) []byte {
	return must(inet.BuildUDP(netip.AddrPortFrom(from, 1), netip.AddrPortFrom(to, 2), nil))
}

func TestApplicationsUseTheDefaultBearer(t *testing.T) {
	r := dualStackRig(t)
	r.advertise()
	if got, want := fmt.Sprint(r.Sent[len(r.Sent)-1]), fmt.Sprintf("{[%v/32 2001:db8::9/64] [0.0.0.0/0 ::/0] 1440}", address); got != want {
		t.Errorf("the interface is %s", got)
	}
	r.Sent = nil
	temporary := netip.MustParseAddr("2001:db8::1234")
	up := [][]byte{datagram(address, gateway), datagram(temporary, inet.IPv6(gateway))}
	for _, p := range append(up, datagram(address.Next(), gateway), datagram(address, netip.MustParseAddr("224.0.0.22"))) {
		r.ue.FromApplications(p)
	}
	if saw(r, event.Discarded{Packets: 1, Cause: "foreign_source"}); !reflect.DeepEqual(r.packets[5], up) {
		t.Errorf("the bearer carried %x", r.packets[5])
	}
	down := datagram(inet.IPv6(gateway), temporary)
	r.ue.Packet(5, down)
	r.ue.Packet(5, datagram(gateway, address.Next()))
	if !reflect.DeepEqual(r.Sent, []node.Output{node.IPPacket(down)}) {
		t.Errorf("applications got %x", r.Sent)
	}
}

func TestIPv6FlowWaitsForThePrefix(t *testing.T) {
	r := dualStackRig(t)
	r.ue.Command(node.SendTraffic{To: inet.IPv6(gateway), Packets: 1})
	r.Run(timers.RouterSolicitation.Default)
	r.advertise()
	r.Run(time.Minute)
	if p := r.packets[5]; len(p) != 2 || !inet.IsSolicitation(p[0]) || must(inet.ParseUDP(p[1])).From.Addr().String() != "2001:db8::9" {
		t.Errorf("the bearer carried %x", p)
	}
}

func TestIPv6FlowFailsWithoutARouter(t *testing.T) {
	r := dualStackRig(t)
	r.ue.Command(node.SendTraffic{To: inet.IPv6(gateway), Packets: 1})
	r.Run(time.Minute)
	saw(r, event.Warning{Text: "test traffic not sent: the network gave the UE no IPv6 address"})
	if p := slices.DeleteFunc(slices.Clone(r.packets[5]), inet.IsSolicitation); len(p) > 0 || len(r.packets[5]) != maxSolicitations {
		t.Errorf("the bearer carried %x", r.packets[5])
	}
}
