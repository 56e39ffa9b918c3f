package enb

import (
	"testing"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/gtpu"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
)

func TestSemiPersistentAssignmentIsActivatedAndReleased(t *testing.T) {
	p := ready(t)
	p.enb.cells[0].mac.GroupSPS = true
	var released []lte.RNTI
	record := p.env.OnRadio
	p.env.OnRadio = func(r phy.Request) {
		if d, ok := r.(*phy.Downlink); ok && len(d.Releases) > 0 {
			released = append(released, d.Releases[0].RNTI)
		}
		record(r)
	}
	teid := ap.Number(p.call(setup(1, speech(1))).TRABSetupList[0].GTPTEID)
	p.env.Run(100 * ms)
	p.air = nil
	for range 5 {
		p.input(gtpu.Port, gtpu.Encode(teid, make([]byte, 70)))
		p.env.Run(20 * ms)
	}
	var schedules []phy.Schedule
	var rnti lte.RNTI
	for _, a := range p.air {
		if a.Kind == phy.Group {
			schedules, rnti = append(schedules, a.Schedule), a.RNTI
		}
	}
	p.equal("blocks", schedules, []phy.Schedule{phy.Activation, phy.Recurrence, phy.Recurrence, phy.Recurrence, phy.Recurrence})
	p.send(release(1))
	p.env.Run(100 * ms)
	p.equal("released", released, []lte.RNTI{rnti})
}
