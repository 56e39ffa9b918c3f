package systemtest

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/phy"
	"trunklab/internal/son"
)

func TestMeshGivesALoadedNodeMoreFrames(t *testing.T) {
	g := grown(t, 3, line(3), nil)
	g.forget()
	g.send(0, 1, 10000, 1200, ms)
	g.run(640 * ms)
	early := g.received(1)
	g.run(5 * s)
	g.forget()
	g.run(640 * ms)
	t.Logf("%d kbit/s at first, then %d with %d frames", early*15, g.received(1)*15, g.frames(0))
	within(g.rig, "packets with dynamic frames", g.received(1), 5*early, 700)
	within(g.rig, "frames", g.frames(0), 20, 28)
	g.equal("conflicts", g.conflicts(), "[]")

	g.run(10 * s)
	g.equal("frames at rest", []int{g.frames(0), g.frames(1), g.frames(2)}, []int{0, 0, 0})
}

func TestMeshSharesFramesByArrivalRate(t *testing.T) {
	g := grown(t, 3, line(3), nil)
	g.send(0, 1, 5000, 1000, 2*ms)
	g.send(2, 1, 5000, 1000, 6*ms)
	g.run(8 * s)
	own := last(said[sib2](g, 0)).OccupiedRadioFrameList[g.state(0).NodeID].FixedOccupiedPerRadioFrame
	within(g.rig, "dataArrivalRate", own.Parameter.DataArrivalRate, 500, 520)
	// 28 frames go 3 to 1 to 1: the receiver counts a quarter of what it is sent.
	g.equal("frames", []int{g.frames(0), g.frames(1), g.frames(2)}, []int{16, 5, 5})
	g.equal("conflicts", g.conflicts(), "[]")
}

func TestMeshReusesFramesThreeHopsApart(t *testing.T) {
	g := grown(t, 6, line(6), nil)
	g.forget()
	g.send(1, 0, 4000, 1200, 2*ms)
	g.send(4, 5, 4000, 1200, 2*ms)
	g.run(8 * s)
	g.equal("conflicts", g.conflicts(), "[]")
	g.some("frames that both hold", int(g.state(1).Frames&g.state(4).Frames>>1))
	within(g.rig, "frames of the two", g.frames(1)+g.frames(4), 33, 52)
	g.run(2 * s)
	within(g.rig, "packets", min(g.received(0), g.received(5)), 3400, 4000)
}

// Nodes 0 and 4 hold the same frames while four hops apart. Then node 1 comes to hear both.
func TestMeshHiddenNodesCollideAndGiveWay(t *testing.T) {
	collisions, indications := 0, 0
	for seed := range uint64(6) {
		g := newGraph(t, seed, 5, append(line(5), [2]int{1, 4}), nil)
		g.path("cut", 1, 4)
		for i := range 5 {
			g.on(i)
			g.run(4 * s)
		}
		g.send(0, 1, 10000, 1200, 2*ms)
		g.send(4, 3, 10000, 1200, 2*ms)
		g.run(6 * s)
		repeated := func() int {
			return len(slices.DeleteFunc(g.blocks, func(b phy.Block) bool { return b.HARQ.Attempt == 0 }))
		}
		g.forget()
		g.run(s)
		g.equal("retransmissions while far apart", repeated(), 0)

		g.forget()
		g.path("restore", 1, 4)
		g.some("shared frames", len(g.conflicts()))
		g.run(3 * s)
		g.equal("conflicts", g.conflicts(), "[]")
		collisions += repeated()
		for _, m := range said[sib2](g, 1) {
			for _, f := range m.OccupiedRadioFrameList {
				if d := f.DynamicOccupiedPerRadioFrame; d != nil && d.ConflictIndication == son.FlagTrue {
					indications++
				}
			}
		}
	}
	if collisions == 0 || indications == 0 {
		t.Errorf("%d retransmissions and %d conflict indications", collisions, indications)
	}
}

