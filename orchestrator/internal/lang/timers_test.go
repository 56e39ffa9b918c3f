package lang

import (
	"strings"
	"testing"

	"trunklab/internal/timers"
)

func TestNodesTimersReplaceTheLabs(t *testing.T) {
	p := mustLoad(t, `lab "x" { timers = { t300 = "400ms", t301 = "100ms", t1_tries = 2, group_silence = "9s" } }
pds "core" { timers = { t1_tries = 7 } }
enb "site" {
  count  = 2
  timers = { t300 = count.index == 0 ? "1s" : null }
}
ue "u" {}`).Plan
	same(t, p.ENBs[0].Timers, timers.Set{"t300": 1e9, "t301": 1e8, "t1_tries": 2})
	same(t, p.ENBs[1].Timers, timers.Set{"t300": 4e8, "t301": 1e8, "t1_tries": 2})
	same(t, p.ENBs[0].FailSoft.Timers, timers.Set{"t1_tries": 7})
	same(t, p.UEs[0].Timers, timers.Set{"group_silence": 9e9})
}

func TestBadTimersAreExplained(t *testing.T) {
	for set, want := range map[string]string{
		`{ group_silense = "1s" }`: `Did you mean "group_silence"?`,
		`{ t300 = "1s" }`:          "Move it to the lab block, or to: enb.",
		`{ group_silence = 5 }`:    "It can be: 1ms to 24h.",
		`["t300"]`:                 "timers must be a map",
	} {
		_, err := loadText("lab \"x\" {}\nue \"u\" { timers = "+set+" }", nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", set, err, want)
		}
	}
}
