package fielddata

import (
	"fmt"
	"math"
)

// The WGS 84 ellipsoid.
const (
	equatorRadius = 6378137.0
	flattening    = 1 / 298.257223563
)

// farthestM is how far from its origin a lab is taken to be flat.
const farthestM = 500e3

// Origin is the place of [0, 0], in degrees of WGS 84.
type Origin struct{ Latitude, Longitude float64 }

// project returns the metres east and north of the origin, in the plane that
// touches the ellipsoid there, to a millimetre.
func (o *Origin) project(latitude, longitude float64) ([2]float64, error) {
	switch {
	case math.Abs(latitude) > 90 || math.Abs(longitude) > 180:
		return [2]float64{}, fmt.Errorf("there is no latitude %v, longitude %v; write degrees, and check that the two are not swapped", latitude, longitude)
	case o == nil:
		return [2]float64{}, fmt.Errorf("latitudes and longitudes need the place of [0, 0]; add to the lab block: origin = { latitude = %v, longitude = %v }", latitude, longitude)
	}
	from, to := geocentric(o.Latitude, o.Longitude), geocentric(latitude, longitude)
	x, y, z := to[0]-from[0], to[1]-from[1], to[2]-from[2]
	if away := math.Hypot(math.Hypot(x, y), z); !(away <= farthestM) {
		return [2]float64{}, fmt.Errorf("latitude %v, longitude %v is %.0f km from the lab's origin, and the most is %.0f; correct one of them, or remove a position that had no fix",
			latitude, longitude, away/1000, farthestM/1000)
	}
	sinLat, cosLat := math.Sincos(o.Latitude * math.Pi / 180)
	sinLon, cosLon := math.Sincos(o.Longitude * math.Pi / 180)
	east, north := cosLon*y-sinLon*x, cosLat*z-sinLat*(cosLon*x+sinLon*y)
	// Adding zero turns -0 into 0.
	return [2]float64{math.Round(east*1000)/1000 + 0, math.Round(north*1000)/1000 + 0}, nil
}

func geocentric(latitude, longitude float64) [3]float64 {
	const eccentricity2 = flattening * (2 - flattening)
	sinLat, cosLat := math.Sincos(latitude * math.Pi / 180)
	sinLon, cosLon := math.Sincos(longitude * math.Pi / 180)
	radius := equatorRadius / math.Sqrt(1-eccentricity2*sinLat*sinLat)
	return [3]float64{radius * cosLat * cosLon, radius * cosLat * sinLon, radius * (1 - eccentricity2) * sinLat}
}