func TestMeshSendsOnlyInFramesThatItHolds(t *testing.T) {
	g := grown(t, 3, line(3), nil)
	g.send(0, 2, 3000, 1200, 3*ms)
	g.run(6 * s)
	g.forget()
	held := g.states()
	g.run(320 * ms)
	var start phy.Block
	for _, b := range g.blocks {
		if b.MIB {
			start = b
			break
		}
	}
	for _, b := range g.blocks {
		i := int(b.Mesh.Node[len(b.Mesh.Node)-1] - '0')
		frame := (start.Mesh.From*son.Subframes + int(b.Subframe-start.Subframe) + son.Multiframe) / son.Subframes % son.Frames
		if frame != held[i].NodeID && (held[i].Frames|g.state(i).Frames)>>frame&1 == 0 {
			t.Fatalf("node %d sends in frame %d", i, frame)
		}
	}
	within(g.rig, "blocks", len(g.blocks), 100, 640)
}

func TestMeshRandomAccess(t *testing.T) {
	g := grown(t, 2, line(2), nil)
	preamble := last(of[event.Preamble](g, 1)).Index
	i := slices.IndexFunc(g.blocks, func(b phy.Block) bool { return b.RNTI == son.RARNTI(son.FirstAccessSubframe, preamble) })
	g.some("place of the response", i)
	rar, err := son.ParseRAR(g.blocks[i].Data)
	g.equal("response", []any{rar.Preamble, rar.RNTI, rar.PowerDBm, err}, []any{preamble, son.CRNTI(g.state(1).NodeID), 33, nil})
}

// More power is needed where the other's receiver is noisy.
func TestMeshPreamblePowerRamps(t *testing.T) {
	attempts := func(noiseFigure int) int {
		g := grown(t, 2, line(2), map[int]string{0: fmt.Sprint("noise_figure_db = ", noiseFigure)})
		g.whole()
		return last(of[event.Preamble](g, 1)).Attempt
	}
	if quiet, noisy := attempts(7), attempts(23); quiet != 1 || noisy < 2 {
		t.Errorf("%d and %d attempts", quiet, noisy)
	}
}

func TestMeshHARQRepairsAPoorLink(t *testing.T) {
	delivered := func(retransmissions int) int {
		g := grown(t, 2, line(2), map[int]string{-1: fmt.Sprint("harq_retransmissions = ", retransmissions), -2: "134"})
		g.send(0, 1, 3000, 300, 20*ms)
		g.run(64 * s)
		return g.received(1)
	}
	if without, with := delivered(0), delivered(3); with < 2997 || without >= with {
		t.Errorf("%d packets without HARQ and %d with it", without, with)
	}
}

func TestMeshCiphersWithZUC(t *testing.T) {
	for cipher, readable := range map[string]bool{"null": true, "zuc": false} {
		g := grown(t, 2, line(2), map[int]string{-1: `cipher = "` + cipher + `"`})
		g.send(0, 1, 10, 100, 20*ms)
		g.run(s)
		addresses := []byte{10, 77, 0, 1, 10, 77, 0, 2}
		g.equal("packets", g.received(1), 10)
		g.equal("readable", slices.ContainsFunc(g.blocks, func(b phy.Block) bool { return bytes.Contains(b.Data, addresses) }), readable)
	}
}

func TestMeshMulticastReachesEachNodeOnce(t *testing.T) {
	g := grown(t, 6, append(line(6), [2]int{0, 2}, [2]int{1, 3}, [2]int{2, 4}), map[int]string{-1: `cipher = "zuc"`})
	g.do("send from=%s to=mesh.m packets=50 interval=50ms", relay(0))
	g.run(5 * s)
	g.clean()
	for i := 1; i < 6; i++ {
		g.equal("packets", g.received(i), 50)
	}
}

func TestMeshRoutesAroundALoss(t *testing.T) {
	g := grown(t, 6, [][2]int{{0, 1}, {1, 2}, {0, 3}, {3, 4}, {4, 5}, {5, 2}}, nil)
	g.send(0, 2, 400, 200, 50*ms)
	g.run(5 * s)
	g.do("power_off node=%s", relay(1))
	g.run(16 * s)
	var gap, previous time.Duration
	for _, e := range g.events {
		if _, ok := e.Event.(event.PacketReceived); ok {
			if previous > 0 {
				gap = max(gap, e.Time-previous)
			}
			previous = e.Time
		}
	}
	t.Log("the traffic stops for", gap)
	within(g.rig, "gap", gap, 1600*ms, 3*s)
	within(g.rig, "packets", g.received(2), 340, 400)
	g.whole(0, 2, 3, 4, 5)
}

