package distributed

import (
	"fmt"
	"time"
)

const (
	// slack is how far lab time may fall behind the wall clock and still catch up.
	slack = 100 * time.Millisecond
	// firstReport is how much time is lost before that is first reported.
	firstReport = 250 * time.Millisecond
)

// clock ties lab time to the wall clock.
type clock struct {
	// origin is the wall-clock time of lab time zero. It moves as time is lost.
	origin time.Time
	// paused is when the controller last took over.
	paused         time.Time
	lost, reported time.Duration
	// unpaced is set if a device sets the pace, and quiet if time may be lost outside this host.
	unpaced, quiet bool
}

// resume starts a run at lab time now. A controller that holds the lab back on
// purpose does not make the host count as slow.
func (c *clock) resume(wall time.Time, now time.Duration) {
	if c.origin.IsZero() {
		c.origin = wall.Add(-now)
	} else if excess := c.due(wall) - now - slack/2; excess > 0 {
		c.origin = c.origin.Add(min(excess, wall.Sub(c.paused)))
	}
}

// due returns the lab time that the wall clock calls for.
func (c *clock) due(wall time.Time) time.Duration { return wall.Sub(c.origin) }

// reach notes that the lab got to time now. It returns a report, if one is due.
func (c *clock) reach(wall time.Time, now time.Duration) string {
	if excess := c.due(wall) - now - slack; excess > 0 {
		c.origin = c.origin.Add(excess)
		c.lost += excess
	}
	if c.quiet || c.lost-c.reported < min(max(c.reported, firstReport), time.Minute) {
		return ""
	}
	c.reported = c.lost
	return fmt.Sprintf("this host cannot keep up, so lab time runs slower and is %.1f s behind; nothing in the lab is lost", c.lost.Seconds())
}
