package results

import (
	"math/bits"
	"strconv"
	"time"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/event"
)

// meshPlace is what a mesh node last reported.
type meshPlace struct {
	event.MeshState
	// searching is since when the node has been in no network.
	searching time.Duration
}

func (c *Collector) observeMesh(n *nodeState, r event.Record) {
	switch e := r.Event.(type) {
	case event.MeshState:
		n.mesh.MeshState = e
	case event.MeshLeft:
		n.mesh.searching = r.Time
	case event.MeshJoined:
		if !e.Deployed {
			c.sample(meshJoin, r.Time-n.mesh.searching)
		}
	}
}

func (n *nodeState) meshNode() cty.Value {
	m, id := n.mesh, -1
	if m.Connected {
		id = m.NodeID
	}
	return n.object(fields{
		"connected":        cty.BoolVal(m.Connected),
		"master":           cty.BoolVal(m.Master),
		"node_id":          number(id),
		"subnet_size":      number(m.SubnetSize),
		"neighbors":        number(bits.OnesCount32(m.Neighbours)),
		"dynamic_frames":   number(bits.OnesCount32(m.Frames)),
		"pci":              number(m.PCI),
		"frequency_mhz":    cty.MustParseNumberVal(strconv.FormatFloat(m.FrequencyMHz, 'f', 1, 64)),
		"packets_received": number(n.packets),
	})
}
