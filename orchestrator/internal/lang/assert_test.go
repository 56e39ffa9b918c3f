package lang

import (
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/orchestrator/internal/results"
)

// judge evaluates an assert block after ue.crew[1] has attached and sent one message.
func judge(t *testing.T, attributes string) Verdict {
	t.Helper()
	lab := mustLoad(t, base+`ue "none" { count = 0 };variable "n" { default = 1 }
		locals {;all = concat(ue.crew, ue.none);up = length([for u in local.all : u if u.attached]);};`+inScenario(`assert {;`+attributes+`;}`))
	c := results.New(lab.Plan)
	c.Observe(event.Record{Node: "ue.crew[1]", Event: event.Attached{}})
	c.Observe(event.Record{Node: "ue.crew[1]", Event: event.Message{Protocol: "nas", Name: "AttachRequest"}})
	return lab.Scenarios[0].Asserts[0].Evaluate(c.Value())
}

func TestAssertionsThatHold(t *testing.T) {
	for _, condition := range []string{
		`ue.crew[1].attached && !ue.crew[0].attached`,
		`ue.crew[*].attached == [false, true, false]`,
		`local.up == var.n && length(ue.none) == 0`,
		`messages.nas.AttachRequest == 1 && messages.t1ap.GroupPaging == 0`,
		`ue.crew[0].priority == group.fire.priority`,
		`alltrue([for name, e in enb : !e.t1_up])`,
		`kpi.floor_grant_ms.count == 0 || kpi.floor_grant_ms.max < 180`,
	} {
		if v := judge(t, "condition = "+condition); !v.Passed {
			t.Errorf("%s: %+v", condition, v)
		}
	}
}

func TestStatisticWithoutSamplesFails(t *testing.T) {
	for _, form := range []string{
		`X <= 180`, `X == 0`, `X != 5`, `!(X > 5)`, `try(X, 0) < 1`, `coalesce(X, 0) < 1`, `sum([X]) < 1`,
		`max(X, 0) < 1`, `alltrue([for v in [X] : v < 1])`, `(X > 1 ? true : true)`, `!contains([X], 1)`,
	} {
		v := judge(t, "condition = "+strings.ReplaceAll(form, "X", "kpi.floor_grant_ms.max"))
		if v.Passed || !strings.Contains(v.Problem, "no samples for kpi.floor_grant_ms.max") {
			t.Errorf("%s: %+v", form, v)
		}
	}
}

func TestFailureShowsEachReference(t *testing.T) {
	same(t, judge(t, `condition = pds.core.active_calls > var.n && alltrue([for u in ue.crew : u.attached]) && ue.crew[var.n].rrc_state == "" && anytrue(ue.crew[*].registered)
		error_message = "Only ${local.up} attached."`), Verdict{
		Message: "Only 1 attached.",
		Values: map[string]string{
			"pds.core.active_calls":    "0",
			"var.n":                    "1",
			"ue.crew":                  "[ue.crew[0], ue.crew[1], ue.crew[2]]",
			"ue.crew[*].attached":      "[false, true, false]",
			"ue.crew[*].registered":    "[false, false, false]",
			"ue.crew[var.n].rrc_state": `"idle"`,
		},
	})
}

func TestErrorDuringTheRunFails(t *testing.T) {
	v := judge(t, `condition = 1 / pds.core.active_calls > 0`)
	if v.Passed || !strings.Contains(v.Problem, "division by zero") || v.Values["pds.core.active_calls"] != "0" {
		t.Errorf("%+v", v)
	}
}

func TestAssertionTimeAndPlace(t *testing.T) {
	all := mustLoad(t, base+inScenario(`assert { condition = 1 < 2 };assert {;at = "0s";condition = true;}`)).Scenarios[0].Asserts
	same(t, []any{all[0].At, all[0].File, all[0].Line, all[0].Condition, all[1].At}, []any{9 * time.Second, "lab.hcl", 8, "1 < 2", time.Duration(0)})
}
