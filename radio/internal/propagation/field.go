// Package propagation works out the loss between any two antenna ports of a lab.
package propagation

import (
	"math"

	"trunklab/internal/plan"
	"trunklab/radio/internal/draw"
)

// Field is a lab's antennas and what lies between them. Antennas are numbered as
// in the plan. It caches nothing.
type Field struct {
	cfg   plan.Radio
	keys  []draw.Key
	links map[[2]int]float64
}

// New prepares the field of a checked plan.
func New(cfg plan.Radio, seed uint64) *Field {
	f := &Field{cfg: cfg, keys: make([]draw.Key, len(cfg.Antennas)), links: map[[2]int]float64{}}
	index := make(map[string]int, len(cfg.Antennas))
	for i, a := range cfg.Antennas {
		index[a.Node], f.keys[i] = i, draw.For(seed, "shadowing "+a.Node)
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

// LossDB returns the loss from port to port, antenna gains included. It is the
// same in both directions, and infinite where there is no path.
func (f *Field) LossDB(a, b int, mhz float64) float64 {
	if loss, ok := f.links[pair(a, b)]; ok {
		return loss
	}
	if f.cfg.Model == "matrix" {
		return math.Inf(1)
	}
	p, q := &f.cfg.Antennas[a], &f.cfg.Antennas[b]
	ground, high, low := groundDistance(p, q), max(p.HeightM, q.HeightM), min(p.HeightM, q.HeightM)
	loss := FreeSpace(mhz, math.Hypot(ground, high-low))
	if terrain, ok := terrainOf(f.cfg.Model); ok {
		// Outside its range, close by or between two masts, Hata would beat free space.
		loss = max(loss, Hata(terrain, mhz, ground, high, low))
	}
	if f.cfg.ShadowingDB > 0 {
		j, k := f.keys[a], f.keys[b]
		loss += f.cfg.ShadowingDB * min(j, k).With(uint64(max(j, k))).Normal()
	}
	return max(0, loss-(p.GainDBi+q.GainDBi))
}

// Distance returns the length of the path in metres. A link has none.
func (f *Field) Distance(a, b int) float64 {
	if _, ok := f.links[pair(a, b)]; ok {
		return 0
	}
	p, q := &f.cfg.Antennas[a], &f.cfg.Antennas[b]
	return math.Hypot(groundDistance(p, q), p.HeightM-q.HeightM)
}

func groundDistance(p, q *plan.Antenna) float64 {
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
