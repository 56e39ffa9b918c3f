package lang

import (
	"fmt"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/security"
	"trunklab/internal/t1ap"
	"trunklab/topologies"
)

// base is a lab of five lines.
const base = `lab "x" {}
pds "core" {}
enb "north" {}
group "fire" {}
ue "crew" { count = 3 }
`

func loadText(src string, vars map[string]string) (*Lab, error) {
	l := newLoader(Options{Vars: vars})
	l.parse(source{name: "lab.hcl"}, []byte(src))
	return l.finish()
}

// lines lets a test write ";" for a new line.
func lines(src string) string { return strings.ReplaceAll(src, ";", "\n") }

func mustLoad(t testing.TB, src string) *Lab {
	t.Helper()
	lab, err := loadText(lines(src), nil)
	if err != nil {
		t.Fatal(err)
	}
	return lab
}

func same(t *testing.T, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{})); diff != "" {
		t.Error(diff)
	}
}

func TestDefaults(t *testing.T) {
	got := mustLoad(t, `lab "x" {};ue "a" { groups = [group.g] };enb "n" {};group "g" {};pds "core" {}`).Plan
	home, ip := ident.PLMN{MCC: "001", MNC: "01"}, netip.MustParseAddr
	t1 := plan.T1{Port: t1ap.Port, PPID: t1ap.PPID}
	k, opc := got.UEs[0].K, got.UEs[0].OPc
	groups := []plan.Group{{
		Modes: 0x80,
		Name:  "group.g", ID: "90000000001", Priority: 128, IdleTimeout: 10 * time.Second, TalkLimit: time.Minute,
		QueueLimit: 8, Address: ip("239.192.0.1"), Key: got.Groups[0].Key,
	}}
	want := &plan.Lab{
		Name: "x", Seed: 1, PLMN: home, Groups: groups,
		Radio: plan.Radio{Model: "urban", ShadowingDistanceM: 50, Fading: "none", Antennas: []plan.Antenna{
			{Node: "enb.n", HeightM: 30, GainDBi: 8, NoiseFigureDB: 5}, {Node: "ue.a", HeightM: 1.5, NoiseFigureDB: 9},
		}},
		PDSs: []plan.PDS{{
			Name: "pds.core", Powered: true, PLMN: home, Code: 1, Address: ip("10.200.0.1"), Gateway: ip("10.45.0.1"), T1: t1,
			DirectSetup: true, Integrity: security.AES, Cipher: security.Null, Groups: groups, TUN: true,
			Services: plan.Services{Priorities: plan.Priorities{Weights: map[string]int{"group": 1}}},
			Subscribers: []plan.Subscriber{{
				IMSI: "001010000000001", K: k, OPc: opc, Number: "70000000001", Address: ip("10.45.0.2"), Priority: 128,
				Groups: []ident.GroupID{"90000000001"},
			}},
		}},
		ENBs: []plan.ENB{{
			Name: "enb.n", Powered: true, PLMN: home, ID: 1, TAC: 1, Address: ip("10.200.0.2"), Core: ip("10.200.0.1"), T1: t1,
			Release: 2, Inactivity: 10 * time.Second, Integrity: security.AES,
			Cells: []plan.Cell{{
				Name: "n.a", ID: 0x101, PowerDBm: 46, GroupMCS: 7, TrunkingPagingCycle: 4, PagingCycle: 32,
				Cell: lte.Cell{Carrier: lte.Carrier{Band: 45, EARFCN: 46690}, PCI: 1, PRBs: 100, TDD: 1},
			}},
		}},
		UEs: []plan.UE{{Name: "ue.a", Powered: true, IMSI: "001010000000001", Home: home, K: k, OPc: opc, Release: 2, PowerDBm: 23, BlindDecoding: 1, TUN: true}},
	}
	local := want.PDSs[0]
	local.Address, local.TUN, local.Isolated = want.ENBs[0].Address, false, true
	want.ENBs[0].FailSoft = &local
	same(t, got, want)
	if k == opc || k == (security.Key{}) {
		t.Errorf("K %x, OPc %x", k, opc)
	}
}

