package propagation

// cellPath is that between an antenna and one cell of another.
type cellPath struct{ antenna, site, cell int }

// Measure sets the loss between antenna a and a cell of site, in place of any model or link.
func (f *Field) Measure(a, site, cell int, lossDB float64) {
	if f.measured == nil {
		f.measured = map[cellPath]float64{}
	}
	f.version++
	f.measured[cellPath{a, site, cell}] = lossDB
}

// Unmeasure takes back Measure.
func (f *Field) Unmeasure(a, site, cell int) {
	f.version++
	delete(f.measured, cellPath{a, site, cell})
}

// MeasuredDB returns the whole loss between antenna a and a cell of site, the
// cell's pattern included, if it has been measured and the path is not cut.
func (f *Field) MeasuredDB(a, site, cell int) (lossDB float64, ok bool) {
	if len(f.measured) == 0 {
		return 0, false
	}
	lossDB, ok = f.measured[cellPath{a, site, cell}]
	return lossDB, ok && !f.cuts[pair(a, site)]
}

// Antenna returns the number of a node's antenna.
func (f *Field) Antenna(node string) (a int, ok bool) {
	a, ok = f.index[node]
	return a, ok
}
