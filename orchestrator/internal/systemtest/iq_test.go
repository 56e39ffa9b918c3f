package systemtest

import (
	"fmt"
	"reflect"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
)

// narrow is the cell that costs least at iq fidelity.
const narrow = "band = 59;bandwidth_mhz = 1.4"

// oneCell has a talker and a listener at those distances from one cell.
func oneCell(cell string, talker, listener int) string {
	return fmt.Sprintf(`
pds "core" {}
enb "west" {;position = [0, 0];cell "a" {;%s;};}
group "g" {}
ue "talker" {;position = [%d, 0];groups = [group.g];}
ue "listener" {;position = [0, %d];groups = [group.g];}`, cell, talker, listener)
}

// startIQ runs a lab over samples until its UEs have registered.
func startIQ(t tester, radio, source string) *rig {
	t.Helper()
	r := load(t, 1, `radio {;fidelity = "iq";`+radio+";};"+source)
	for r.run(200 * ms); len(all[event.Registered](r, "ue.")) < len(r.lab.Plan.UEs); r.run(50 * ms) {
		if r.Now() > 3*s {
			t.Fatalf("the UEs have not registered: %v", all[event.AttachFailed](r, "ue."))
		}
	}
	r.run(50 * ms)
	return r
}

// repeated counts the unicast blocks of each direction that were sent again.
func (r *rig) repeated() (down, up int) {
	for _, b := range r.blocks {
		if b.HARQ.Attempt > 0 && b.Uplink {
			up++
		} else if b.HARQ.Attempt > 0 {
			down++
		}
	}
	return down, up
}

// exchange sends packets both ways between the core and a UE.
func (r *rig) exchange(ue string, packets, size int) {
	r.do("send from=pds.core to=%s packets=%d size=%d interval=7ms", ue, packets, size)
	r.do("send from=%s to=pds.core packets=%d size=%d interval=21ms", ue, packets/3, size/4)
}

func (r *rig) arrived(node string) int { return len(all[event.PacketReceived](r, node)) }

// On a clear channel a block is sent again only if an acknowledgement, a PHICH or a
// grant was put in the wrong place.
func TestIQCarriesACallInEveryTDDConfiguration(t *testing.T) {
	for tdd, mhz := range []float64{3, 10, 5, 1.4, 3, 5, 1.4} {
		t.Run(fmt.Sprint(tdd), func(t *testing.T) {
			r := startIQ(t, "", oneCell(fmt.Sprintf("band = 59;bandwidth_mhz = %v;tdd_config = %d", mhz, tdd), 150, 250))
			r.forget()
			r.talk(400 * ms)
			r.exchange("ue.listener", 30, int(60*mhz))
			r.run(550 * ms)
			r.clear("ue.listener", 0)
			r.equal("packets", []int{r.arrived("ue.listener"), r.arrived("pds.core")}, []int{30, 10})
			down, up := r.repeated()
			within(r, "repeated downlink blocks", down, 0, 2)
			within(r, "repeated uplink blocks", up, 0, 2)
			r.clean()
		})
	}
}

// In configuration 2 acknowledgements spread beyond the band's edges, and in a full uplink
// a channel report may have to share a single resource block.
func TestIQUplinkLeavesRoomForControlInformation(t *testing.T) {
	r := startIQ(t, "", oneCell("band = 59;bandwidth_mhz = 5;pci = 3;tdd_config = 2", 150, 250))
	r.forget()
	for _, ue := range []string{"ue.talker", "ue.listener"} {
		r.do("send from=pds.core to=%s packets=200 size=1000 interval=2ms", ue)
		r.do("send from=%s to=pds.core packets=100 size=800 interval=4ms", ue)
	}
	r.run(400 * ms)
	down, up := r.repeated()
	within(r, "repeated blocks", down+up, 0, 1)
	within(r, "packets at the core", r.arrived("pds.core"), 80, 200)
}

func TestIQTimingAdvanceFollowsAUE(t *testing.T) {
	r := startIQ(t, `model = "free_space"`, oneCell(narrow, 9000, 300))
	r.talk(1500 * ms)
	// 600 m add 4 µs to the round trip.
	r.do("move node=ue.talker to=9600,0 speed=450")
	r.run(1600 * ms)
	r.clear("ue.listener", 0)
	steps := 0
	for _, b := range r.blocks {
		if !b.Uplink && !b.MIB && b.Kind == phy.Unicast && b.HARQ.Attempt == 0 {
			elements, _ := mac.DLSCH.Parse(nil, b.Data)
			for _, e := range elements {
				if e.LCID == mac.LCIDTimingAdvance {
					steps += e.TimingAdvance() - 31
				}
			}
		}
	}
	within(r, "steps of 0.52 µs", steps, 6, 9)
}

func TestIQRecoversFromFadesAndRepeatsItself(t *testing.T) {
	run := func() *rig {
		r := startIQ(t, `fading = "etu"`, oneCell("band = 59;bandwidth_mhz = 3", 150, 900))
		r.do("move node=ue.listener to=100,900 speed=20")
		r.exchange("ue.listener", 60, 200)
		r.run(900 * ms)
		return r
	}
	r, again := run(), run()
	r.equal("packets", []int{r.arrived("ue.listener"), r.arrived("pds.core")}, []int{60, 20})
	down, up := r.repeated()
	r.some("repeated blocks", down+up)
	r.some("looks at the signal", len(all[event.Baseband](r, "ue.listener")))
	r.equal("a second run is the same", reflect.DeepEqual(r.events, again.events) && reflect.DeepEqual(r.blocks, again.blocks), true)
}

func TestIQRadiosRestartAlone(t *testing.T) {
	r := startIQ(t, "", oneCell(narrow, 150, 250)+`;ue "other" {;position = [200, 200];groups = [group.g];}`)
	r.talk(900 * ms)
	r.do("power_off at=200ms node=ue.other")
	r.do("power_on at=303ms node=ue.other")
	r.run(s)
	r.clear("ue.listener", 0)
	r.equal("attaches", len(all[event.Attached](r, "ue.other")), 2)

	r.forget()
	r.do("power_off node=enb.west")
	r.do("power_on at=1600ms node=enb.west")
	r.run(3500 * ms)
	r.equal("cells selected", len(all[event.CellSelected](r, "ue.")), 3)
	r.talk(300 * ms)
	r.run(600 * ms)
	r.clear("ue.listener", 0)
}

func TestIQHandsOver(t *testing.T) {
	for name, east := range map[string]string{"one carrier": "earfcn = 54300", "two carriers": "earfcn = 54350"} {
		t.Run(name, func(t *testing.T) {
			source := fmt.Sprintf(`%s;enb "east" {;position = [800, 0];cell "a" {;%s;%s;};}`,
				oneCell(narrow+";earfcn = 54300", 350, 100), narrow, east)
			r := startIQ(t, "", source)
			r.talk(3 * s)
			r.do("move node=ue.talker to=600,0 speed=100")
			r.run(3100 * ms)
			r.equal("handovers", r.changes("ue.talker", "handover"), 1)
			r.clear("ue.listener", 8)
		})
	}
}

func TestIQListenersFollowARecurringBlock(t *testing.T) {
	r := startIQ(t, "", oneCell(`band = 59;bandwidth_mhz = 3;group_scheduling = "semi_persistent"`, 150, 250))
	r.talk(700 * ms)
	r.run(800 * ms)
	r.clear("ue.listener", 0)
	rntis := map[any]bool{}
	for _, b := range r.blocks {
		if b.Kind == phy.Group {
			rntis[b.RNTI] = true
		}
	}
	r.equal("RNTIs of the group", len(rntis), 2)
}