const disaster = `
radio { model = "matrix" }
mesh "m" {}
mesh_node "n" {;count = 3;powered = %v;}
link "hop" {;count = 2;between = [mesh_node.n[count.index], mesh_node.n[count.index + 1]];loss_db = 100;}
pds "core" {}
enb "town" {}
enb "valley" {}
group "g" {}
ue "talker" { groups = [group.g] }
ue "listener" { groups = [group.g] }
link "talker" {;between = [ue.talker, enb.valley];loss_db = 100;}
link "listener" {;between = [ue.listener, enb.town];loss_db = 100;}
backhaul "core" {;node = pds.core;mesh_node = mesh_node.n[0];}
backhaul "valley" {;node = enb.valley;mesh_node = mesh_node.n[2];wired = %v;}`

func TestSiteRejoinsItsCoreOverTheMesh(t *testing.T) {
	r := start(t, disaster, false, true)
	r.do("cut between=enb.valley,pds.core")
	r.run(10 * s)
	r.equal("fail-soft", all[event.FailSoft](r, "enb.valley"), "[{true}]")
	for i := range 3 {
		r.do("power_on node=mesh_node.n[%d]", i)
		r.run(4 * s)
	}
	r.run(20 * s)
	r.equal("fail-soft", all[event.FailSoft](r, "enb.valley"), "[{true} {false}]")
	r.talk(10 * s)
	r.run(12 * s)
	r.clear("ue.listener", 5)
	r.clean()
	within(r, "mouth to ear", r.kpi("mouth_to_ear_ms").Mean, 25*ms, 350*ms)

	r.forget()
	r.do("restore between=enb.valley,pds.core")
	r.do("power_off node=mesh_node.n[1]")
	r.run(5 * s)
	r.equal("interfaces lost on the way back to the fibre", len(all[event.Interface](r, "")), 0)
}

func TestSiteWithoutFibreUsesOnlyTheMesh(t *testing.T) {
	r := start(t, disaster, true, false)
	r.run(120 * s)
	r.forget()
	r.talk(3 * s)
	r.run(5 * s)
	r.clear("ue.listener", 5)
	r.do("power_off node=mesh_node.n[1]")
	r.run(8 * s)
	r.equal("fail-soft", all[event.FailSoft](r, "enb.valley"), "[{true}]")
}

// However much the sender is offered, its receiver keeps frames to acknowledge in.
func TestMeshOverloadDoesNotStarveTheFeedback(t *testing.T) {
	g := grown(t, 2, line(2), map[int]string{-2: "124"})
	g.send(0, 1, 10000, 1400, ms/2)
	g.run(4 * s)
	within(g.rig, "frames of the receiver", g.frames(1), 4, 7)
}

func TestMeshPrefersTheBetterOfTwoPaths(t *testing.T) {
	for better, losses := range map[int]string{1: "124, 129", 2: "129, 124"} {
		r := start(t, `radio { model = "matrix" }
mesh "m" {}
mesh_node "n" {;count = 4;timers = { t_subnet_stable = "1s" };}
link "in" {;count = 2;between = [mesh_node.n[0], mesh_node.n[count.index + 1]];loss_db = [%[1]s][count.index];}
link "out" {;count = 2;between = [mesh_node.n[3], mesh_node.n[count.index + 1]];loss_db = [%[1]s][count.index];}`, losses)
		r.run(40 * s)
		r.do("send from=mesh_node.n[0] to=mesh_node.n[3] packets=100 size=100 interval=50ms")
		r.run(4 * s)
		busy := func(i int) bool { return r.meshStates[fmt.Sprintf("mesh_node.n[%d]", i)].Frames != 0 }
		r.equal("relays with traffic", []bool{busy(better), busy(3 - better)}, []bool{true, false})
	}
}
