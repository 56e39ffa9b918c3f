package systemtest

import (
	"slices"
	"strings"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/son"
)

type (
	mib  = *son.MasterInformationBlock
	sib1 = *son.SystemInformationBlockType1
	sib2 = *son.SystemInformationBlockType2
)

func last[T any](list []T) T { return list[len(list)-1] }

func TestMeshNodeDeploysAndBroadcastsOnceAMultiframe(t *testing.T) {
	g := grown(t, 1, nil, map[int]string{-1: "son_id = 5;bandwidth_mhz = 5", 0: "power_dbm = 20"})
	g.whole()
	g.equal("joins", of[event.MeshJoined](g, 0)[0].Deployed, true)
	g.forget()
	g.run(1600 * ms)
	mibs := said[mib](g, 0)
	g.equal("MIBs and SIB2s", []int{len(mibs), len(said[sib2](g, 0))}, []int{10, 10})
	for i, m := range mibs {
		g.equal("MIB", []any{m.SonId, m.TxPower, m.Bandwidth, m.TotalNodeNum, m.CurrentNodeId}, []any{5, 20, "n25", 1, g.state(0).NodeID})
		g.equal("frame", m.SystemFrameNumber, (mibs[0].SystemFrameNumber+son.Bits10(32*i))%1024)
		g.equal("fixed frame", int(m.SystemFrameNumber%32), m.CurrentNodeId)
	}
}

func TestMeshJoinsThroughTheMasterAndThroughRelays(t *testing.T) {
	g := grown(t, 4, line(4), nil)
	g.whole()
	g.clean()
	for i := 1; i < 4; i++ {
		g.equal("accessed node", of[event.MeshJoined](g, i)[0].Via, g.state(i-1).NodeID)
	}
	g.equal("confirms by the master", len(said[*son.SonRRCConnectionConfirm](g, 0)), 3)
	g.equal("requests of the third node: its own and the fourth's", len(said[*son.SonRRCConnectionRequest](g, 2)), 2)
	frames := last(said[sib2](g, 0)).OccupiedRadioFrameList
	for i := range 4 {
		g.equal("metric", frames[g.state(i).NodeID].FixedOccupiedPerRadioFrame.Metric, i)
	}
	g.equal("neighbours", g.state(1).Neighbours, uint32(1)<<g.state(0).NodeID|1<<g.state(2).NodeID)
	within(g.rig, "join", g.kpi("mesh_join_ms").Max, 500*ms, 3*s)
}

func TestMeshSearchesItsFrequencyList(t *testing.T) {
	g := grown(t, 2, line(2), map[int]string{-1: "search_mhz = [1440, 1450]", 0: "deploy_mhz = 1450"})
	g.whole()
	g.equal("frequency", g.state(1).FrequencyMHz, 1450)
}

func TestMeshRejectsANodeWhenFull(t *testing.T) {
	g := grown(t, 4, line(4), map[int]string{-1: "max_nodes = 3"})
	g.run(10 * s)
	g.whole(0, 1, 2)
	g.some("rejects", len(said[*son.SonRRCConnectionReject](g, 0)))
	g.equal("the fourth", []any{g.state(3).Connected, of[event.MeshJoinFailed](g, 3)[0].Cause}, []any{false, "the master refused it: congestion"})

	g.path("cut", 0, 1)
	g.run(30 * s)
	g.whole(1, 2, 3)
}

func TestMeshKeepsOutAnotherKeyOrIdentity(t *testing.T) {
	g := grown(t, 3, [][2]int{{0, 1}, {0, 2}, {1, 2}}, map[int]string{2: `key = "guess"`})
	g.run(150 * s)
	g.whole(0, 1)
	g.whole(2)
	g.equal("preambles", len(of[event.Preamble](g, 2)), 0)
	g.equal("warning", strings.Contains(of[event.Warning](g, 2)[0].Text, "another key"), true)

	r := start(t, `mesh "a" {;key = "k";}
mesh "b" {;key = "k";son_id = 1;}
mesh_node "a" { mesh = mesh.a }
mesh_node "b" {;mesh = mesh.b;position = [50, 0];}`)
	r.run(100 * s)
	r.equal("sizes", []int{r.meshStates["mesh_node.a"].SubnetSize, r.meshStates["mesh_node.b"].SubnetSize}, []int{1, 1})
}

// One key in 1024 gives the same ten bits of macI. PDCP's integrity check then keeps it out.
func TestMeshKeepsOutAKeyWithTheSameMACI(t *testing.T) {
	half := strings.Repeat("ab", 16)
	g := grown(t, 2, line(2), map[int]string{-1: `key = "` + half + half + `"`, 1: `key = "` + strings.Repeat("0", 64) + `"`})
	g.run(60 * s)
	g.whole(0)
	g.some("preambles", len(of[event.Preamble](g, 1)))
	g.some("failed checks", len(of[event.BadPDU](g, 0)))
	g.equal("joins", len(of[event.MeshJoined](g, 1)), 0)

	grown(t, 2, line(2), map[int]string{-1: `integrity = "null";key = "` + half + half + `"`, 1: `key = "` + strings.Repeat("0", 64) + `"`}).whole()
}

