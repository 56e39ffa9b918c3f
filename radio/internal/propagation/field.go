// Package propagation works out the loss between any two antenna ports of a lab.
package propagation

import (
	"math"

	"trunklab/internal/plan"
	"trunklab/radio/internal/draw"
)

// Field is a lab's antennas and what lies between them. Antennas are numbered as
// in the plan. It caches no loss.
type Field struct {
	cfg      plan.Radio
	antennas []antenna
	links    map[[2]int]float64
	cuts     map[[2]int]bool
	measured map[cellPath]float64
	// index has the number of each node's antenna.
	index map[string]int
	// ground is the shadowing that all paths to a place share.
	ground  *shadowMap
	version int
	bearing bearing
}

// antenna is one of the plan's, at its present position.
type antenna struct {
	plan.Antenna
	key draw.Key
	// shadows is made when first needed. local is the ground's value here, if located.
	shadows *shadowMap
	local   float64
	located bool
}

// New prepares the field of a checked plan.
func New(cfg plan.Radio, seed uint64) *Field {
	f := &Field{cfg: cfg, antennas: make([]antenna, len(cfg.Antennas)), links: map[[2]int]float64{}, cuts: map[[2]int]bool{}}
	if cfg.ShadowingDB > 0 {
		f.ground = newShadowMap(draw.For(seed, "shadowing"), cfg.ShadowingDistanceM)
	}
	index := make(map[string]int, len(cfg.Antennas))
	f.index = index
	for i, a := range cfg.Antennas {
		index[a.Node], f.antennas[i] = i, antenna{Antenna: a, key: draw.For(seed, "shadowing "+a.Node)}
	}
	for _, l := range cfg.Links {
		a, okA := index[l.Between[0]]
		b, okB := index[l.Between[1]]
		if okA && okB {
			f.links[pair(a, b)] = l.LossDB
		}
	}
	return f
}

func pair(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

// Version changes whenever a loss may have.
func (f *Field) Version() int { return f.version }

// Place puts an antenna somewhere else.
func (f *Field) Place(a int, at [2]float64) {
	f.version++
	f.antennas[a].Position, f.antennas[a].located = at, false
}

// Cut blocks the path between two antennas, or clears it.
func (f *Field) Cut(a, b int, cut bool) {
	f.version++
	if delete(f.cuts, pair(a, b)); cut {
		f.cuts[pair(a, b)] = true
	}
}

// Linked reports whether a cable joins two antenna ports.
func (f *Field) Linked(a, b int) bool {
	if len(f.links) == 0 {
		return false
	}
	_, ok := f.links[pair(a, b)]
	return ok
}

// LossDB returns the loss from port to port, peak antenna gains included. It is the
// same in both directions, and infinite where there is no path.
func (f *Field) LossDB(a, b int, mhz float64) float64 {
	if len(f.cuts) > 0 && f.cuts[pair(a, b)] {
		return math.Inf(1)
	}
	if f.Linked(a, b) {
		return f.links[pair(a, b)]
	}
	if f.cfg.Model == "matrix" {
		return math.Inf(1)
	}
	p, q := &f.antennas[a], &f.antennas[b]
	ground, high, low := groundDistance(p, q), max(p.HeightM, q.HeightM), min(p.HeightM, q.HeightM)
	loss := FreeSpace(mhz, math.Hypot(ground, high-low))
	if terrain, ok := terrainOf(f.cfg.Model); ok {
		// Outside its range, close by or between two masts, Hata would beat free space.
		loss = max(loss, Hata(terrain, mhz, ground, high, low))
	}
	if f.cfg.ShadowingDB > 0 {
		loss += f.cfg.ShadowingDB * f.shadowing(a, b)
	}
	return max(0, loss-(p.GainDBi+q.GainDBi))
}

// Distance returns the length of the path in metres. A link has none.
func (f *Field) Distance(a, b int) float64 {
	if f.Linked(a, b) {
		return 0
	}
	p, q := &f.antennas[a], &f.antennas[b]
	return math.Hypot(groundDistance(p, q), p.HeightM-q.HeightM)
}

func groundDistance(p, q *antenna) float64 {
	return math.Hypot(p.Position[0]-q.Position[0], p.Position[1]-q.Position[1])
}

func terrainOf(model string) (Terrain, bool) {
	switch model {
	case "free_space":
		return 0, false
	case "suburban":
		return Suburban, true
	case "rural":
		return Rural, true
	}
	return Urban, true
}