func TestAllocationAvoidsLaterExplicitValues(t *testing.T) {
	p := mustLoad(t, `lab "x" { plmn = "460-00" };pds "c" {};ue "a" {};group "a" {};enb "a" {}
		ue "b" {;imsi = "460000000000001";number = "70000000001";address = "10.45.0.2";}
		group "b" {;id = "90000000001";address = "239.192.0.1";};group "z" { id = "00000000007" }
		enb "b" {;id = 1;address = "10.200.0.1";cell "a" { pci = 1 };}`).Plan
	s := p.PDSs[0].Subscribers[0]
	same(t, fmt.Sprintln(p.PLMN, s.IMSI, s.Number, s.Address, p.Groups[0].ID, p.Groups[0].Address, p.Groups[2].ID, p.PDSs[0].Address, p.ENBs[0].ID, p.ENBs[0].Cells[0].PCI),
		"460-00 460000000000002 70000000002 10.45.0.3 90000000002 239.192.0.2 00000000007 10.200.0.2 2 2\n")
}

func TestAttachFailuresCanBeStaged(t *testing.T) {
	p := mustLoad(t, `lab "x" { plmn = "310-410" };pds "c" {}
		ue "key" { sim_key = "000102030405060708090a0b0c0d0e0f" }
		ue "stranger" { subscribed = false }
		ue "foreign" { imsi = "460001234567890" }
		ue "roamer" { home_plmn = "460-01" }
		ue "local" { imsi = "310410123456789" }`).Plan
	subscribers := p.PDSs[0].Subscribers
	if len(subscribers) != 4 || subscribers[0].K == p.UEs[0].K || p.UEs[0].K[15] != 15 || subscribers[1].IMSI != p.UEs[2].IMSI {
		t.Errorf("%+v", subscribers)
	}
	same(t, fmt.Sprintln(p.UEs[0].IMSI, p.UEs[2].Home, p.UEs[3].IMSI[:5], p.UEs[4].Home), "310410000000001 460-00 46001 310-410\n")
}

func TestCellsOfOneENBDoNotOverlap(t *testing.T) {
	for cells, want := range map[string]string{
		`cell "a" { band = 59 }`:                                               "59/54300/50",
		`cell "a" { bandwidth_mhz = 1.4 }`:                                     "59/54300/6",
		`cell "a" { earfcn = 46640 }`:                                          "45/46640/50",
		`cell "a" {};cell "b" {};cell "c" {}`:                                  "45/46690/100 59/54250/50 59/54350/50",
		`cell "a" { band = 45 };cell "b" { band = 45 }`:                        "45/46640/50 45/46740/50",
		`cell "a" { band = 59 };cell "b" {;earfcn = 54225;bandwidth_mhz = 5;}`: "59/54300/50 59/54225/25",
	} {
		var got []string
		for _, c := range mustLoad(t, `lab "x" {};pds "c" {};enb "n" {;`+cells+`;}`).Plan.ENBs[0].Cells {
			got = append(got, fmt.Sprintf("%d/%d/%d", c.Carrier.Band, c.Carrier.EARFCN, c.PRBs))
		}
		same(t, strings.Join(got, " "), want)
	}
}

func TestNeighboursDifferModulo3(t *testing.T) {
	enbs := mustLoad(t, `lab "x" {};pds "c" {};enb "n" {;count = 30;position = [1000 * count.index, 0];}`).Plan.ENBs
	seen := map[int]bool{}
	for i, e := range enbs {
		pci := e.Cells[0].PCI
		if seen[pci] || i > 0 && pci%3 == enbs[i-1].Cells[0].PCI%3 {
			t.Errorf("%s has PCI %d", e.Cells[0].Name, pci)
		}
		seen[pci] = true
	}
}

func TestReferencesInAnyOrder(t *testing.T) {
	p := mustLoad(t, `link "l" {;between = [ue.b[1], enb.n];loss_db = local.loss;}
		ue "b" {;count = length(group.g);groups = concat(ue.a.groups, group.g);position = [enb.n.position[0] + count.index, 0];}
		ue "a" { groups = [group.g[1]] };locals { loss = 10 * var.n };group "g" { count = var.n };ue "none" { count = 0 }
		enb "n" {;position = [7, 0];pds = pds.c[1];};variable "n" { default = 2 };lab "x" {}
		pds "c" {;count = 2;t1 { port = 5000 + count.index };}`).Plan
	same(t, p.Radio.Links, []plan.Link{{Between: [2]string{"ue.b[1]", "enb.n"}, LossDB: 20}})
	same(t, p.Radio.Antennas[2].Position, [2]float64{8, 0})
	same(t, p.PDSs[0].Subscribers[0].Groups, []ident.GroupID{"90000000002", "90000000001"})
	same(t, []any{p.ENBs[0].Core, p.ENBs[0].T1.Port}, []any{p.PDSs[1].Address, uint16(5001)})
}

