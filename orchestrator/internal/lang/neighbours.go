package lang

import (
	"slices"
	"sort"

	"trunklab/internal/plan"
)

// maxNeighbours is how many cells SIB4 can list (TS 36.331, maxCellIntra).
const maxNeighbours = 16

// planNeighbours fills in each cell's table from the eNBs of its core: the cells of
// its own eNB, then the nearest. In a matrix, the nearest are those whose eNB shares
// a UE over the least loss.
func (l *loader) planNeighbours(cells []sited) {
	type candidate struct {
		sited
		remoteness float64
	}
	var linked map[*enbSpec]map[*enbSpec]float64
	if l.Plan.Radio.Model == "matrix" {
		linked = l.linkedENBs()
	}
	var best []candidate
	for _, c := range cells {
		best = best[:0]
		for _, other := range cells {
			if other.cellSpec == c.cellSpec || other.enb.pds != c.enb.pds {
				continue
			}
			remoteness, reachable := squaredDistance(c.at, other.at), true
			if other.enb == c.enb {
				remoteness = -1
			} else if linked != nil {
				remoteness, reachable = linked[c.enb][other.enb]
			}
			if reachable && (len(best) < maxNeighbours || remoteness < best[maxNeighbours-1].remoteness) {
				i := sort.Search(len(best), func(i int) bool { return best[i].remoteness > remoteness })
				best = slices.Insert(best[:min(len(best), maxNeighbours-1)], i, candidate{other, remoteness})
			}
		}
		for _, n := range best {
			c.Neighbours = append(c.Neighbours, plan.Neighbour{ID: n.ID, TAC: n.enb.TAC, Cell: n.Cell.Cell})
		}
	}
}

// linkedENBs returns the least loss from one eNB to another by way of a UE.
func (l *loader) linkedENBs() map[*enbSpec]map[*enbSpec]float64 {
	type leg struct {
		enb  *enbSpec
		loss float64
	}
	legs, linked := map[*ueSpec][]leg{}, map[*enbSpec]map[*enbSpec]float64{}
	for _, in := range l.all("link") {
		link := in.spec.(*linkSpec)
		for i, end := range link.ends {
			enb, isENB := end.spec.(*enbSpec)
			ue, isUE := link.ends[1-i].spec.(*ueSpec)
			if !isENB || !isUE {
				continue
			}
			if linked[enb] == nil {
				linked[enb] = map[*enbSpec]float64{}
			}
			for _, other := range legs[ue] {
				if least, ok := linked[enb][other.enb]; !ok || link.LossDB+other.loss < least {
					linked[enb][other.enb], linked[other.enb][enb] = link.LossDB+other.loss, link.LossDB+other.loss
				}
			}
			legs[ue] = append(legs[ue], leg{enb, link.LossDB})
		}
	}
	return linked
}

// squaredDistance forbids fused arithmetic, which differs between processors.
func squaredDistance(a, b [2]float64) float64 {
	dx, dy := a[0]-b[0], a[1]-b[1]
	return float64(dx*dx) + float64(dy*dy)
}
