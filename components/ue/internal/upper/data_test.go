package upper

import (
	"net/netip"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
)

func flow(packets int) node.SendTraffic {
	return node.SendTraffic{To: gateway, Packets: packets, Size: 100}
}

func TestPacketsWaitInABoundedQueue(t *testing.T) {
	r := idleRig(t)
	r.ue.Command(flow(queueLimit + 1))
	r.serve()
	r.quiet(time.Minute)
	saw(r, event.Discarded{Packets: 1, Cause: "uplink_queue_full"})
	if len(r.packets[5]) != queueLimit {
		t.Fatalf("%d packets were sent", len(r.packets[5]))
	}
	for i, p := range r.packets[5] {
		if d := must(inet.ParseUDP(p)); d.From.Addr() != address || d.Payload[3] != byte(i) {
			t.Fatalf("packet %d is %+v", i, d)
		}
	}
}

func TestPacketsAreDroppedWhenServiceRequestsGoUnanswered(t *testing.T) {
	r := idleRig(t)
	r.ue.Command(flow(3))
	r.Run(time.Minute)
	if saw(r, event.Discarded{Packets: 3, Cause: "no_connection"}); len(r.causes) != patience {
		t.Errorf("%d connections were asked for", len(r.causes))
	}
}

func TestFlowWaitsForTheAttach(t *testing.T) {
	r := newRig(t)
	r.ue.Command(flow(3))
	if r.attach(); len(r.packets[5]) != 3 {
		t.Errorf("%d packets were sent", len(r.packets[5]))
	}
}

func TestTFTChoosesTheBearer(t *testing.T) {
	r := idleRig(t)
	r.ue.Paged()
	r.serve()
	r.grant(trunking.Press{}, node.TrafficPort)
	r.ue.Command(flow(2))
	r.ue.Command(node.SendTraffic{To: gateway.Next().Next(), Packets: 1})
	r.Run(0)
	r.tell(&nas.DeactivateEPSBearerContextRequest{Session: nas.Session{Bearer: 6}})
	expect[nas.DeactivateEPSBearerContextAccept](r)
	r.ue.Command(flow(4))
	if r.Run(0); len(r.packets[6]) != 2 || len(r.packets[5]) != 5 {
		t.Errorf("%d packets on the dedicated bearer, %d on the default", len(r.packets[6]), len(r.packets[5]))
	}
	r.tell(&nas.ActivateDedicatedEPSBearerContextRequest{Session: nas.Session{Bearer: 7}, Linked: 9, TFT: nas.TFT{{Protocol: 17}}})
	expect[nas.ActivateDedicatedEPSBearerContextReject](r)
}

func TestTestTrafficIsCounted(t *testing.T) {
	r := idleRig(t)
	for _, to := range []netip.Addr{address, address.Next()} {
		r.ue.Packet(5, must(inet.BuildUDP(netip.AddrPortFrom(gateway, 1), netip.AddrPortFrom(to, node.TrafficPort), make([]byte, 30))))
	}
	saw(r, event.PacketReceived{Size: 30})
	saw(r, event.Discarded{Packets: 1, Cause: "no_application"})
}

// FuzzDownlink gives a talking UE any bytes by every way in, also under valid
// protection. The rig fails the test if the UE then misuses the access stratum.
func FuzzDownlink(f *testing.F) {
	press := trunking.Press{Group: fire, Reference: 1}
	for _, m := range []any{
		attachAccept(), &nas.AuthenticationReject{}, &nas.NetworkDetachRequest{Type: nas.ReattachRequired},
		&nas.SecurityModeCommand{KSI: 1, Capability: nas.AllAlgorithms()}, &nas.DeactivateEPSBearerContextRequest{Session: nas.Session{Bearer: 5}},
		&trunking.FloorRevoke{Refusal: trunking.Refusal{Press: press, Cause: trunking.CauseNotRegistered}},
		&trunking.RegisterAccept{Number: "1", Period: 1}, &trunking.RegisterReject{}, &trunking.FloorInform{Group: fire},
	} {
		f.Add(encode(m))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		r := idleRig(t)
		r.talk()
		r.join(fire, 5)
		r.ue.GroupNAS(fire, b)
		r.ue.GroupPacket(fire, b)
		r.ue.Packet(5, b)
		r.ue.NAS(b)
		r.ue.NAS(r.context.Protect(nas.ProtectedNew, b))
		r.ue.NAS(r.context.Protect(nas.Ciphered, b))
		r.Run(2 * time.Second)
		r.drop("normal")
		r.Run(time.Minute)
	})
}
