package systemtest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/phy"
	"trunklab/internal/son"
)

// firstAt runs until a node has emitted an event of a type, and returns when it did.
func firstAt[T event.Event](g *graph, i int) time.Duration {
	g.t.Helper()
	for end := g.Now() + time.Minute; g.Now() < end; g.run(5 * ms) {
		for _, e := range g.events {
			if _, ok := e.Event.(T); ok && e.Node == relay(i) {
				return e.Time
			}
		}
	}
	g.t.Fatalf("node %d emits no %T", i, *new(T))
	return 0
}

// joining is a line whose last node has just been switched on.
func joining(t *testing.T, nodes int, extra map[int]string) *graph {
	g := newGraph(t, 1, nodes, line(nodes), extra)
	for i := range nodes - 1 {
		g.on(i)
		g.run(4 * s)
	}
	g.forget()
	g.on(nodes - 1)
	return g
}

// The node is too weak to be heard. Its first preamble waits up to two multiframes for an occasion.
func TestMeshRandomAccessEndsWithTMsg2OrTheLastPreamble(t *testing.T) {
	for timers, want := range map[string]struct {
		preambles int
		after     time.Duration
	}{"mesh_preamble_trans_max = 9": {4, 960 * ms}, `t_msg2 = "1m"`: {3, 801 * ms}} {
		g := joining(t, 2, map[int]string{1: "power_dbm = -40;timers = { " + timers + " }"})
		began := firstAt[event.Preamble](g, 1)
		within(g.rig, "time to give up", firstAt[event.MeshJoinFailed](g, 1)-began, want.after, want.after+320*ms)
		g.equal("attempts", last(of[event.Preamble](g, 1)).Attempt, want.preambles)
		g.equal("cause", of[event.MeshJoinFailed](g, 1)[0].Cause, "random access was not answered")
	}
}

func TestMeshReservedFrameIsFreedAfterTRrcReq(t *testing.T) {
	g := joining(t, 2, nil)
	for !slices.ContainsFunc(g.blocks, func(b phy.Block) bool { return !b.MIB && b.RNTI <= 60 }) {
		g.run(ms)
	}
	g.do("power_off node=%s", relay(1))
	reserved := func() bool {
		return slices.ContainsFunc(last(said[sib2](g, 0)).OccupiedRadioFrameList, func(f son.OccupiedPerRadioFrame) bool {
			return f.DynamicOccupiedPerRadioFrame != nil
		})
	}
	g.run(640 * ms)
	g.equal("reserved while T_RrcReq runs", reserved(), true)
	g.run(160 * ms)
	g.equal("reserved after it", reserved(), false)
	g.whole(0)
}

func TestMeshJoinEndsWithTRrcRsp(t *testing.T) {
	g := joining(t, 4, map[int]string{3: `timers = { t_rrc_rsp = "1500ms" }`})
	asked := firstAt[event.Message](g, 3)
	g.do("power_off node=%s", relay(0))
	g.equal("time to give up", firstAt[event.MeshJoinFailed](g, 3)-asked, 1500*ms)
	g.equal("cause", of[event.MeshJoinFailed](g, 3)[0].Cause, "the master did not answer")
	g.run(30 * s)
	g.whole(1, 2, 3)
}

func TestMeshChangeFailsAfterTParaChg(t *testing.T) {
	g := grown(t, 4, line(4), nil)
	g.forget()
	g.do("power_off node=%s", relay(0))
	g.do("retune node=%s frequency_mhz=1440", relay(3))
	asked := g.Now()
	g.equal("time to give up", firstAt[event.Warning](g, 3)-asked, 10240*ms)
	g.equal("frequency", g.state(3).FrequencyMHz, 1430)

	g.on(0)
	g.do("retune node=%s frequency_mhz=1440", relay(0))
	g.run(ms)
	g.equal("a node in no network is refused", strings.Contains(of[event.Warning](g, 0)[0].Text, "in no network"), true)
}

func TestMeshMasterChangesParametersItself(t *testing.T) {
	g := grown(t, 3, line(3), nil)
	g.forget()
	g.do("retune node=%s frequency_mhz=1440", relay(0))
	g.run(s)
	change := func() *son.ParameterChangeInfo {
		return last(said[sib2](g, 2)).NonCriticalExtension.ParameterChangeInfo
	}
	g.equal("announced, not yet active", []any{*change().FreqInfo, change().ActiveTime != nil, g.state(2).FrequencyMHz}, []any{14400, true, 1430})
	g.run(2 * s)
	g.equal("active", []any{change() == nil, g.state(2).FrequencyMHz}, []any{true, 1440})
	g.equal("requests", g.sent("", "son.SonRRCConnectionReconfigurationRequest"), 0)
}

