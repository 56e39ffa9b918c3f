package console

import (
	"fmt"
	"time"

	"charm.land/lipgloss/v2"
)

// How often progress is shown, and how long a scenario runs before it first is.
const (
	terminalInterval = 250 * time.Millisecond
	logInterval      = 10 * time.Second
)

const eraseLine = "\r\x1b[K"

type progress struct {
	title          string
	started, shown time.Time
	// visible is set while the terminal's last line is the progress line.
	visible bool
	// resumed counts the runs of a sweep that were done before it started.
	resumed int
}

// StartProgress begins to time a scenario.
func (c *Console) StartProgress(title string) {
	now := time.Now()
	c.progress.title, c.progress.started, c.progress.shown = title, now, now
}

// Progress shows how far a scenario has come: in one updating line on a
// terminal, and otherwise in occasional lines.
func (c *Console) Progress(at, duration time.Duration) {
	if p := &c.progress; at > 0 && c.due() {
		done := float64(at) / float64(duration)
		left := time.Duration(float64(time.Since(p.started)) * (1 - done) / done)
		c.show(fmt.Sprintf("%3.0f%%  %s  %v of %v, about %v left",
			100*done, p.title, at.Truncate(100*time.Millisecond), duration, left.Round(time.Second)))
	}
}

// due reports whether it is time to show progress again.
func (c *Console) due() bool {
	interval := logInterval
	if c.err.width > 0 {
		interval = terminalInterval
	}
	return time.Since(c.progress.shown) >= interval
}

func (c *Console) show(text string) {
	p, text := &c.progress, clean(text)
	p.shown = time.Now()
	if c.err.width == 0 {
		c.line(c.err, text)
		return
	}
	// A line that wraps cannot be erased.
	fmt.Fprint(c.err, eraseLine, lipgloss.NewStyle().MaxWidth(c.err.width-1).Render(text))
	p.visible = true
}

// endProgress takes the progress line off the terminal.
func (c *Console) endProgress() {
	if c.progress.visible {
		fmt.Fprint(c.err, eraseLine)
		c.progress.visible = false
	}
}
