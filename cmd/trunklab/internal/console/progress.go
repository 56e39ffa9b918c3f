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
}

// StartProgress begins to time a scenario.
func (c *Console) StartProgress(title string) {
	now := time.Now()
	c.progress.title, c.progress.started, c.progress.shown = title, now, now
}

// Progress shows how far a scenario has come: in one updating line on a
// terminal, and otherwise in occasional lines.
func (c *Console) Progress(at, duration time.Duration) {
	p, now := &c.progress, time.Now()
	interval := logInterval
	if c.err.width > 0 {
		interval = terminalInterval
	}
	if at == 0 || now.Sub(p.shown) < interval {
		return
	}
	p.shown = now
	done := float64(at) / float64(duration)
	left := time.Duration(float64(now.Sub(p.started)) * (1 - done) / done)
	text := clean(fmt.Sprintf("%3.0f%%  %s  %v of %v, about %v left",
		100*done, p.title, at.Truncate(100*time.Millisecond), duration, left.Round(time.Second)))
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