func TestMeshNodeWithoutNeighboursLeaves(t *testing.T) {
	g := grown(t, 3, line(3), nil)
	g.path("cut", 1, 2)
	g.run(1700 * ms)
	g.equal("departures", all[event.MeshLeft](g.rig, ""), "[{it has no neighbour left}]")
	g.equal("connected", g.state(2).Connected, false)
	g.run(8 * s)
	g.whole(0, 1)
	g.whole(2)
}

func TestMeshNodeLeavesByAnnouncementOrByTimeout(t *testing.T) {
	g := grown(t, 4, line(4), nil)
	g.do("power_off node=%s graceful=true", relay(3))
	g.run(1200 * ms)
	g.whole(0, 1, 2)
	g.equal("indication", last(said[sib2](g, 3)).CurrentNodeLeaveIndication, "true")

	g.do("power_off node=%s", relay(2))
	g.run(1400 * ms)
	g.equal("neighbour before T_offline", g.state(1).Neighbours>>of[event.MeshJoined](g, 2)[0].NodeID&1, 1)
	g.run(300 * ms)
	g.equal("neighbours after it", g.state(1).Neighbours, uint32(1)<<g.state(0).NodeID)
	g.run(8 * s)
	g.whole(0, 1)
}

func TestMeshMasterIsSucceededByTheNextFrame(t *testing.T) {
	for _, graceful := range []bool{true, false} {
		g := grown(t, 4, [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {1, 3}}, nil)
		before := g.states()
		heir := slices.MinFunc([]int{1, 2, 3}, func(a, b int) int {
			return (before[a].NodeID-before[0].NodeID+32)%32 - (before[b].NodeID-before[0].NodeID+32)%32
		})
		g.forget()
		g.do("power_off node=%s graceful=%v", relay(0), graceful)
		g.run(15 * s)
		g.whole(1, 2, 3)
		g.equal("heir, and a new PCI", []bool{g.state(heir).Master, g.state(heir).PCI != before[0].PCI}, []bool{true, true})
		g.equal("nodes that left", len(all[event.MeshLeft](g.rig, ""))-len(of[event.MeshLeft](g, 0)), 0)
	}
}

func TestMeshFindsAndLosesNeighbours(t *testing.T) {
	g := newGraph(t, 1, 3, [][2]int{{0, 1}, {1, 2}, {0, 2}}, nil)
	g.path("cut", 0, 2)
	for i := range 3 {
		g.on(i)
		g.run(4 * s)
	}
	hears := func() uint32 { return g.state(0).Neighbours >> g.state(2).NodeID & 1 }
	g.equal("while cut", hears(), 0)
	g.path("restore", 0, 2)
	g.run(200 * ms)
	g.equal("after one multiframe", hears(), 1)
	g.path("cut", 0, 2)
	g.run(2 * s)
	g.equal("after T_offline", hears(), 0)
	g.whole()
}

func TestMeshChangesParametersAtOneTime(t *testing.T) {
	g := grown(t, 5, line(5), nil)
	g.forget()
	g.send(0, 4, 200, 200, 50*ms)
	g.do("retune node=%s frequency_mhz=1435.5 bandwidth_mhz=3", relay(4))
	g.run(15 * s)
	g.whole()
	g.clean()
	changed := map[string]any{}
	for _, e := range g.events {
		if state, ok := e.Event.(event.MeshState); ok && state.FrequencyMHz == 1435.5 && changed[e.Node] == nil {
			changed[e.Node] = e.Time
		}
	}
	for i := range 5 {
		g.equal("time of the change", changed[relay(i)], changed[relay(0)])
		g.equal("channel", []any{g.state(i).FrequencyMHz, last(said[mib](g, i)).Bandwidth}, []any{1435.5, "n15"})
	}
	g.equal("requests", len(said[*son.SonRRCConnectionReconfigurationRequest](g, 4)), 1)
	within(g.rig, "packets", g.received(4), 198, 200)
}