func TestMeshGivesANeighbourUpWhenRLCDoes(t *testing.T) {
	g := grown(t, 3, [][2]int{{0, 1}, {1, 2}, {0, 2}}, map[int]string{2: `timers = { t_offline = "1h", mesh_max_retx = 1 }`})
	g.path("cut", 0, 2)
	g.run(5 * s)
	hears := func() uint32 { return g.state(2).Neighbours >> g.state(0).NodeID & 1 }
	g.equal("before anything is sent", hears(), 1)
	// Node 0 has given the link up by now. It is made anew, so that the request takes it.
	g.path("restore", 0, 2)
	g.run(2 * s)
	g.path("cut", 0, 2)
	g.do("retune node=%s frequency_mhz=1440", relay(2))
	g.run(5 * s)
	g.equal("after a request went unacknowledged", hears(), 0)
}

func TestMeshTSubnetStableCanBeShortened(t *testing.T) {
	const timer = `timers = { t_subnet_stable = "5s" }`
	g := splitPair(t, 1, 2, 3, map[int]string{0: timer, 1: timer})
	g.path("restore", 1, 2)
	g.run(20 * s)
	g.whole()
}

func TestMeshMasterThatIsAloneJoinsAtOnce(t *testing.T) {
	g := splitPair(t, 1, 2, 1, nil)
	g.whole(2)
	g.path("restore", 1, 2)
	g.run(12 * s)
	g.whole()
	g.equal("the master", g.state(0).Master, true)
}

// Over the last few decibels of its range a MIB is heard, but nothing could be agreed.
func TestMeshDoesNotBreakUpForAFaintNetwork(t *testing.T) {
	for _, loss := range []string{"135", "136", "137"} {
		r := start(t, `radio { model = "matrix" }
mesh "m" {}
mesh_node "n" { count = 4 }
link "hop" {;count = 3;between = [mesh_node.n[count.index], mesh_node.n[count.index + 1]];loss_db = [100, %s, 100][count.index];}`, loss)
		r.run(20 * s)
		r.forget()
		r.run(130 * s)
		r.equal("departures", len(all[event.MeshLeft](r, "")), 0)
		for name, state := range r.meshStates {
			r.equal(name, state.SubnetSize, 2)
		}
	}
}

func TestMeshOf32LeavesTheNextNodeOut(t *testing.T) {
	var star [][2]int
	for i := 1; i <= son.Frames; i++ {
		star = append(star, [2]int{0, i})
	}
	g := newGraph(t, 1, son.Frames+1, star, nil)
	for i := range g.nodes {
		g.on(i)
		g.run(map[bool]time.Duration{true: 4 * s, false: 1500 * ms}[i == 0 || i == son.Frames])
	}
	g.equal("size", g.state(0).SubnetSize, son.Frames)
	g.equal("cause", of[event.MeshJoinFailed](g, son.Frames)[0].Cause, "the network is full")
	g.do("power_off node=%s graceful=true", relay(5))
	g.run(15 * s)
	g.equal("size once there is room", g.state(son.Frames).SubnetSize, son.Frames)
}

func TestMeshSystemInformationHasItsSubframes(t *testing.T) {
	g := grown(t, 3, line(3), nil)
	var starts, sib1s, sib2s []int64
	for _, b := range g.blocks {
		m, _ := son.Decode(son.TCH, b.Data)
		switch _, first := m.(sib1); {
		case b.Mesh.Node != relay(1):
		case b.MIB:
			starts = append(starts, int64(b.Subframe))
		case b.RNTI == son.SIRNTI && first:
			sib1s = append(sib1s, int64(b.Subframe))
		case b.RNTI == son.SIRNTI:
			sib2s = append(sib2s, int64(b.Subframe))
		}
	}
	g.some("SIB1s", len(sib1s))
	g.equal("subframes of SIB2", sib2s, starts)
	g.equal("a SIB1 beside a SIB2", slices.ContainsFunc(sib1s, func(at int64) bool { return slices.Contains(sib2s, at) }), false)
}

func TestMeshSearchScanAndRenewalFollowTheirTimers(t *testing.T) {
	g := newGraph(t, 1, 1, nil, map[int]string{0: `timers = { mesh_search = "5s", mesh_search_spread = "1ms", mesh_dwell = "2s", mesh_scan = "24h", mesh_route_renewal = "1600ms" }`})
	g.on(0)
	g.equal("deployment, after three dwells", firstAt[event.MeshJoined](g, 0), 6*s)
	g.run(s)
	g.forget()
	g.run(3 * 1600 * ms)
	g.equal("renewals", g.sent(relay(0), "son.SystemInformationBlockType1"), 3)

	// A node is silent while it scans its own frequency.
	broadcasts := func(scan string) int {
		g := grown(t, 1, nil, map[int]string{0: `timers = { mesh_scan = "` + scan + `" }`})
		g.forget()
		g.run(8 * s)
		return g.sent(relay(0), "son.MasterInformationBlock")
	}
	g.equal("broadcasts with rare scans", broadcasts("24h"), 50)
	within(g.rig, "broadcasts with frequent scans", broadcasts("160ms"), 15, 35)
}
