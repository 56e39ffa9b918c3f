package narrate

import (
	"fmt"

	"trunklab/internal/event"
)

// mesh narrates the comings and goings of mesh nodes.
func (n *Narrator) mesh(node string, ev event.Event) bool {
	switch e := ev.(type) {
	case event.MeshJoined:
		if e.Deployed {
			n.many(Network, node, " found no mesh, and deployed one")
		} else {
			n.one(Network, fmt.Sprintf("%s joined the mesh as node %d, through node %d", node, e.NodeID, e.Via))
		}
	case event.MeshJoinFailed:
		n.many(Attach, node, " could not join the mesh"+because(e.Cause))
	case event.MeshLeft:
		n.many(Network, node, " left the mesh"+because(e.Cause))
	case event.MeshState:
		old := n.meshStates[node]
		if n.meshStates[node] = e; !old.Connected || !e.Connected {
			break
		}
		if e.Master && !old.Master {
			n.many(Network, node, " took over as master")
		}
		if e.Master && e.SubnetSize != old.SubnetSize {
			n.one(Network, fmt.Sprintf("the subnet that %s leads has %s", node, count(e.SubnetSize, "node")))
		}
		if old.Neighbours&^e.Neighbours != 0 {
			n.many(Network, node, " lost a neighbour")
		}
		if e.AwaitsMerge && !old.AwaitsMerge {
			n.many(Network, node, " heard another subnet; a merge waits until t_subnet_stable passes without a node joining or leaving")
		}
		if e.FrequencyMHz != old.FrequencyMHz {
			n.many(Network, node, fmt.Sprintf(" retuned to %g MHz", e.FrequencyMHz))
		}
	case event.Power:
		delete(n.meshStates, node)
		return false
	default:
		return false
	}
	return true
}
