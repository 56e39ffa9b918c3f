package containers

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/internal/testtool"
)

const chain = `
lab "chain" {}
radio { model = "matrix" }
mesh "m" { cipher = "zuc" }
mesh_node "n" {
  count   = %d
  powered = false
}
link "hop" {
  count   = %d
  between = [mesh_node.n[count.index], mesh_node.n[count.index + 1]]
  loss_db = 100
}`

// grow switches the mesh nodes on, each when the one before is in a network.
func (l *liveLab) grow(p *plan.Lab) {
	for _, n := range p.MeshNodes {
		l.do(plan.Action{Node: n.Name, PowerOn: true})
		l.await(n.Name, "mesh_joined", 1)
	}
}

func TestPingAndIperfCrossFourHopsOfAMesh(t *testing.T) {
	require(t)
	testtool.Require(t, "ping")
	testtool.Require(t, "iperf3")
	t.Parallel()
	p := load(t, fmt.Sprintf(chain, 5, 4))
	l := up(t, private, p)
	l.grow(p)
	near, far := p.MeshNodes[0], p.MeshNodes[4]
	t.Log(l.exec(near.Name, "ping", "-c", "3", "-w", "120", "-M", "do", "-s", "1472", far.Address.String()))

	server, _ := l.spawn(far.Name, "iperf3", "--server", "--one-off")
	eventually(t, "iperf3 to listen", func() bool {
		v4, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/tcp", server.Process.Pid))
		v6, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/tcp6", server.Process.Pid))
		return strings.Contains(string(v4)+string(v6), ":1451 ")
	})
	// In reverse, the client counts what it has received.
	const size = 256 << 10
	var report struct {
		End struct {
			Received struct{ Bytes int } `json:"sum_received"`
		}
	}
	must(t, json.Unmarshal([]byte(l.exec(near.Name, "iperf3", "--client", far.Address.String(), "--reverse", "--bytes", fmt.Sprint(size), "--json")), &report))
	if report.End.Received.Bytes < size {
		t.Errorf("%d bytes arrived", report.End.Received.Bytes)
	}
	busy := l.find(func(r event.Record) bool {
		state, ok := r.Event.(event.MeshState)
		return ok && r.Node == p.MeshNodes[2].Name && state.Frames != 0
	})
	if len(busy) == 0 {
		t.Error("the node in the middle took no dynamic frame")
	}
}

const meshedSite = `
pds "core" {}
enb "north" {}
ue "a" { powered = false }
link "a" {
  between = [ue.a, enb.north]
  loss_db = 100
}
backhaul "core" {
  node      = pds.core
  mesh_node = mesh_node.n[0]
}
backhaul "north" {
  node      = enb.north
  mesh_node = mesh_node.n[2]
  wired     = %v
}`

func TestRealSCTPAndGTPCrossAMesh(t *testing.T) {
	require(t)
	testtool.Require(t, "ping")
	t.Parallel()
	for _, wired := range []bool{true, false} {
		t.Run(fmt.Sprint("wired=", wired), func(t *testing.T) {
			t.Parallel()
			p := load(t, fmt.Sprintf(chain+meshedSite, 3, 2, wired))
			l := up(t, private, p)
			if wired {
				l.await("enb.north", "interface", 2)
				l.do(plan.Action{Node: "enb.north", Path: &plan.Path{Peer: "pds.core", Cut: true}})
			}
			// fail_soft events come in pairs: it begins, and it ends.
			l.await("enb.north", "fail_soft", 1)
			l.grow(p)
			l.await("enb.north", "fail_soft", 2)
			l.do(plan.Action{Node: "ue.a", PowerOn: true})
			l.await("ue.a", "registered", 1)
			gateway := p.PDSs[0].Gateway.String()
			l.exec("ue.a", "ping", "-c", "1", "-w", "120", "-M", "do", "-s", "1372", gateway)

			l.do(plan.Action{Node: "enb.north", Path: &plan.Path{Peer: "pds.core"}}, plan.Action{Node: "mesh_node.n[1]", PowerOff: true})
			if l.await("mesh_node.n[1]", "power", 2); wired {
				l.exec("ue.a", "ping", "-c", "1", "-w", "120", gateway)
			} else {
				l.await("enb.north", "fail_soft", 3)
			}
		})
	}
}
