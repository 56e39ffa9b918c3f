package narrate

import (
	"fmt"

	"trunklab/internal/event"
)

// mobility narrates moves, changes of cell and faults on paths, and reports whether ev was one.
func (n *Narrator) mobility(node string, ev event.Event) bool {
	switch e := ev.(type) {
	case event.Moved:
		if e.Speed == 0 {
			n.many(Network, node, fmt.Sprintf(" moved to [%g, %g]", e.To[0], e.To[1]))
		} else {
			n.many(Network, node, fmt.Sprintf(" set off for [%g, %g] at %.4g m/s", e.To[0], e.To[1], e.Speed))
		}
	case event.PathChanged:
		n.one(Network, fmt.Sprintf("the path between %s and %s is %s", node, e.Peer, e.State))
	case event.CellChanged:
		n.many(Attach, node, " changed cell by "+e.How)
	case event.FailSoft:
		n.many(Network, node, choose(e.Active, " entered fail-soft", " left fail-soft"))
	default:
		return false
	}
	return true
}
