package view

import (
	"fmt"
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/phy"
	"trunklab/internal/son"
)

// MeshPlace is a mesh node's place in a network. It is replaced, never written to.
type MeshPlace struct {
	Master bool `json:"master"`
	// NodeID is also its fixed frame, of 32.
	NodeID     int `json:"node_id"`
	SubnetSize int `json:"subnet_size"`
	// Nodes of one mesh with the same PCI and MHz are one subnet.
	PCI int     `json:"pci"`
	MHz float64 `json:"mhz"`
	// Neighbours are the nodes that it hears.
	Neighbours []string `json:"neighbours"`
	// Frames are its dynamic ones. Nodes more than two hops apart may hold the same.
	Frames []int `json:"frames"`
}

// MeshFigures are the numbers of one mesh, over all its subnets.
type MeshFigures struct {
	Name string
	// Subnets counts the masters.
	Connected, Subnets, DynamicFrames int
	Load
}

// meshes has what is followed of the mesh nodes beside their state.
type meshes struct {
	all []*mesh
	// relays has them by name, and serials as their messages name them.
	relays  map[string]*relay
	serials map[string]*member
}

type mesh struct {
	name   string
	relays []*relay
	load   Load
}

type relay struct {
	*member
	mesh *mesh
	// hears has the names of its neighbours, by node ID.
	hears [son.Frames]string
}

func (v *View) addMeshNodes() {
	ms := &v.meshes
	ms.relays, ms.serials = map[string]*relay{}, map[string]*member{}
	for _, n := range v.lab.MeshNodes {
		info := NodeInfo{Name: n.Name, Address: n.Address.String(), Mesh: n.Mesh.Name}
		for _, a := range n.Attached {
			info.Attached = append(info.Attached, a.Node)
			if site := v.byName[a.Node]; site != nil && site.info.Kind == "enb" {
				site.info.MeshOnly = !a.Wired
			}
		}
		i := slices.IndexFunc(ms.all, func(m *mesh) bool { return m.name == n.Mesh.Name })
		if i < 0 {
			i, ms.all = len(ms.all), append(ms.all, &mesh{name: n.Mesh.Name})
		}
		r := &relay{member: v.addNode(info), mesh: ms.all[i]}
		r.mesh.relays = append(r.mesh.relays, r)
		ms.relays[n.Name], ms.serials[fmt.Sprintf("%08x", n.Serial)] = r, r.member
	}
}

// placed follows a node's report of its state.
func (ms *meshes) placed(n *member, e event.MeshState) {
	r := ms.relays[n.Name]
	if n.Mesh == nil {
		r.hears = [son.Frames]string{}
	}
	if n.Mesh = nil; !e.Connected {
		return
	}
	p := &MeshPlace{Master: e.Master, NodeID: e.NodeID, SubnetSize: e.SubnetSize, PCI: e.PCI, MHz: e.FrequencyMHz, Neighbours: []string{}, Frames: []int{}}
	for id := range son.Frames {
		// A neighbour keeps its name while it is heard, even if it has left by now.
		if e.Neighbours>>id&1 == 0 {
			r.hears[id] = ""
		} else if r.hears[id] == "" {
			r.hears[id] = r.mesh.holder(id, p)
		}
		if r.hears[id] != "" {
			p.Neighbours = append(p.Neighbours, r.hears[id])
		}
		if e.Frames>>id&1 != 0 {
			p.Frames = append(p.Frames, id)
		}
	}
	n.Mesh = p
}

// holder returns the name of the node that has an ID in a subnet, if there is one.
func (m *mesh) holder(id int, in *MeshPlace) string {
	for _, r := range m.relays {
		if p := r.Mesh; p != nil && p.NodeID == id && p.PCI == in.PCI && p.MHz == in.MHz {
			return r.Name
		}
	}
	return ""
}

// address gives signalling its final destination, and a broadcast the sender's neighbours.
func (ms *meshes) address(from *member, e event.Message, m *Message) {
	if m.To = ms.serials[e.Peer].name(); e.Peer == "" && from.Mesh != nil {
		m.Neighbours = from.Mesh.Neighbours
	}
}

func (ms *meshes) sent(b *phy.Block) {
	if r := ms.relays[b.Mesh.Node]; r != nil && !b.MIB {
		load := &r.mesh.load
		load.Blocks++
		load.PRBs += b.Blocks.Count
		load.Bytes += len(b.Data)
		load.Retransmissions += count(b.HARQ.Attempt > 0)
	}
}

func (ms *meshes) figures() (all []MeshFigures) {
	for _, m := range ms.all {
		f := MeshFigures{Name: m.name, Load: m.load}
		for _, r := range m.relays {
			if p := r.Mesh; p != nil {
				f.Connected++
				f.Subnets += count(p.Master)
				f.DynamicFrames += len(p.Frames)
			}
		}
		all = append(all, f)
	}
	return all
}