func TestMeshAnnouncesMIMOAndTheSecondaryCarrier(t *testing.T) {
	g := grown(t, 3, line(3), map[int]string{-1: "secondary_mhz = 1460", 0: "carrier_aggregation = true", 2: "mimo = true;carrier_aggregation = true"})
	bit := func(b []byte, i int) byte { return b[3-g.state(i).NodeID/8] >> (g.state(i).NodeID % 8) & 1 }
	for i := range 3 {
		e := last(said[sib2](g, i)).NonCriticalExtension
		g.equal("MIMO", []byte{bit(e.SupportMimoBitmap, 0), bit(e.SupportMimoBitmap, 1), bit(e.SupportMimoBitmap, 2)}, []byte{0, 0, 1})
		g.equal("aggregation", []byte{bit(e.SupportScellBitmap, 0), bit(e.SupportScellBitmap, 1), bit(e.SupportScellBitmap, 2)}, []byte{1, 0, 1})
	}
	g.equal("ports", last(said[mib](g, 2)).AntennaPortNum, "ap2")
	g.equal("secondary", last(said[sib2](g, 0)).NonCriticalExtension.CcInfo.ScellInfo.ScellFreq, 14600)
	g.do("retune node=%s secondary_mhz=1470", relay(1))
	g.run(8 * s)
	g.equal("new secondary", last(said[sib2](g, 2)).NonCriticalExtension.CcInfo.ScellInfo.ScellFreq, 14700)
}

func TestMeshSplitsAndTheSmallerSubnetMerges(t *testing.T) {
	g := grown(t, 5, line(5), nil)
	g.path("cut", 1, 2)
	g.run(20 * s)
	g.whole(0, 1)
	g.whole(2, 3, 4)
	larger := g.state(4)
	g.equal("PCIs differ", larger.PCI != g.state(0).PCI, true)

	g.forget()
	g.path("restore", 1, 2)
	g.run(35 * s)
	g.equal("departures before T_SubnetStable", len(all[event.MeshLeft](g.rig, "")), 0)
	g.equal("who has heard the other subnet", []bool{g.state(0).AwaitsMerge, g.state(1).AwaitsMerge}, []bool{false, true})
	g.run(40 * s)
	g.whole()
	g.equal("the larger's PCI and IDs", []int{g.state(0).PCI, g.state(4).NodeID}, []int{larger.PCI, larger.NodeID})
	g.equal("departures", len(all[event.MeshLeft](g.rig, "")), 2)
}

func TestMeshMergeOfEqualsKeepsTheHigherPCI(t *testing.T) {
	for seed := range uint64(4) {
		g := splitPair(t, seed, 2, 2, map[int]string{-1: "search_mhz = [1440]", 2: "deploy_mhz = 1440", 3: "deploy_mhz = 1440"})
		winner := slices.MaxFunc(g.states(), func(a, b event.MeshState) int { return a.PCI - b.PCI })
		g.path("restore", 1, 2)
		g.run(120 * s)
		g.whole()
		g.equal("channel", []any{g.state(0).PCI, g.state(0).FrequencyMHz}, []any{winner.PCI, winner.FrequencyMHz})
	}
}

// Two nodes draw the same PCI once in 504 seeds, so the test looks for such a seed.
func TestMeshMergeWithEqualPCIs(t *testing.T) {
	pair := func(seed uint64, second string) *graph {
		g := newGraph(t, seed, 2, line(2), map[int]string{-1: "search_mhz = [1440]", 1: "deploy_mhz = " + second})
		g.path("cut", 0, 1)
		g.on(0, 1)
		g.run(4 * s)
		return g
	}
	seed := uint64(0)
	for g := pair(seed, "1440"); g.state(0).PCI != g.state(1).PCI; g = pair(seed, "1440") {
		seed++
	}
	for second, want := range map[string]float64{"1440": 1440, "1430": 1430} {
		g := pair(seed, second)
		pci := g.state(0).PCI
		g.equal("PCI", g.state(1).PCI, pci)
		g.path("restore", 0, 1)
		g.run(150 * s)
		g.whole()
		g.equal("the higher frequency", g.state(0).FrequencyMHz, want)
		changes := slices.ContainsFunc(all[event.MeshState](g.rig, ""), func(state event.MeshState) bool { return state.Connected && state.PCI != pci })
		g.equal("a PCI changes only on one frequency", changes, second == "1430")
	}
}

func TestMeshSegmentsSIB1(t *testing.T) {
	var edges [][2]int
	for i := 1; i < 9; i++ {
		for j := range i {
			edges = append(edges, [2]int{j, i})
		}
	}
	g := grown(t, 9, edges, nil)
	g.whole()
	list := said[sib1](g, 0)
	i := slices.IndexFunc(list, func(m sib1) bool { return m.MessageSegmentNumber == 1 })
	g.some("place of a second segment", i)
	first := list[i-1]
	g.equal("the first", []any{first.MessageSegmentNumber, first.MessageSegmentType, first.MessageSequenceNumber}, []any{0, "notLastSegment", list[i].MessageSequenceNumber})
	g.send(8, 3, 5, 100, 50*ms)
	g.run(s)
	g.equal("packets", g.received(3), 5)
}
