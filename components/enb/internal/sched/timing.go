package sched

import (
	"math"

	"trunklab/internal/lte"
	"trunklab/internal/mac"
)

const (
	// timingSlack is the error, in steps of 16 Ts, that is left alone: 0.8 µs of a
	// cyclic prefix of 4.7.
	timingSlack = 1.5
	// timingPause lets HARQ deliver one command before the next is worked out.
	timingPause = 100
)

// timing keeps a UE's uplink aligned (TS 36.321, 5.2).
type timing struct {
	// steps is the correction that waits to be sent.
	steps int
	// quiet is the subframe from which errors count again.
	quiet lte.Subframe
}

// arrived takes how late the block of subframe s was.
func (u *UE) arrived(s lte.Subframe, late float64) {
	if t := &u.timing; s >= t.quiet && math.Abs(late) >= timingSlack && !u.removed {
		t.steps = int(math.Round(late))
		u.wantDownlink()
	}
}

// size returns the room that the command needs, if there is one.
func (t *timing) size() int {
	if t.steps == 0 {
		return 0
	}
	return mac.TimingAdvance(0).Size()
}

func (t *timing) command(b *mac.Builder, s lte.Subframe) {
	if t.steps != 0 && b.AddControl(mac.TimingAdvance(lte.NoAdvance+t.steps)) {
		*t = timing{quiet: s + timingPause}
	}
}
