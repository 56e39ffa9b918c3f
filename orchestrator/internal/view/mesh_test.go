package view

import (
	"slices"
	"testing"
	"time"
)

const threeRelays = `
lab "relays" {}
radio { model = "matrix" }
mesh "m" {}
mesh_node "n" {
  count   = 3
  powered = false
}
link "hop" {
  count   = 2
  between = [mesh_node.n[count.index], mesh_node.n[count.index + 1]]
  loss_db = 100
}`

func TestMeshGraphFramesAndMessages(t *testing.T) {
	const a, b, c = "mesh_node.n[0]", "mesh_node.n[1]", "mesh_node.n[2]"
	r := start(t, threeRelays)
	for _, name := range []string{a, b, c} {
		r.do("power_on node=" + name)
		r.run(4 * time.Second)
	}
	r.do("send from=" + a + " to=" + c + " packets=400 interval=10ms")
	r.run(3 * time.Second)
	place := func(name string) *MeshPlace { return r.byName[name].Mesh }
	if got := slices.Sorted(slices.Values(place(b).Neighbours)); !slices.Equal(got, []string{a, c}) || !place(a).Master || place(b).Master {
		t.Errorf("%+v and %+v", place(a), place(b))
	}
	if len(place(a).Frames) == 0 || slices.Contains(place(a).Frames, place(b).NodeID) {
		t.Errorf("the sender has the frames %v", place(a).Frames)
	}
	if f := r.Figures().Meshes[0]; f.Connected != 3 || f.Subnets != 1 || f.DynamicFrames == 0 || f.Blocks == 0 {
		t.Errorf("%+v", f)
	}

	var confirms []string
	heard := false
	for _, m := range r.Messages(Filter{Protocol: "son"}, keptMessages) {
		if x, _ := r.Message(m.ID); x.Clause.Clause == "" || x.Decoded == nil {
			t.Fatalf("%s is not explained: %s", m.Name, x.Error)
		}
		if m.Name == "SonRRCConnectionConfirm" {
			confirms = append(confirms, m.From, m.To)
		}
		heard = heard || m.From == c && slices.Equal(m.Neighbours, []string{b})
	}
	if !slices.Equal(confirms, []string{a, b, a, b, b, c}) || !heard {
		t.Errorf("confirms %v, and a broadcast with its receiver: %v", confirms, heard)
	}

	r.do("power_off node=" + c)
	r.run(3 * time.Second)
	if place(c) != nil || !slices.Equal(place(b).Neighbours, []string{a}) {
		t.Errorf("after a loss of power: %+v and %+v", place(c), place(b))
	}
}
