package systemtest

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/son"
)

// graph is a mesh whose nodes hear each other only along its edges.
type graph struct {
	*rig
	nodes int
	edges [][2]int
}

func relay(i int) string { return fmt.Sprint("mesh_node.n", i) }

// newGraph has every node off. Extra has attributes for single nodes and, at -1, for the
// mesh. At -2 it has the edges' loss.
func newGraph(t tester, seed uint64, nodes int, edges [][2]int, extra map[int]string) *graph {
	t.Helper()
	var b strings.Builder
	fmt.Fprintf(&b, "radio { model = \"matrix\" }\nmesh \"m\" {;%s;}\n", extra[-1])
	for i := range nodes {
		fmt.Fprintf(&b, "mesh_node \"n%d\" {;powered = false;%s;}\n", i, extra[i])
	}
	for i, e := range edges {
		fmt.Fprintf(&b, "link \"l%d\" {;between = [%s, %s];loss_db = %s;}\n", i, relay(e[0]), relay(e[1]), cmp.Or(extra[-2], "100"))
	}
	return &graph{load(t, seed, b.String()), nodes, edges}
}

func line(nodes int) (edges [][2]int) {
	for i := 1; i < nodes; i++ {
		edges = append(edges, [2]int{i - 1, i})
	}
	return edges
}

// grown is a graph whose nodes have been switched on one by one. Node 0 is its master.
func grown(t tester, nodes int, edges [][2]int, extra map[int]string) *graph {
	t.Helper()
	g := newGraph(t, 1, nodes, edges, extra)
	for i := range nodes {
		g.on(i)
		g.run(4 * s)
	}
	return g
}

func (g *graph) on(nodes ...int) {
	for _, i := range nodes {
		g.do("power_on node=%s", relay(i))
	}
}

func (g *graph) path(step string, a, b int) { g.do("%s between=%s,%s", step, relay(a), relay(b)) }

func (g *graph) send(from, to, packets, size int, interval time.Duration) {
	g.do("send from=%s to=%s packets=%d size=%d interval=%v", relay(from), relay(to), packets, size, interval)
}

// states returns what each node last reported.
func (g *graph) states() []event.MeshState {
	states := make([]event.MeshState, g.nodes)
	for i := range states {
		states[i] = g.meshStates[relay(i)]
	}
	return states
}

func (g *graph) state(i int) event.MeshState { return g.meshStates[relay(i)] }

func (g *graph) frames(i int) int { return bits.OnesCount32(g.state(i).Frames) }

// of returns the events of a type from one node.
func of[T event.Event](g *graph, i int) (found []T) {
	for _, e := range g.events {
		if v, ok := e.Event.(T); ok && e.Node == relay(i) {
			found = append(found, v)
		}
	}
	return found
}

func (g *graph) received(i int) int { return len(of[event.PacketReceived](g, i)) }

// said returns the messages of a type that a node sent.
func said[T son.Message](g *graph, i int) (found []T) {
	for _, m := range of[event.Message](g, i) {
		if v, err := son.Decode(son.Channel(m.Channel), m.Data); err != nil {
			g.t.Fatalf("%s: %v", m.Name, err)
		} else if v, ok := v.(T); ok {
			found = append(found, v)
		}
	}
	return found
}

// flaw says why some nodes, by default all, are not one settled network, or returns "".
func (g *graph) flaw(members ...int) string {
	if members == nil {
		for i := range g.nodes {
			members = append(members, i)
		}
	}
	masters, ids, first := 0, uint32(0), g.state(members[0])
	for _, i := range members {
		state := g.state(i)
		if !state.Connected || state.SubnetSize != len(members) || state.PCI != first.PCI || state.FrequencyMHz != first.FrequencyMHz || ids>>state.NodeID&1 != 0 {
			return fmt.Sprintf("node %d of %v is not in step: %+v", i, members, g.states())
		}
		if ids |= 1 << state.NodeID; state.Master {
			masters++
		}
	}
	if masters != 1 {
		return fmt.Sprintf("%d masters: %+v", masters, g.states())
	}
	for _, i := range members {
		if g.state(i).Frames&ids != 0 {
			return fmt.Sprintf("node %d uses another's fixed frame: %+v", i, g.states())
		}
	}
	return ""
}

func (g *graph) whole(members ...int) {
	g.t.Helper()
	if flaw := g.flaw(members...); flaw != "" {
		g.t.Fatalf("at %v %s", g.Now(), flaw)
	}
}

// conflicts returns each frame that two nodes hold within two hops, with the two.
func (g *graph) conflicts() (found [][3]int) {
	near := make([][]int, g.nodes)
	for _, e := range g.edges {
		if g.state(e[0]).Connected && g.state(e[1]).Connected {
			near[e[0]], near[e[1]] = append(near[e[0]], e[1]), append(near[e[1]], e[0])
		}
	}
	for i, around := range near {
		around = append(slices.Clone(around), i)
		for _, a := range around {
			for _, b := range around {
				for both := g.state(a).Frames & g.state(b).Frames; a < b && both != 0; both &= both - 1 {
					found = append(found, [3]int{bits.TrailingZeros32(both), a, b})
				}
			}
		}
	}
	return found
}

// splitPair makes two subnets of a line, by growing its halves while the edge between them is cut.
func splitPair(t tester, seed uint64, left, right int, extra map[int]string) *graph {
	g := newGraph(t, seed, left+right, line(left+right), extra)
	g.path("cut", left-1, left)
	for i := range g.nodes {
		g.on(i)
		g.run(4 * s)
	}
	return g
}
