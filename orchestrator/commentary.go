package orchestrator

import (
	"fmt"
	"time"

	"trunklab/orchestrator/internal/logpush"
	"trunklab/orchestrator/internal/report/narrate"
	"trunklab/orchestrator/internal/view"
)

// verdictTopic is for the lines that stand for a Result where only lines go.
const verdictTopic = "verdict"

// watch gives the run a view. It must be called before the lab starts.
func (r *run) watch() { r.view = view.New(r.lab.plan, r.results) }

// startCommentary narrates the run if anything would take the lines.
func (r *run) startCommentary() (err error) {
	if cfg := r.lab.plan.Logs; cfg != nil {
		labels := map[string]string{"job": "trunklab", "lab": r.id.Lab, "scenario": r.id.Scenario}
		if r.folder != nil {
			labels["lab"] = r.folder.ID
		}
		if r.logs, err = logpush.New(*cfg, labels); err != nil {
			return inputError{err}
		}
	}
	if r.opts.Narrate != nil || r.view != nil || r.logs != nil {
		r.narrator = narrate.New(r.lab.plan, r.results, r.say)
	}
	return nil
}

func (r *run) endCommentary() {
	r.flush()
	if logs := r.logs; logs != nil {
		logs.Close()
		r.logs = nil
		r.checkLogs(logs)
	}
}

func (r *run) checkLogs(logs *logpush.Pusher) {
	if text, ok := logs.Trouble(); ok {
		r.hostNotes = append(r.hostNotes, text)
		r.announce(narrate.Problem, text)
	}
}

func (r *run) say(at time.Duration, topic, text string) {
	if r.opts.Narrate != nil {
		r.opts.Narrate(at, topic, text)
	}
	r.record(at, topic, text)
}

func (r *run) record(at time.Duration, topic, text string) {
	if r.view != nil {
		r.view.Say(at, topic, text)
	}
	if r.logs != nil && topic != narrate.Signal {
		r.logs.Say(at, topic, text)
	}
}

// announce says something that is not an event of the lab. It depends on the host,
// so in a stored run it leaves the commentary of report.html as it is.
func (r *run) announce(topic, text string) {
	if r.archive == nil {
		r.flush()
		r.say(r.now, topic, text)
	} else if r.opts.Narrate != nil {
		r.opts.Narrate(r.now, topic, text)
	}
}

func (r *run) flush() {
	if r.narrator != nil {
		r.narrator.Flush()
	}
}

// recordVerdicts ends the commentary on a scenario.
func (r *run) recordVerdicts() {
	r.flush()
	outcome := "passed"
	for _, a := range r.verdicts {
		if !a.Passed {
			outcome = "failed"
			r.record(r.now, verdictTopic, fmt.Sprintf("%s:%d failed at %v: %s", r.lab.relative(a.File), a.Line, a.At, a.Condition))
		}
	}
	r.record(r.now, verdictTopic, "scenario "+r.id.Scenario+" "+outcome)
}
