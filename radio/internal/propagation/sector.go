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
	bearing := math.Atan2(q.Position[0]-p.Position[0], q.Position[1]-p.Position[1]) * 180 / math.Pi
	off := math.Remainder(bearing-s.Azimuth, 360) / s.Beamwidth
	return min(12*off*off, frontToBackDB)
}
