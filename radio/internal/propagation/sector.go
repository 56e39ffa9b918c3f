package propagation

import "math"

// frontToBackDB is Am of TR 36.814, table A.2.1.1-2.
const frontToBackDB = 25

// PatternDB returns by how much the antenna of one of a's cells is weaker towards b
// than along its axis: the horizontal pattern of TR 36.814, table A.2.1.1-2. A link
// bypasses the antenna.
func (f *Field) PatternDB(a, cell, b int) float64 {
	p, q := &f.antennas[a], &f.antennas[b]
	if cell < 0 || cell >= len(p.Sectors) || p.Sectors[cell].Beamwidth == 0 || f.Linked(a, b) {
		return 0
	}
	s := p.Sectors[cell]
	off := f.bearing.of(q.Position[0]-p.Position[0], q.Position[1]-p.Position[1]) - s.Azimuth
	off = (off - 360*math.RoundToEven(off/360)) / s.Beamwidth
	return min(12*off*off, frontToBackDB)
}

// bearing remembers the last one worked out, which the next sector of a site needs too.
type bearing struct{ east, north, degrees float64 }

func (b *bearing) of(east, north float64) float64 {
	if east != b.east || north != b.north {
		*b = bearing{east, north, math.Atan2(east, north) * 180 / math.Pi}
	}
	return b.degrees
}
