package console

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"trunklab/orchestrator"
)

func TestFailureShowsAllThatIsNeeded(t *testing.T) {
	var out strings.Builder
	New(&out, nil).Result(orchestrator.Result{
		Lab: "lab", Scenario: "talk",
		Assertions: []orchestrator.Assertion{
			{File: "lab.hcl", Line: 3, Condition: "true", Passed: true},
			{File: "lab.hcl", Line: 9, At: 8 * time.Second, Condition: "b.y ==\r\n  a.x", Message: "They differ.",
				Values: map[string]string{"b.y": "2", "a.x": "1"}},
		},
		KPIs: []orchestrator.KPI{
			{Name: "floor_grant_ms", Min: 40 * time.Millisecond, Max: 40 * time.Millisecond},
			{Name: "mouth_to_ear_ms", Min: 30 * time.Millisecond, Max: 45200 * time.Microsecond},
		},
		Notes: []string{"ue.far could not attach: no cell"},
	}, false)
	want := `FAIL  lab/talk  1 of 2 assertions failed, floor grant 40 ms, mouth to ear 30-45 ms
      lab.hcl:9: failed at 8s
        b.y ==
          a.x
        They differ.
          a.x = 1
          b.y = 2
      note: ue.far could not attach: no cell
`
	if diff := cmp.Diff(want, out.String()); diff != "" {
		t.Error(diff)
	}
}

func TestControlCharactersNeverReachTheTerminal(t *testing.T) {
	const text = "消防\x1b[2J\a\r\b\u009b\u202e\x9b."
	var out strings.Builder
	c := New(&out, &out)
	c.Result(orchestrator.Result{Lab: text, Scenario: text, Notes: []string{text}, Assertions: []orchestrator.Assertion{
		{File: text, Condition: text, Message: text, Problem: text, Values: map[string]string{text: text}},
	}}, true)
	c.Narrator(true)(0, "call", text)
	c.Error(errors.New(text + "\n" + text))
	c.Heading(text)
	c.Text(text)
	c.Printf("%s", text)
	c.progress.title = text
	c.Progress(1, 2)
	if got := strings.Count(out.String(), `消防\u001b[2J\u0007\u000d\u0008\u009b\u202e`+"\ufffd."); got != 16 || strings.Contains(out.String(), "\x1b") {
		t.Errorf("%d of 16 texts are spelt out in %q", got, out.String())
	}
}

func TestProgress(t *testing.T) {
	var out strings.Builder
	c := New(&out, &out)
	c.progress.title = "lab/talk"
	c.Progress(time.Second, 4*time.Second)
	if got := out.String(); !strings.HasPrefix(got, " 25%  lab/talk  1s of 4s") || !strings.HasSuffix(got, "left\n") {
		t.Errorf("in a log: %q", got)
	}

	out.Reset()
	c.err.width, c.progress.shown = 15, time.Time{}
	c.Progress(2*time.Second, 4*time.Second)
	c.Printf("next")
	if want := eraseLine + " 50%  lab/talk" + eraseLine + "next\n"; out.String() != want {
		t.Errorf("on a terminal: %q, want %q", out.String(), want)
	}
}