func TestVariables(t *testing.T) {
	src := lines(`lab "x" {;plmn = var.plmn;seed = var.seed + 1;};variable "plmn" {};variable "seed" { default = 1 }
		variable "at" {;type = list(number);default = [0, 0];};variable "imsi" { default = null }
		ue "a" {;position = var.at;imsi = var.imsi;}`)
	lab, err := loadText(src, map[string]string{"plmn": "460-00", "seed": "41", "at": "[3, 4]", "imsi": "001019"})
	if err != nil {
		t.Fatal(err)
	}
	p := lab.Plan
	same(t, fmt.Sprintln(p.PLMN, p.Seed, p.Radio.Antennas[0].Position, p.UEs[0].IMSI), "460-00 42 [3 4] 001019\n")
	for name, want := range map[string]string{"seed": "must be of type number", "at": "must be written in HCL"} {
		_, err := loadText(src, map[string]string{"plmn": "460-00", name: "many"})
		wantError(t, err, want)
	}
}

func TestSteps(t *testing.T) {
	lab := mustLoad(t, base+`scenario "s" {;duration = "9s"
		step "ptt" {;count = 2;at = "${2 - count.index}s";ue = ue.crew[0];group = group.fire;hold = "1s";emergency = count.index == 0;}
		step "send" {;at = "4s";from = pds.core;to = ue.crew[1];}
		step "send" {;at = "5s";from = ue.crew[1];to = pds.core;packets = 5;size = 9;interval = "1s";}
		step "power_off" {;at = "6s";node = ue.crew[2];graceful = true;}
		step "power_off" {;at = "7s";node = enb.north;}
		step "power_on" {;at = "8s";node = enb.north;};}`)
	const s, fire = time.Second, "90000000001"
	same(t, lab.Scenarios[0].Actions, []plan.Action{
		{At: 1 * s, Node: "ue.crew[0]", Command: node.PressKey{Group: fire}},
		{At: 2 * s, Node: "ue.crew[0]", Command: node.ReleaseKey{Group: fire}},
		{At: 2 * s, Node: "ue.crew[0]", Command: node.PressKey{Group: fire, Emergency: true}},
		{At: 3 * s, Node: "ue.crew[0]", Command: node.ReleaseKey{Group: fire}},
		{At: 4 * s, Node: "pds.core", Command: node.SendTraffic{To: netip.MustParseAddr("10.45.0.3"), Packets: 1, Size: 100, Interval: s / 50}},
		{At: 5 * s, Node: "ue.crew[1]", Command: node.SendTraffic{To: netip.MustParseAddr("10.45.0.1"), Packets: 5, Size: 9, Interval: s}},
		{At: 6 * s, Node: "ue.crew[2]", Command: node.Shutdown{}},
		{At: 6*s + node.ShutdownTime, Node: "ue.crew[2]", PowerOff: true},
		{At: 7 * s, Node: "enb.north", PowerOff: true},
		{At: 8 * s, Node: "enb.north", PowerOn: true},
	})
}

func TestSingleStep(t *testing.T) {
	lab := mustLoad(t, base+`locals { last = ue.crew[2] }`)
	got, err := lab.Step("ptt", map[string]string{"ue": "local.last", "group": "group.fire", "hold": "2s"})
	if err != nil {
		t.Fatal(err)
	}
	same(t, got, []plan.Action{
		{Node: "ue.crew[2]", Command: node.PressKey{Group: "90000000001"}},
		{At: 2 * time.Second, Node: "ue.crew[2]", Command: node.ReleaseKey{Group: "90000000001"}},
	})
	for _, c := range [][4]string{
		{"pwer_on", "node", "enb.north", `Did you mean "power_on"?`},
		{"power_on", "nod", "enb.north", `Did you mean "node"?`},
		{"power_on", "node", "enb.nort", `Did you mean "north"?`},
		{"power_on", "node", "enb.", "attribute node:1: "},
		{"power_on", "at", "1s", `needs the attribute "node"`},
	} {
		_, err := lab.Step(c[0], map[string]string{c[1]: c[2]})
		wantError(t, err, c[3])
	}
}

