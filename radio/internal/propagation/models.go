package propagation

import "math"

// LightSpeed is in metres per second.
const LightSpeed = 299792458

// FreeSpace returns Friis's loss in dB. Less than a metre counts as one.
func FreeSpace(mhz, metres float64) float64 {
	return 20 * math.Log10(4*math.Pi*max(metres, 1)*mhz*1e6/LightSpeed)
}

// Terrain is one of Hata's kinds of surroundings.
type Terrain uint8

// Urban is Hata's small or medium city, and Rural his open area.
const (
	Urban Terrain = iota
	Suburban
	Rural
)

// Hata returns the median loss in dB: Okumura-Hata up to 1500 MHz, and COST-231
// Hata above. Both were fitted from 1 to 20 km, with the base at 30 to 200 m and
// the mobile at 1 to 10 m. Less than a metre counts as one.
func Hata(t Terrain, mhz, metres, baseM, mobileM float64) float64 {
	f, h := math.Log10(mhz), math.Log10(max(baseM, 1))
	loss := 69.55 + 26.16*f
	if mhz > 1500 {
		loss = 46.3 + 33.9*f
	}
	loss -= 13.82*h + (1.1*f-0.7)*mobileM - (1.56*f - 0.8)
	loss += (44.9 - 6.55*h) * math.Log10(max(metres, 1)/1000)
	switch t {
	case Suburban:
		x := math.Log10(mhz / 28)
		loss -= 2*x*x + 5.4
	case Rural:
		loss -= 4.78*f*f - 18.33*f + 40.94
	}
	return loss
}
