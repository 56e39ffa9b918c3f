package lang

import (
	"math"

	"trunklab/internal/lte"
	"trunklab/internal/plan"
)

// buildIQ plans iq fidelity, at which each carrier is a channel of its own.
func (l *loader) buildIQ() {
	iq, first := &plan.IQ{}, map[lte.Cell]bool{}
	var distinct []*cellSpec
	for _, enb := range l.all("enb") {
		for _, in := range enb.inner {
			c := cellOf(in)
			iq.Cells = append(iq.Cells, c.Cell.Cell)
			shape := lte.Cell{Carrier: c.Carrier, PRBs: c.PRBs}
			if first[shape] {
				continue
			}
			for _, other := range distinct {
				const blockMHz = 0.18
				apart := math.Abs(c.Carrier.MHz() - other.Carrier.MHz())
				if c.Carrier != other.Carrier && apart < blockMHz*float64(c.PRBs+other.PRBs)/2-1e-6 {
					l.errorf(in.where("earfcn"), "The cell %s on EARFCN %d overlaps %s on %d, which iq fidelity cannot simulate. "+
						`Give them the same earfcn, move them apart, or use fidelity = "block".`, c.Name, c.Carrier.EARFCN, other.Name, other.Carrier.EARFCN)
					return
				}
			}
			first[shape], distinct = true, append(distinct, c)
		}
	}
	l.Plan.Radio.IQ = iq
}
