package propagation

import "math/cmplx"

// Delays returns when each tap of the named profile arrives, in seconds and in order.
func Delays(name string) (seconds []float64) {
	for _, t := range profiles[name] {
		seconds = append(seconds, t.ns*1e-9)
	}
	return seconds
}

// Tap returns the gain of one tap. The mean powers of all add up to 1.
func (f *Fader) Tap(i int, metres float64) (gain complex128) {
	for _, ray := range &f.taps[i] {
		gain += cmplx.Rect(1, ray.perMetre*metres+ray.phase)
	}
	return gain * f.profile[i][0]
}
