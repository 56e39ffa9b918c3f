package lang

import (
	"math"
	"slices"

	"trunklab/internal/plan"
)

func directional(cell *instance) bool { return cell.has("azimuth") }

// sectorsOf returns the patterns of an eNB's cells, or nil if none has any.
func (l *loader) sectorsOf(enb *instance) []plan.Sector {
	sectors := make([]plan.Sector, len(enb.inner))
	for i, in := range enb.inner {
		if directional(in) {
			sectors[i] = cellOf(in).sector
		} else if in.has("beamwidth") {
			l.errorf(in.where("beamwidth"), "A cell without azimuth is omnidirectional. Add azimuth, or remove beamwidth.")
		}
	}
	if !slices.ContainsFunc(enb.inner, directional) {
		return nil
	}
	return sectors
}

// tuneSectors tunes the cells of each azimuth on their own, so that sectors share
// their carriers. An omnidirectional cell belongs to every azimuth.
func (l *loader) tuneSectors(enb *instance) bool {
	omni := slices.DeleteFunc(slices.Clone(enb.inner), directional)
	if len(omni) == len(enb.inner) {
		return l.tune(omni)
	}
	var done []float64
	for _, in := range enb.inner {
		if !directional(in) || slices.Contains(done, azimuthOf(in)) {
			continue
		}
		done = append(done, azimuthOf(in))
		if !l.tune(slices.DeleteFunc(slices.Clone(enb.inner), func(c *instance) bool { return directional(c) && azimuthOf(c) != azimuthOf(in) })) {
			return false
		}
		for _, c := range omni {
			for _, settled := range []string{"band", "bandwidth_mhz", "earfcn"} {
				c.given[settled] = c.where(settled)
			}
		}
	}
	return true
}

func azimuthOf(cell *instance) float64 { return math.Mod(cellOf(cell).sector.Azimuth+360, 360) }

// sited is a cell with its place in the network.
type sited struct {
	*cellSpec
	in  *instance
	enb *enbSpec
	// at is the middle of the area that it serves.
	at [2]float64
}

func siteCells(enbs []*instance) (all []sited) {
	for _, enb := range enbs {
		e := enb.spec.(*enbSpec)
		var reach float64
		if slices.ContainsFunc(enb.inner, directional) {
			// In a hexagonal layout a sector's middle is a third of the way to the next site.
			reach = spacing(e, enbs) / 3
		}
		for _, in := range enb.inner {
			at := e.antenna.Position
			if directional(in) {
				east, north := math.Sincos(azimuthOf(in) * math.Pi / 180)
				at = [2]float64{at[0] + math.Round(reach*east), at[1] + math.Round(reach*north)}
			}
			all = append(all, sited{cellOf(in), in, e, at})
		}
	}
	return all
}

// spacing returns the distance to the nearest other site, or zero if there is none.
func spacing(e *enbSpec, enbs []*instance) float64 {
	var least float64
	for _, other := range enbs {
		if d := squaredDistance(e.antenna.Position, other.spec.(*enbSpec).antenna.Position); d > 0 && (least == 0 || d < least) {
			least = d
		}
	}
	return math.Sqrt(least)
}

// crowds returns how much it would matter if two cells sent their reference signals
// on the same subcarriers.
func (c sited) crowds(other sited) float64 {
	nearness := 1 / (1 + squaredDistance(c.at, other.at))
	switch {
	case c.Carrier != other.Carrier:
		return 0
	case c.enb == other.enb:
		return maxCells * (1 + nearness)
	case directional(c.in) && directional(other.in) && math.Abs(math.Remainder(azimuthOf(c.in)-azimuthOf(other.in), 360)) < 60:
		// Of two sectors that point the same way, one has its back to the other.
		return nearness / 8
	}
	return nearness
}
