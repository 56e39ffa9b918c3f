package distributed

import (
	"slices"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/plan"
)

// ue.chief and ue.crew are in different processes, and attach at the same time.
func TestFaultsHoldAcrossProcesses(t *testing.T) {
	t.Parallel()
	lab := load(t)
	var actions []plan.Action
	for kind, attributes := range map[string]map[string]string{
		"drop":   {"message": "nas.AttachRequest", "from": "[ue.chief, ue.crew[0]]"},
		"delay":  {"message": "rrc.RRCConnectionReconfiguration", "to": "ue.crew[1]", "by": "50ms", "times": "9"},
		"inject": {"at": "900ms", "from": "enb.north", "to": "ue.crew[1]", "protocol": "rrc", "hex": "ff"},
	} {
		step, err := lab.Step(kind, attributes)
		if err != nil {
			t.Fatal(err)
		}
		actions = append(actions, step...)
	}
	l := start(t, lab.Plan, 0)
	l.run(time.Second, actions...)
	var hit []string
	attached := 0
	for _, r := range l.events {
		if m, ok := r.Event.(event.Message); ok && m.Faults != "" {
			hit = append(hit, m.Faults+" "+m.Name)
		} else if r.Event.Kind() == (event.Attached{}).Kind() {
			attached++
		}
	}
	want := []string{"drop AttachRequest", "drop RRCConnectionSetupComplete", "delay RRCConnectionReconfiguration", "inject Undecodable"}
	if !slices.Equal(hit, want) || attached != 2 || len(l.times("ue.crew[1]", "bad_pdu")) != 1 {
		t.Errorf("%d UEs attached, and the faults hit %q; want 2, %q and a bad PDU", attached, hit, want)
	}
}
