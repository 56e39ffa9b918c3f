package radio_test

import (
	"testing"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
)

func TestWhatAUEWatchesDecidesWhatItHears(t *testing.T) {
	c := wide(1)
	var dedicated lte.Candidate
	for place := range lte.DedicatedSpace(rnti, 4, 2, c.CCEs(4)) {
		dedicated = place
	}
	recurring := phy.Configured{RNTI: rnti, Occasions: phy.Occasions{Period: 10, Offset: 4}, Blocks: six, MCS: 7}
	for name, r := range map[string]struct {
		monitor  phy.Monitor
		place    lte.Candidate
		schedule phy.Schedule
		heard    bool
	}{
		"type 1 in the group space":  {phy.Monitor{}, dedicated, phy.Dynamic, true},
		"type 2 in the group space":  {phy.Monitor{GroupsInCommonSpace: true}, dedicated, phy.Dynamic, false},
		"type 2 in the common space": {phy.Monitor{GroupsInCommonSpace: true}, lte.Candidate{Level: 4}, phy.Dynamic, true},
		"configured":                 {phy.Monitor{Configured: recurring}, lte.Candidate{}, phy.Recurrence, true},
		"not configured":             {phy.Monitor{}, lte.Candidate{}, phy.Recurrence, false},
		"in a gap":                   {phy.Monitor{Gaps: phy.Gaps{Period: 10, Offset: 9}}, dedicated, phy.Dynamic, false},
		"after a gap":                {phy.Monitor{Gaps: phy.Gaps{Period: 10, Offset: 8}}, dedicated, phy.Dynamic, true},
	} {
		l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 100}), 1)
		l.serve(enbA, c, ueA)
		r.monitor.RNTIs = []lte.RNTI{rnti}
		l.submit(ueA, &r.monitor)
		d := announced(c, r.place)
		d.Assignments[0].Kind, d.Assignments[0].Schedule = phy.Group, r.schedule
		l.submit(enbA, d)
		l.end(d.Subframe)
		same(t, name, l.decoded(ueA), r.heard)
	}
}
