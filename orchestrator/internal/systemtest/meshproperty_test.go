package systemtest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"trunklab/internal/event"
)

// randomGraph is a tree with extra edges, so it is connected.
func randomGraph(draw *rand.Rand, nodes int) (edges [][2]int) {
	reach := 1 + draw.IntN(nodes)
	for i := 1; i < nodes; i++ {
		edges = append(edges, [2]int{max(i-1-draw.IntN(reach), 0), i})
	}
	for range draw.IntN(2 * nodes) {
		if a, b := draw.IntN(nodes), draw.IntN(nodes); a < b && !slices.Contains(edges, [2]int{a, b}) {
			edges = append(edges, [2]int{a, b})
		}
	}
	return edges
}

// settle runs until the graph has been one network for ten seconds, and returns when it became so.
func (g *graph) settle(members []int) time.Duration {
	g.t.Helper()
	const patience = 30 * time.Minute
	begin, since := g.Now(), g.Now()
	for g.Now() < since+10*s {
		if g.run(s); g.flaw(members...) != "" {
			if since = g.Now(); since > begin+patience {
				g.whole(members...)
			}
		}
		g.forget()
	}
	return since - begin
}

func TestRandomMeshesSettle(t *testing.T) {
	for seed := range seeds(6) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			draw := rand.New(rand.NewPCG(seed, 7))
			nodes := 2 + draw.IntN(31)
			if seed == 0 {
				nodes = 32
			}
			randomMesh(t, seed, draw, nodes)
		})
	}
}

func randomMesh(t *testing.T, seed uint64, draw *rand.Rand, nodes int) {
	// One node more has the wrong key.
	edges := append(randomGraph(draw, nodes), [2]int{draw.IntN(nodes), nodes})
	g := newGraph(t, seed, nodes+1, edges, map[int]string{-1: `cipher = "zuc"`, nodes: `key = "wrong"`})
	g.edges = edges[:len(edges)-1]
	members, together := draw.Perm(nodes), seed%2 == 0
	if !together && draw.IntN(2) == 0 {
		slices.Sort(members)
	}
	for _, i := range members {
		if g.on(i); !together {
			g.run(time.Duration(draw.IntN(5000)) * ms)
		}
	}
	g.on(nodes)
	formed := g.settle(members)

	for range 1 + draw.IntN(4) {
		i, e, d := draw.IntN(nodes), g.edges[draw.IntN(len(g.edges))], time.Duration(draw.IntN(20000))*ms
		if draw.IntN(2) == 0 {
			g.do("power_off node=%s graceful=%v", relay(i), draw.IntN(2) == 0)
			g.run(d + s)
			g.on(i)
		} else {
			g.path("cut", e[0], e[1])
			g.run(d)
			g.path("restore", e[0], e[1])
		}
		g.run(time.Duration(draw.IntN(5000)) * ms)
	}
	healed := g.settle(members)
	t.Logf("%d nodes, together %v: formed in %v, healed in %v", nodes, together, formed, healed)
	checkTraffic(g, draw, members)
	g.equal("size of the stranger's network", g.state(nodes).SubnetSize <= 1, true)
}

// checkTraffic fails if packets do not arrive, or if a conflict lasts for two seconds.
func checkTraffic(g *graph, draw *rand.Rand, members []int) {
	const packets = 100
	targets := members[:min(3, len(members)-1)]
	for i, to := range targets {
		g.send(members[i+1+draw.IntN(len(members)-i-1)], to, packets, 300, 100*ms)
	}
	ages := map[[3]int]int{}
	for range 100 {
		g.run(200 * ms)
		now := map[[3]int]int{}
		for _, c := range g.conflicts() {
			if now[c] = ages[c] + 1; now[c] > 10 {
				g.t.Fatalf("at %v nodes %d and %d still share frame %d", g.Now(), c[1], c[2], c[0])
			}
		}
		ages = now
	}
	g.whole(members...)
	for _, to := range targets {
		within(g.rig, "packets", g.received(to), packets*9/10, packets)
	}
	for _, d := range all[event.Discarded](g.rig, "") {
		g.equal("a loop", d.Cause == "it has made too many hops", false)
	}
}
