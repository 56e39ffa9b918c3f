package distributed

import "trunklab/internal/plan"

// port says whether a wired node is plugged into a mesh node, and if that is its only path.
type port struct{ Plugged, Unwired bool }

func portOf(lab *plan.Lab, name string) port {
	for _, relay := range lab.MeshNodes {
		for _, a := range relay.Attached {
			if a.Node == name {
				return port{true, !a.Wired}
			}
		}
	}
	return port{}
}

// meshed reports whether two nodes use the mesh while their wire is in a given state.
// What arrives that way has met the radio's faults, and none of the wire's.
func meshed(a, b *member, p plan.Path) bool {
	return a.Port.Plugged && b.Port.Plugged && (severs(p) || a.Port.Unwired || b.Port.Unwired)
}
