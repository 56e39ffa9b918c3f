package propagation

import (
	"math"
	"time"
)

// longest keeps the end of the slowest move within a time.Duration.
const longest = 100 * 365 * 24 * 3600

// Track is where an antenna is over time: at rest, or on one straight line.
type Track struct {
	from, to      [2]float64
	start         time.Duration
	speed, length float64
	// before is the length of all earlier moves.
	before float64
}

// Rest returns the track of an antenna that stays at a place.
func Rest(at [2]float64) Track { return Track{from: at, to: at} }

// Head ends the move under way, and begins another. Without a speed it is a jump.
func (t *Track) Head(now time.Duration, to [2]float64, speed float64) {
	next := Rest(to)
	if speed > 0 {
		next.from = t.At(now)
		next.speed, next.length = speed, math.Hypot(to[0]-next.from[0], to[1]-next.from[1])
	}
	next.start, next.before = now, t.Travelled(now)
	*t = next
}

// Arrival returns when the latest move ends.
func (t *Track) Arrival() time.Duration {
	if t.length == 0 {
		return t.start
	}
	return t.start + time.Duration(math.Ceil(min(t.length/t.speed, longest)*float64(time.Second)))
}

func (t *Track) along(now time.Duration) float64 {
	return min(t.length, t.speed*max(0, now-t.start).Seconds())
}

// At returns the position.
func (t *Track) At(now time.Duration) [2]float64 {
	if now >= t.Arrival() || t.length == 0 {
		return t.to
	}
	share := t.along(now) / t.length
	return [2]float64{t.from[0] + share*(t.to[0]-t.from[0]), t.from[1] + share*(t.to[1]-t.from[1])}
}

// Travelled returns the metres covered since the lab started, less any jumps.
func (t *Track) Travelled(now time.Duration) float64 { return t.before + t.along(now) }
