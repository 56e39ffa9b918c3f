package view

import (
	"math"
	"strings"

	"trunklab/internal/plan"
	"trunklab/radio"
)

// Topology is what never changes during a run. It has no keys.
type Topology struct {
	Name       string     `json:"name"`
	PLMN       string     `json:"plmn"`
	RadioModel string     `json:"radio_model"`
	Fidelity   string     `json:"fidelity"`
	Nodes      []NodeInfo `json:"nodes"`
	Cells      []CellInfo `json:"cells"`
	Groups     []Group    `json:"groups"`
	Links      []Link     `json:"links,omitempty"`
}

// NodeInfo is what the plan says about a node. A field that its kind lacks is empty.
type NodeInfo struct {
	Name string `json:"name"`
	// Kind is the first part of the name.
	Kind    string `json:"kind"`
	Address string `json:"address,omitempty"`
	// Core is the PDS that an eNB or a dispatcher is wired to.
	Core     string   `json:"core,omitempty"`
	Release  int      `json:"release,omitempty"`
	IMSI     string   `json:"imsi,omitempty"`
	Number   string   `json:"number,omitempty"`
	Priority int      `json:"priority,omitempty"`
	Groups   []string `json:"groups,omitempty"`
	// External marks a dispatcher whose console is outside the lab.
	External bool `json:"external,omitempty"`
	// Mesh is that of a mesh node, and Attached the wired nodes that are plugged into it.
	Mesh     string   `json:"mesh,omitempty"`
	Attached []string `json:"attached,omitempty"`
	// MeshOnly marks an eNB that has no wire to its core.
	MeshOnly bool `json:"mesh_only,omitempty"`
}

// CellInfo describes a cell.
type CellInfo struct {
	Name   string  `json:"name"`
	Node   string  `json:"node"`
	ID     uint32  `json:"id"`
	PCI    int     `json:"pci"`
	Band   int     `json:"band"`
	EARFCN int     `json:"earfcn"`
	MHz    float64 `json:"mhz"`
	PRBs   int     `json:"prbs"`
	// Pattern has D, S or U for each subframe of a frame.
	Pattern string `json:"pattern"`
	// CoverageM is how far away a UE may still select the cell, without shadowing.
	CoverageM float64 `json:"coverage_m"`
	// Sector is nil for a cell that reaches equally far in all directions.
	Sector *Sector `json:"sector,omitempty"`
}

// Sector is in degrees, clockwise from the y axis. CoverageM holds at the azimuth.
type Sector struct {
	Azimuth   float64 `json:"azimuth"`
	Beamwidth float64 `json:"beamwidth"`
}

// Group describes a talk group.
type Group struct {
	Name     string `json:"name"`
	ID       string `json:"id"`
	Priority int    `json:"priority"`
}

// Link is a fixed loss between two antennas.
type Link struct {
	Between [2]string `json:"between"`
	LossDB  float64   `json:"loss_db"`
}

func groupName(g plan.Group) string { return "group." + strings.TrimPrefix(g.Name, "group.") }

// addNodes lists the lab's nodes. A new kind of node needs a loop here, and a
// case in nodeEvent for each event that changes its state.
func (v *View) addNodes() {
	for _, p := range v.lab.PDSs {
		v.addNode(NodeInfo{Name: p.Name, Address: p.Address.String()}).t1 = &p.T1
	}
	for _, e := range v.lab.ENBs {
		core := v.known[e.Core.String()]
		n := v.addNode(NodeInfo{Name: e.Name, Address: e.Address.String(), Core: core.name(), Release: e.Release})
		n.t1, n.core = &e.T1, core
	}
	subscribers, groups := map[string]plan.Subscriber{}, map[string]string{}
	for _, p := range v.lab.PDSs {
		for _, s := range p.Subscribers {
			subscribers[s.IMSI] = s
		}
	}
	for _, g := range v.lab.Groups {
		groups[string(g.ID)] = groupName(g)
	}
	for _, u := range v.lab.UEs {
		info := NodeInfo{Name: u.Name, IMSI: u.IMSI, Release: u.Release}
		if s, ok := subscribers[u.IMSI]; ok {
			info.Number, info.Address, info.Priority = s.Number, s.Address.String(), s.Priority
			for _, id := range s.Groups {
				info.Groups = append(info.Groups, groups[string(id)])
			}
		}
		v.addNode(info)
	}
	v.addMeshNodes()
	for _, a := range v.lab.Radio.Antennas {
		if n := v.byName[a.Node]; n != nil {
			n.Position, n.antenna = &a.Position, a
		}
	}
}

func (v *View) addNode(info NodeInfo) *member {
	info.Kind, _, _ = strings.Cut(info.Name, ".")
	n := &member{info: info, Node: Node{Name: info.Name}, changed: 1}
	v.nodes, v.byName[info.Name] = append(v.nodes, n), n
	for _, identity := range []string{info.Address, info.IMSI, info.Number} {
		if identity != "" {
			v.known[identity] = n
		}
	}
	return n
}

// leastRSRP is the q-RxLevMin that every cell broadcasts, in dBm.
const leastRSRP = -128

// handset is the antenna that coverage is drawn for.
var handset = plan.Antenna{HeightM: 1.5}

func (v *View) addCells() {
	v.cells = cells{byName: map[string]*cell{}, byID: map[uint32]*cell{}, byNumber: map[int]*cell{}}
	for _, e := range v.lab.ENBs {
		site := v.byName[e.Name]
		for i, c := range e.Cells {
			reference := math.Floor(c.PowerDBm - 10*math.Log10(float64(12*c.PRBs)))
			added := &cell{config: c, site: site, blocks: ring[block]{size: keptBlocks}, info: CellInfo{
				Name: c.Name, Node: e.Name, ID: c.ID, PCI: c.PCI, Band: c.Carrier.Band, EARFCN: c.Carrier.EARFCN,
				MHz: c.Carrier.MHz(), PRBs: c.PRBs, Pattern: c.TDD.Pattern(),
				CoverageM: radio.Reach(v.lab.Radio.Model, site.antenna, handset, c.Carrier.MHz(), reference-leastRSRP),
			}}
			if s := site.antenna.Sectors; i < len(s) && s[i].Beamwidth > 0 {
				added.info.Sector = &Sector{s[i].Azimuth, s[i].Beamwidth}
			}
			v.cells.all, site.cells = append(v.cells.all, added), append(site.cells, added)
			v.cells.byName[c.Name], v.cells.byID[c.ID] = added, added
		}
	}
}

func (v *View) topology() *Topology {
	t := &Topology{
		Name: v.lab.Name, PLMN: v.lab.PLMN.String(), RadioModel: v.lab.Radio.Model, Fidelity: "block",
		Nodes: []NodeInfo{}, Cells: []CellInfo{}, Groups: []Group{},
	}
	if v.lab.Radio.IQ != nil {
		t.Fidelity = "iq"
	}
	for _, n := range v.nodes {
		t.Nodes = append(t.Nodes, n.info)
	}
	for _, c := range v.cells.all {
		t.Cells = append(t.Cells, c.info)
	}
	for _, g := range v.lab.Groups {
		t.Groups = append(t.Groups, Group{groupName(g), string(g.ID), g.Priority})
	}
	for _, l := range v.lab.Radio.Links {
		t.Links = append(t.Links, Link(l))
	}
	return t
}
