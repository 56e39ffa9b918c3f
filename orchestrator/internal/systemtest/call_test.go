package systemtest

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
)

const oneSite = `
pds "core" {;%s;}
enb "site" {;inactivity = "1s";cell "a" {;%s;};}
group "g" {;idle_timeout = "1s";%s;}
ue "talker" {;position = [200, 0];groups = [group.g];}
ue "listener" {;position = [0, 300];groups = [group.g];}
ue "stranger" { position = [0, 100] }
`

func TestCallInEveryFrameStructure(t *testing.T) {
	for tdd := range lte.MaxTDD + 1 {
		for _, mhz := range []float64{1.4, 3, 5, 10, 20} {
			t.Run(fmt.Sprintf("%d/%v", tdd, mhz), func(t *testing.T) {
				r := start(t, oneSite, "", fmt.Sprintf("tdd_config = %d;bandwidth_mhz = %v", tdd, mhz), "")
				r.run(3 * s)
				r.talk(2 * s)
				r.quiet(5 * s)
				r.clear("ue.listener", 2)
				r.equal("a stranger's frames", r.heard("ue.stranger"), 0)
				within(r, "set-up", r.kpi("group_call_setup_ms").Max, 20*ms, 280*ms)
				r.clean()
			})
		}
	}
}

// shows reports whether a unicast or group block has the start of an IPv4 UDP packet's addresses.
func (r *rig) shows(kind phy.Kind) bool {
	return slices.ContainsFunc(r.blocks, func(b phy.Block) bool {
		return !b.MIB && b.Kind == kind && bytes.Contains(b.Data, []byte{10, 45, 0})
	})
}

func TestCiphersHideTheTraffic(t *testing.T) {
	for _, algorithm := range []string{"null", "aes", "snow3g", "zuc"} {
		t.Run(algorithm, func(t *testing.T) {
			r := start(t, oneSite, fmt.Sprintf("cipher = %q;integrity = %q", algorithm, algorithm), "", fmt.Sprintf("cipher = %q", algorithm))
			r.talk(s)
			r.run(2 * s)
			r.clear("ue.listener", 0)
			r.equal("addresses in unicast blocks", r.shows(phy.Unicast), algorithm == "null")
			r.equal("addresses in group blocks", r.shows(phy.Group), algorithm == "null")
			r.clean()
		})
	}
}

func TestLateListenerDeciphersAfterTheSNWraps(t *testing.T) {
	r := start(t, oneSite, "", "", `cipher = "aes";talk_limit = "100s"`)
	r.do("power_off node=ue.listener")
	r.talk(90 * s)
	r.run(85 * s)
	r.do("power_on node=ue.listener")
	r.run(4 * s)
	within(r, "frames", r.heard("ue.listener"), 150, 200)
	within(r, "late entry", r.kpi("late_entry_ms").Max, ms, 400*ms)
	r.clean()
}

func TestIdleListenerNeedsNoConnection(t *testing.T) {
	r := startTwo(t, options{})
	r.forget()
	r.talk(s)
	r.run(2 * s)
	r.clear("ue.listener", 0)
	r.equal("preambles", len(all[event.Preamble](r, "ue.listener")), 0)
}

func TestTrunkingPagingKeepsToItsOccasions(t *testing.T) {
	r := start(t, oneSite, "", `trunking_paging_cycle = "160ms"`, "")
	r.talk(s)
	r.run(2 * s)
	pages := 0
	for _, b := range r.blocks {
		if b.RNTI == lte.TPRNTI {
			pages++
			r.equal("place in the cycle", b.Subframe%160, 1)
		}
	}
	r.some("pages", pages)
	r.clear("ue.listener", 0)
}

func TestQueuedIdleUEIsPagedOnTheTPCCH(t *testing.T) {
	r := start(t, oneSite, "", `paging_cycle = "2560ms"`, "")
	r.talk(3 * s)
	r.do("ptt at=500ms ue=ue.listener group=group.g hold=5s")
	r.run(3300 * ms)
	r.equal("grants", len(all[event.FloorGranted](r, "ue.listener")), 1)
	r.equal("a UE record", slices.ContainsFunc(decoded[*rrc.TrunkingPaging](r, "enb"), func(m *rrc.TrunkingPaging) bool { return m.UEPaging != nil }), true)
}

func TestPacketsPageAnIdleUE(t *testing.T) {
	r := startTwo(t, options{cell: `paging_cycle = "1280ms"`})
	r.do("send from=pds.core to=ue.listener packets=3")
	r.quiet(4 * s)
	r.equal("packets", len(all[event.PacketReceived](r, "ue.listener")), 3)
}

func TestRandomAccessResolvesACrowd(t *testing.T) {
	for cell, n := range map[string]int{"bandwidth_mhz = 20": 1000, "bandwidth_mhz = 5": 400, "bandwidth_mhz = 5;tdd_config = 0": 200, "bandwidth_mhz = 5;tdd_config = 5": 100, "bandwidth_mhz = 1.4": 50} {
		t.Run(cell, func(t *testing.T) {
			r := start(t, `pds "core" {};enb "site" {;cell "a" {;%s;};};ue "crowd" {;count = %d;position = [100 + count.index %% 200, 0];}`, cell, n)
			for len(all[event.Registered](r, "ue")) < n && r.Now() < 30*s {
				r.run(s)
			}
			t.Log(r.Now())
			r.equal("registered", len(all[event.Registered](r, "ue")), n)
			r.equal("some tried again", slices.ContainsFunc(all[event.Preamble](r, "ue"), func(p event.Preamble) bool { return p.Attempt > 1 }), true)
			r.clean()
		})
	}
}

func TestHARQAndRLCCarryDataOverAPoorLink(t *testing.T) {
	r := start(t, `radio { fading = "etu" };pds "core" {};enb "site" {};ue "far" { position = [1400, 0] }`)
	r.do("send from=pds.core to=ue.far packets=100 size=500")
	r.do("send from=ue.far to=pds.core packets=100 size=100")
	r.run(5 * s)
	r.equal("down", len(all[event.PacketReceived](r, "ue.far")), 100)
	r.equal("up", len(all[event.PacketReceived](r, "pds")), 100)
	for _, uplink := range []bool{false, true} {
		r.equal("retransmissions", slices.ContainsFunc(r.blocks, func(b phy.Block) bool { return b.Uplink == uplink && b.HARQ.Attempt > 0 }), true)
	}
}
