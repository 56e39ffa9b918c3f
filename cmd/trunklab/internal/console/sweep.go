package console

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"trunklab/orchestrator"
)

// How many points, and failures of one cause, are shown. The files have them all.
const (
	mostPoints   = 40
	mostFailures = 5
)

// StartSweep announces the runs of a sweep, of which some may be done.
func (c *Console) StartSweep(out string, runs, done int) {
	if done > 0 {
		c.Printf("Resuming the sweep in %s: %d of %s are done.", out, done, Count(runs, "run"))
	}
	c.StartProgress("")
	c.progress.resumed = done
}

// SweepProgress shows how far a sweep has come.
func (c *Console) SweepProgress(runs, done, failed int) {
	if p := &c.progress; c.due() {
		left := time.Since(p.started) / time.Duration(done-p.resumed) * time.Duration(runs-done)
		c.show(fmt.Sprintf("%3d%%  %d of %d runs, %d failed, about %v left", 100*done/runs, done, runs, failed, left.Round(time.Second)))
	}
}

// Shrinking shows how far the shrinking of a failure has come.
func (c *Console) Shrinking(run, steps int) {
	if c.progress.shown.IsZero() {
		c.StartProgress("")
	}
	if c.due() {
		c.show(fmt.Sprintf("shrinking run %d: %s left", run, Count(steps, "step")))
	}
}

// Sweep shows the pass rates and the failures of a sweep.
func (c *Console) Sweep(r *orchestrator.SweepResult) {
	width := 0
	for _, p := range r.Points {
		width = max(width, len([]rune(cmp.Or(p.Values, "all seeds"))))
	}
	for i, p := range r.Points {
		if i == mostPoints {
			c.Printf("and %d more in summary.csv", len(r.Points)-i)
			break
		}
		c.Printf("%-*s  %*d of %d passed  (95%% interval %.1f%% to %.1f%%)",
			width, cmp.Or(p.Values, "all seeds"), len(fmt.Sprint(p.Runs)), p.Passed, p.Runs, 100*p.Low, 100*p.High)
	}
	c.failures(r.Failures)
	style, text := good, Count(r.Runs, "run")+" passed"
	if n := len(r.Failures); n > 0 {
		style, text = bad, fmt.Sprintf("%d of %s failed", n, Count(r.Runs, "run"))
	}
	c.line(c.out)
	c.line(c.out, c.out.paint(style.Bold(true), text))
	if r.Points == nil {
		c.Printf("The shard is in %s. When all are done, join them with 'trunklab sweep --merge'.", r.Out)
	} else {
		c.Printf("Plots and tables are in %s", filepath.Join(r.Out, "report.html"))
	}
}

func (c *Console) failures(all []orchestrator.SweepFailure) {
	s := c.out
	var causes []string
	byCause := map[string][]orchestrator.SweepFailure{}
	for _, f := range all {
		if byCause[f.Cause] == nil {
			causes = append(causes, f.Cause)
		}
		byCause[f.Cause] = append(byCause[f.Cause], f)
	}
	for _, cause := range causes {
		alike := byCause[cause]
		c.line(s)
		c.line(s, s.paint(bad.Bold(true), "FAIL"), "  ", s.paint(bold, cause), "  ", Count(len(alike), "run"))
		for _, f := range alike[:min(len(alike), mostFailures)] {
			c.line(s, indent, clean(f.Rerun))
		}
		if len(alike) > mostFailures {
			c.line(s, indent, fmt.Sprintf("and %d more in runs.csv", len(alike)-mostFailures))
		}
		if shrunk := alike[0].Shrunk; shrunk != nil {
			c.line(s, indent, s.paint(bold, fmt.Sprintf("run %d fails with %d of its %s", alike[0].Run, len(shrunk.Steps), Count(shrunk.Of, "step"))))
			c.block(s, indent+"  ", plain, strings.Join(shrunk.Steps, "\n"))
			c.block(s, indent, plain, shrunk.Contrast)
			c.line(s, indent, clean("the shorter scenario is in "+shrunk.File))
		}
	}
}
