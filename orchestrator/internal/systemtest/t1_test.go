package systemtest

import (
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/gtpu"
)

const farListener = `ue "far" {;position = [900, 0];groups = [group.g];}`

func TestWithoutDirectSetupOnlyCellsWithMembersCarryTheCall(t *testing.T) {
	r := startTwo(t, options{pds: "direct_setup = false", more: farListener + `;enb "empty" { position = [0, 3000] }`})
	r.talk(25 * s)
	r.run(10 * s)
	r.equal("paging responses", r.sent("enb.east", "t1ap.GroupPagingResponse"), 1)
	r.equal("contexts without members", len(all[event.GroupContext](r, "enb.empty")), 0)
	r.clear("ue.far", 10)
	r.clear("ue.listener", 2)
	r.do("power_off node=ue.far")
	r.run(10 * s)
	r.equal("release requests", []int{r.sent("enb.east", "t1ap.GroupContextReleaseRequest"), r.sent("enb.west", "t1ap.GroupContextReleaseRequest")}, []int{1, 0})
	r.equal("contexts in the east", r.Held("enb.east")["contexts"], 0)
	r.forget()
	r.do("power_on node=ue.far")
	r.quiet(10 * s)
	r.clear("ue.far", 50)
	r.clean()
}

func TestGroupHoldOnKeepsAnEmptyCell(t *testing.T) {
	r := startTwo(t, options{})
	r.talk(12 * s)
	r.run(11 * s)
	r.equal("contexts in the east", r.Held("enb.east")["contexts"], 1)
}

func TestResetsInterruptACallBriefly(t *testing.T) {
	for name, steps := range map[string][]string{
		"full, by the eNB":    {"reset node=enb.west"},
		"full, by the PDS":    {"reset node=pds.core"},
		"partial, by the eNB": {"reset node=enb.west group=group.g"},
		"partial, by the PDS": {"reset node=pds.core group=group.g"},
		"crossing":            {"reset node=enb.west", "reset node=pds.core"},
	} {
		t.Run(name, func(t *testing.T) {
			r := startTwo(t, options{})
			r.talk(3 * s)
			r.run(s)
			for _, step := range steps {
				r.do("%s", step)
			}
			r.quiet(8 * s)
			r.some("resets", r.sent("", "t1ap.Reset"))
			r.equal("acknowledgements", r.sent("", "t1ap.ResetAcknowledge"), r.sent("", "t1ap.Reset"))
			r.equal("times it joined", len(all[event.CallJoined](r, "ue.listener")), 2)
			r.clear("ue.listener", 6)
			r.clean()
		})
	}
}

func TestPDSConfigurationUpdateReachesEachENB(t *testing.T) {
	r := startTwo(t, options{})
	r.do("configure node=pds.core name=Renamed")
	r.run(3 * s)
	r.equal("updates, answers", []int{r.sent("pds", "t1ap.PDSConfigurationUpdate"), r.sent("enb", "t1ap.PDSConfigurationUpdateAcknowledge")}, []int{2, 2})
}

func TestGroupDataGetsASecondTRAB(t *testing.T) {
	r := startTwo(t, options{})
	r.talk(5 * s)
	r.do("send at=1s from=pds.core to=group.g packets=20 size=200")
	r.quiet(10 * s)
	r.equal("packets", len(all[event.PacketReceived](r, "ue.listener")), 20)
	r.equal("set up, released", []int{r.sent("enb", "t1ap.TRABSetupResponse"), r.sent("enb", "t1ap.TRABReleaseResponse")}, []int{2, 2})
	r.clear("ue.listener", 0)
	r.clean()
}

func TestMulticastSendsEachFrameOnce(t *testing.T) {
	r := startTwo(t, options{pds: "multicast = true", more: farListener})
	r.talk(s)
	r.quiet(6 * s)
	r.clear("ue.listener", 0)
	r.clear("ue.far", 0)
	down := 0
	for _, p := range r.packets {
		if p.To.Port() == gtpu.Port && p.From.Addr() == r.lab.Plan.PDSs[0].Address && p.To.Addr().IsMulticast() {
			down++
		}
	}
	r.equal("multicast packets", down, r.heard("ue.far"))
}

func TestLateENBAsksForItsNeighboursResources(t *testing.T) {
	r := startTwo(t, options{east: "powered = false"})
	r.talk(4 * s)
	r.do("power_on at=1s node=enb.east")
	r.run(3 * s)
	r.equal("requests relayed to the west", r.sent("pds", "t1ap.PDSNeighbouringInfoRequest"), 1)
	r.some("neighbour information in the east", r.sent("enb.east", "rrc.NeighbourCellConfigInfo"))
	r.clean()
}