func inFolder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.Mkdir("sub", 0o777); err != nil {
		t.Fatal(err)
	}
	for name, src := range files {
		if err := os.WriteFile(name, []byte(lines(src)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestIncludes(t *testing.T) {
	inFolder(t, map[string]string{
		"top.hcl":   `lab "top" {;include = ["sub/a.hcl", "sub\\b.hcl", "single-site"];seed = 3;};variable "radios" { default = 2 };radio { model = "rural" }`,
		"sub/a.hcl": `lab "a" {;include = ["b.hcl"];seed = 2;plmn = "460-00";};radio {;model = "matrix";shadowing_db = 4;}`,
		"sub/b.hcl": `ue "extra" { groups = [group.team] };scenario "mine" { duration = "1s" }`,
		"one.hcl":   `lab "one" { include = ["sub/2.hcl"] }`,
		"sub/2.hcl": `lab "two" { include = ["../one.hcl"] }`,
		"typo.hcl":  `lab "typo" { include = ["single_site"] }`,
		"twice.hcl": `lab "twice" { include = ["single-site"] };pds "core" {}`,
		"huge.hcl":  strings.Repeat("#", maxFileSize+1),
	})
	lab, err := Load("top.hcl", Options{})
	if err != nil {
		t.Fatal(err)
	}
	p := lab.Plan
	same(t, fmt.Sprintln(p.Name, p.Seed, p.PLMN, p.Radio.Model, p.Radio.ShadowingDB, len(p.UEs), len(lab.Scenarios), lab.Scenarios[0].Name), "top 3 460-00 rural 4 3 1 mine\n")
	for path, want := range map[string]string{
		"one.hcl":   "2.hcl -> one.hcl",
		"typo.hcl":  `Did you mean "single-site"?`,
		"twice.hcl": "twice.hcl:2: pds.core is already declared at single-site:",
		"huge.hcl":  "larger than 4 MiB",
		"top":       `Did you mean "top.hcl"?`,
	} {
		_, err := Load(path, Options{})
		wantError(t, err, want)
	}
}

func TestEncodingsGiveTheSameLab(t *testing.T) {
	src := lines(`lab "消防" { plmn = "460-00" };# 注释;group "一队" {};ue "队长" { groups = [group.一队] };`)
	want := mustLoad(t, src).Plan
	for _, enc := range []encoding.Encoding{
		unicode.UTF8BOM, simplifiedchinese.GB18030,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		saved, _ := enc.NewEncoder().String(strings.ReplaceAll(src, "\n", "\r\n"))
		lab, err := loadText(saved, nil)
		if err != nil {
			t.Fatal(err)
		}
		same(t, lab.Plan, want)
	}
}

const crowd = `lab "x" {};pds "c" {};group "g" { count = 500 };enb "n" {;count = 100;position = [1000 * count.index, 0];}
	locals { xs = [for i in range(10000) : 10 * i] }
	ue "u" {;count = length(local.xs);position = [element(local.xs, count.index), max(local.xs...)];groups = [group.g[count.index % length(group.g)]];}
	scenario "s" {;duration = "9s"
	step "send" {;count = length(ue.u);at = "${count.index % 1000}ms";from = pds.c;to = element(ue.u, count.index);}
	assert { condition = alltrue([for u in ue.u : u.attached]) && sum(ue.u[*].packets_received) == length(ue.u) };}`

func TestTenThousandUEs(t *testing.T) {
	lab := mustLoad(t, crowd)
	distinct := map[any]bool{}
	for _, s := range lab.Plan.PDSs[0].Subscribers {
		distinct[s.IMSI], distinct[s.Number], distinct[s.Address], distinct[s.K] = true, true, true, true
	}
	same(t, []int{len(distinct), len(lab.Scenarios[0].Actions)}, []int{40_000, 10_000})
}

func BenchmarkLoadTenThousandUEs(b *testing.B) {
	for b.Loop() {
		mustLoad(b, crowd)
	}
}

func TestBuiltInTopologiesLoad(t *testing.T) {
	village := map[string]string{"ues": "10", "calls": "2"}
	for _, name := range topologies.Names() {
		if lab, err := Load(name, Options{Vars: village}); err != nil || lab.Plan.Name != name || len(lab.Scenarios) == 0 {
			t.Errorf("%s: %v", name, err)
		}
	}
}
