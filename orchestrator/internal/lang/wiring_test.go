package lang

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"testing"

	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/security"
)

func TestHostBlocks(t *testing.T) {
	p := mustLoad(t, base+`logs {;endpoint = "http://localhost:3100/loki/api/v1/push";labels = { team = "a" };}
		ue "crowd" { count = 17 };ue "forced" {;count = 17;tun = true;}
		publish "web" {;node = ue.crew[0];port = 80;}
		publish "media" {;node = pds.core;port = 80;protocol = "udp";listen = "0.0.0.0:8080";}
		interface "bench" { host = "eth1" }`).Plan
	same(t, p.Logs, &plan.Logs{Endpoint: "http://localhost:3100/loki/api/v1/push", Labels: map[string]string{"team": "a"}})
	same(t, fmt.Sprint(p.Published), "[{publish.web ue.crew[0] 80 tcp 127.0.0.1:80} {publish.media pds.core 80 udp 0.0.0.0:8080}]")
	same(t, p.Interfaces, []plan.Interface{{Name: "interface.bench", Host: "eth1"}})
	same(t, []bool{p.PDSs[0].TUN, p.UEs[0].TUN, p.UEs[3].TUN, p.UEs[20].TUN}, []bool{true, true, false, true})
}

func TestTrunkingAttributes(t *testing.T) {
	p := mustLoad(t, `lab "x" {};pds "c" {;multicast = true;direct_setup = false;}
		group "a" { cipher = "zuc" };group "b" {};ue "u" {;release = 1;blind_decoding = 2;}
		enb "e" {;release = 1;cell "a" {;group_scheduling = "semi_persistent";paging_cycle = "2560ms";};}
		enb "f" { fail_soft = false }`).Plan
	c, local := p.ENBs[0].Cells[0], p.ENBs[0].FailSoft
	same(t, []any{p.PDSs[0].Multicast, p.PDSs[0].DirectSetup, p.Groups[0].Cipher, p.UEs[0].BlindDecoding, c.GroupSPS, c.PagingCycle},
		[]any{true, false, security.ZUC, 2, true, 256})
	if p.Groups[0].Key == p.Groups[1].Key || p.ENBs[1].FailSoft != nil || local.Address != p.ENBs[0].Address || &local.Subscribers[0] != &p.PDSs[0].Subscribers[0] {
		t.Errorf("groups %+v, local core %+v", p.Groups, local)
	}
}

// neighboursOf returns the eNB identities in the table of an eNB's first cell.
func neighboursOf(e plan.ENB) string {
	var ids []uint32
	for _, n := range e.Cells[0].Neighbours {
		ids = append(ids, n.ID>>8)
	}
	return fmt.Sprint(ids)
}

func TestNeighbourTables(t *testing.T) {
	p := mustLoad(t, `lab "x" {};pds "c" { count = 2 }
		enb "n" {;count = 30;pds = pds.c[count.index == 1 ? 1 : 0];position = [1000 * count.index, 0];}
		enb "twin" {;pds = pds.c[1];position = [1000, 0];cell "a" {};cell "b" {};}`).Plan
	same(t, neighboursOf(p.ENBs[3]), "[3 5 6 1 7 8 9 10 11 12 13 14 15 16 17 18]")
	same(t, neighboursOf(p.ENBs[30]), "[31 2]")

	p = mustLoad(t, `lab "x" {};pds "c" {};radio { model = "matrix" };enb "n" { count = 4 };ue "u" {}
		link "l" {;count = 3;between = [enb.n[count.index], ue.u];loss_db = 100 - count.index;}`).Plan
	same(t, neighboursOf(p.ENBs[0])+neighboursOf(p.ENBs[3]), "[3 2][]")
}

// single compiles a step from JSON.
func single(t *testing.T, kind, attributes string) []plan.Action {
	t.Helper()
	var decoded map[string]any
	if err := json.Unmarshal([]byte(attributes), &decoded); err != nil {
		t.Fatal(err)
	}
	actions, err := mustLoad(t, base).StepJSON(kind, decoded)
	if err != nil {
		t.Fatal(err)
	}
	return actions
}

func TestStepsFromJSON(t *testing.T) {
	for _, c := range []struct {
		kind, attributes string
		want             node.Command
	}{
		{"reset", `{"node": "pds.core", "group": null}`, node.Reset{}},
		{"reset", `{"node": "enb.north", "group": "group.fire"}`, node.Reset{Group: "90000000001"}},
		{"configure", `{"node": "enb.north", "name": "Hill 2", "tac": 7}`, node.Configure{Name: "Hill 2", TAC: 7}},
		{"send", `{"from": "pds.core", "to": "group.fire", "interval": "1ms"}`, node.SendTraffic{To: netip.MustParseAddr("239.192.0.1"), Packets: 1, Size: 100, Interval: 1e6}},
	} {
		same(t, single(t, c.kind, c.attributes)[0].Command, c.want)
	}
}

func TestMovesAndPaths(t *testing.T) {
	same(t, single(t, "move", `{"node": "ue.crew[1]", "to": [800, -1.5], "speed": 30}`),
		[]plan.Action{{Node: "ue.crew[1]", Move: &plan.Move{To: [2]float64{800, -1.5}, Speed: 30}}})
	same(t, single(t, "cut", `{"between": "ue.crew[1],enb.north", "at": "1s"}`),
		[]plan.Action{{At: 1e9, Node: "ue.crew[1]", Path: &plan.Path{Peer: "enb.north", Cut: true}}})
	same(t, single(t, "restore", `{"between": ["pds.core", "enb.north"]}`)[0].Path, &plan.Path{Peer: "enb.north"})
	same(t, single(t, "impair", `{"between": ["pds.core", "enb.north"], "delay": "5ms", "jitter": "1ms", "loss": 0.1, "rate_kbps": 64}`)[0].Path,
		&plan.Path{Peer: "enb.north", Impair: &plan.Impairment{Delay: 5e6, Jitter: 1e6, Loss: 0.1, Rate: 64000}})
}
