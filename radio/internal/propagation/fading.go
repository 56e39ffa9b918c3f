package propagation

import (
	"math"
	"math/cmplx"

	"trunklab/internal/lte"
	"trunklab/radio/internal/draw"
)

// rays is how many scatterers make up a tap, as in Clarke's model.
const rays = 12

type tap struct{ ns, db float64 }

// profiles are the extended pedestrian A, vehicular A and typical urban channels
// (TS 36.101, B.2.1).
var profiles = map[string][]tap{
	"epa": {{0, 0}, {30, -1}, {70, -2}, {90, -3}, {110, -8}, {190, -17.2}, {410, -20.8}},
	"eva": {{0, 0}, {30, -1.5}, {150, -1.4}, {310, -3.6}, {370, -0.6}, {710, -9.1}, {1090, -7}, {1730, -12}, {2510, -16.9}},
	"etu": {{0, -1}, {50, -1}, {120, -1}, {200, 0}, {230, 0}, {500, 0}, {1600, -3}, {2300, -5}, {5000, -7}},
}

// Profile has, for each tap, what one of its rays adds to each resource block.
type Profile [][lte.MaxPRBs]complex128

// NewProfile returns the named profile, or nil for no fading.
func NewProfile(name string) (p Profile) {
	var total float64
	for _, t := range profiles[name] {
		total += math.Pow(10, t.db/10)
	}
	for _, t := range profiles[name] {
		var weights [lte.MaxPRBs]complex128
		for block := range weights {
			weights[block] = cmplx.Rect(math.Sqrt(math.Pow(10, t.db/10)/total/rays), -2*math.Pi*float64(block)*180e3*t.ns*1e-9)
		}
		p = append(p, weights)
	}
	return p
}

// Fader is the Rayleigh channel of one path, the same in both directions. It changes
// with the distance travelled, which makes the Doppler shift follow the speed.
type Fader struct {
	profile Profile
	taps    [][rays]struct{ perMetre, phase float64 }
}

// Fader returns the channel that a key stands for.
func (p Profile) Fader(key draw.Key, mhz float64) Fader {
	f := Fader{profile: p, taps: make([][rays]struct{ perMetre, phase float64 }, len(p))}
	for i := range f.taps {
		for j := range rays {
			k, ray := key.With(uint64(i*rays+j)), &f.taps[i][j]
			angle := math.Pi * (float64(j) + k.With(0).Uniform()) / rays
			ray.perMetre, ray.phase = 2*math.Pi*mhz*1e6/LightSpeed*math.Cos(angle), 2*math.Pi*k.With(1).Uniform()
		}
	}
	return f
}

// Response fills in the power gain of each resource block. Its mean is 1.
func (f *Fader) Response(metres float64, gains []float64) {
	var sum [lte.MaxPRBs]complex128
	for i := range f.taps {
		var h complex128
		for _, ray := range &f.taps[i] {
			h += cmplx.Rect(1, ray.perMetre*metres+ray.phase)
		}
		for block := range gains {
			sum[block] += h * f.profile[i][block]
		}
	}
	for block := range gains {
		h := sum[block]
		gains[block] = real(h)*real(h) + imag(h)*imag(h)
	}
}
