package systemtest

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"trunklab/internal/event"
	"trunklab/internal/pdu"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fault"
)

var everyFault = flag.Bool("every-fault", false, "try each kind of fault on each message, not a sample")

const tamperLab = `
pds "core" {}
enb "site" {; count = 2; pds = pds.core; position = [800 * count.index, 0]; cell "a" {}; }
group "fire" {}
ue "crew" {; count = 2; position = [200, 100 * count.index]; groups = [group.fire]; }
dispatcher "desk" {; pds = pds.core; groups = [group.fire]; }
`

const tamperMesh = `
mesh "m" {}
mesh_node "n" {; count = 2; mesh = mesh.m; position = [300 * count.index, 0]; }
`

// busyDay attaches, talks, calls, hands over and detaches.
func (r *rig) busyDay() {
	r.do("ptt at=1s ue=ue.crew[0] group=group.fire hold=500ms")
	r.do("move at=1200ms node=ue.crew[0] to=470,0")
	r.do("text at=1500ms from=dispatcher.desk to=group.fire body=hello")
	r.do("call at=2s from=ue.crew[0] to=ue.crew[1] hold=500ms")
	r.do("power_off at=3s node=ue.crew[1] graceful=true")
	r.run(4 * s)
}

func sentOnABusyDay(t *testing.T) map[string]event.Message {
	r := load(t, 1, tamperLab)
	r.busyDay()
	sent := map[string]event.Message{}
	for _, m := range all[event.Message](r, "") {
		sent[m.Protocol+"."+m.Name] = m
	}
	if len(sent) < 50 {
		t.Fatalf("only %d kinds of message were sent", len(sent))
	}
	return sent
}

// A message that some code sends without passing the tap would never be hit.
func TestFaultsReachEveryMessage(t *testing.T) {
	t.Parallel()
	for source, play := range map[string]func(*rig){tamperLab: (*rig).busyDay, tamperMesh: func(r *rig) { r.run(15 * s) }} {
		plain, tapped := load(t, 1, source), load(t, 1, source)
		play(plain)
		protocols := map[string]bool{}
		for _, m := range all[event.Message](plain, "") {
			protocols[m.Protocol] = true
		}
		for p := range protocols {
			tapped.do("corrupt message=%s.* mask=00 duration=1h", p)
		}
		play(tapped)
		for _, m := range all[event.Message](tapped, "") {
			if m.Faults == "" {
				t.Fatalf("%s.%s passed no tap", m.Protocol, m.Name)
			}
		}
		if !reflect.DeepEqual(plain.blocks, tapped.blocks) || !reflect.DeepEqual(plain.packets, tapped.packets) {
			t.Error("a fault that alters no bit changed the run")
		}
	}
}

func TestNodesSurviveEachFault(t *testing.T) {
	t.Parallel()
	sent := sentOnABusyDay(t)
	steps := []string{"drop", "delay by=700ms", "duplicate interval=30ms", "reorder limit=200ms", "corrupt bits=2", "corrupt truncate=1"}
	for i, name := range slices.Sorted(maps.Keys(sent)) {
		for j, step := range steps {
			kind, _, _ := strings.Cut(step, " ")
			if fault.Obstacle(kind, sent[name].Channel) != "" || !*everyFault && (i%2 != 0 || i/2%len(steps) != j) {
				continue
			}
			t.Run(name+" "+step, func(t *testing.T) {
				r := load(t, 1, tamperLab)
				r.do("%s message=%s times=3", step, name)
				// Some messages have only one octet, and some a fixed size.
				if r.busyDay(); len(all[event.FaultHit](r, "")) == 0 && step != "corrupt truncate=1" {
					t.Error("the fault never matched")
				}
			})
		}
	}
}

func TestJSONOfEveryMessageGivesItsBytes(t *testing.T) {
	t.Parallel()
	for name, m := range sentOnABusyDay(t) {
		if m.Protocol == "sip" && !utf8.Valid(m.Data) {
			continue // JSON cannot hold a binary body.
		}
		codec := pdu.Codec{Protocol: m.Protocol, Channel: m.Channel}
		decoded, err := codec.Decode(m.Data)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		text, _ := json.Marshal(decoded.Tree())
		if data, err := codec.FromJSON(string(text)); err != nil || !slices.Equal(data, m.Data) {
			t.Errorf("%s: %s gives %q, %v; want %q", name, text, data, err, m.Data)
		}
	}
}

func TestFaultsCountAcrossNodesAndSkip(t *testing.T) {
	r := load(t, 1, tamperLab)
	r.do("drop message=t1ap.SetupRequest skip=1 times=2")
	r.run(30 * s)
	var got []string
	for _, m := range r.messages("enb", "t1ap.SetupRequest") {
		got = append(got, m.Faults)
	}
	if want := []string{"", plan.Drop, plan.Drop, ""}; !slices.Equal(got, want) {
		t.Errorf("the requests met %q, want %q", got, want)
	}
}

func TestReorderSwapsTwoPackets(t *testing.T) {
	order := func(step string) (sizes []int) {
		r := start(t, tamperLab)
		r.forget()
		r.do("%s message=gtpu.GPDU", step)
		for i := range 3 {
			r.do("send at=%dms from=ue.crew[0] to=pds.core size=%d", 50*i, 100+i)
		}
		r.run(s)
		for _, p := range all[event.PacketReceived](r, "pds") {
			sizes = append(sizes, p.Size-100)
		}
		return sizes
	}
	for step, want := range map[string]string{
		"reorder": "[1 0 2]", "delay by=200ms": "[1 2 0]", "duplicate": "[0 0 1 2]", "drop duration=80ms": "[2]", "change set={teid=0}": "[1 2]",
	} {
		if got := fmt.Sprint(order(step)); got != want {
			t.Errorf("%s: the packets arrive as %s, want %s", step, got, want)
		}
	}
}

func TestInjectionCrossesTheAir(t *testing.T) {
	r := start(t, tamperLab)
	r.forget()
	r.do("inject from=enb.site[0] to=ue.crew[1] protocol=rrc hex=2802") // RRCConnectionRelease
	r.do("inject from=ue.crew[0] to=enb.site[0] protocol=rrc hex=ff")
	r.do("inject from=ue.crew[0] to=pds.core protocol=nas hex=07ff")
	r.do("inject from=enb.site[1] to=ue.crew[0] protocol=rrc hex=2802")
	r.run(200 * ms)
	if len(all[event.RRCState](r, "ue.crew[1]")) != 1 || len(all[event.RRCState](r, "ue.crew[0]")) != 0 {
		t.Error("the release did not reach its UE, and that alone")
	}
	if len(all[event.BadPDU](r, "enb.site[0]")) != 1 || len(r.messages("pds", "nas.EMMStatus")) != 1 {
		t.Error("the eNB or the core did not notice its undecodable message")
	}
	if w := all[event.Warning](r, "enb.site[1]"); len(w) != 1 || !strings.Contains(w[0].Text, "nothing was injected") {
		t.Errorf("an eNB that does not serve the UE warned %v", w)
	}
}

func TestMeshFaults(t *testing.T) {
	r := load(t, 1, tamperMesh)
	r.do("drop message=son.SonRRCConnectionConfirm")
	r.run(30 * s)
	if n := len(r.messages("", "son.SonRRCConnectionConfirm")); n != 2 || r.meshStates["mesh_node.n[1]"].SubnetSize != 2 {
		t.Fatalf("%d confirmations, and the node is in %+v", n, r.meshStates["mesh_node.n[1]"])
	}
	r.do("inject from=mesh_node.n[0] to=mesh_node.n[1] protocol=son hex=ff")
	if r.run(2 * s); len(all[event.BadPDU](r, "mesh_node.n[1]")) != 1 {
		t.Error("the injected message did not arrive")
	}
}

// These come before the security mode, so nothing shows that they were damaged.
func TestUERefusedForADamagedMessageSaysSoAndReturns(t *testing.T) {
	for _, damage := range []string{"AttachRequest offset=9", "AuthenticationRequest offset=9", "AuthenticationResponse offset=5"} {
		r := load(t, 1, `
pds "core" {}
enb "site" {; pds = pds.core; position = [0, 0]; cell "a" {}; }
ue "u" {; position = [200, 0]; timers = { t3247 = "8s" }; }`)
		r.do("corrupt mask=01 message=nas.%s", damage)
		r.run(18 * s)
		within(r, damage+": registration", when[event.Registered](r, "ue.u", nil), 8*s, 17*s)
		if failed := all[event.AttachFailed](r, "ue.u"); len(failed) != 1 || !strings.Contains(failed[0].Detail, "t3247 (8s to 16s)") {
			t.Errorf("%s: the UE reported %+v", damage, failed)
		}
	}
}

// onAir returns when the cells sent blocks of a kind.
func (r *rig) onAir(kind phy.Kind) (times []time.Duration) {
	for _, b := range r.blocks {
		if b.Kind == kind && !b.MIB {
			times = append(times, b.Subframe.Start())
		}
	}
	return times
}

func TestLatePagingTakesTheNextOccasion(t *testing.T) {
	paged := func(step string) *rig {
		r := startTwo(t, options{})
		r.forget()
		if step != "" {
			r.do("%s message=rrc.Paging from=enb.west", step)
		}
		r.do("drop message=rrc.Paging from=enb.east duration=1h")
		r.do("send at=10ms from=ue.talker to=ue.listener packets=1")
		r.run(1500 * ms)
		r.equal("packets after "+step, len(all[event.PacketReceived](r, "ue.listener")), 1)
		return r
	}
	const cycle = 320 * ms
	own := paged("").onAir(phy.Paging)[0]
	r := paged("delay by=400ms")
	r.equal("delayed", r.onAir(phy.Paging), []time.Duration{own + 2*cycle})
	r.equal("duplicated", paged("duplicate").onAir(phy.Paging), []time.Duration{own, own + cycle})
}

func TestTrunkingPagingIsReordered(t *testing.T) {
	r := startTwo(t, options{})
	r.forget()
	r.do("drop message=rrc.TrunkingPaging from=enb.east duration=1h")
	r.do("reorder message=rrc.TrunkingPaging from=enb.west")
	r.talk(s)
	r.run(2 * s)
	sent := r.messages("enb.west", "rrc.TrunkingPaging")
	r.equal("faults", []string{sent[0].Faults, sent[1].Faults}, []string{"", "reorder"})
	r.equal("blocks", len(r.onAir(phy.TrunkingPaging)), len(sent))
	r.some("frames", r.heard("ue.listener"))
	r.clean()
}

func TestCCCHMessagesAreDelayedAndDuplicated(t *testing.T) {
	attach := func(step string) (*rig, time.Duration) {
		r := load(t, 1, `pds "core" {};enb "site" {};ue "u" { position = [200, 0] }`)
		r.do("%s", step)
		r.run(2 * s)
		r.clean()
		r.equal("registrations after "+step, len(all[event.Registered](r, "ue.u")), 1)
		return r, when[event.RRCState](r, "ue.u", nil)
	}
	plain, connected := attach("corrupt mask=00 message=rrc.RRCConnectionSetup")
	r, late := attach("delay by=30ms message=rrc.RRCConnectionSetup")
	r.equal("a set-up in time", []any{late - connected, len(all[event.Preamble](r, ""))}, []any{30 * ms, 1})
	// These miss the contention resolution, and the UE's next attempt succeeds.
	for _, step := range []string{"delay by=100ms message=rrc.RRCConnectionSetup", "delay by=10ms message=rrc.RRCConnectionRequest"} {
		r, late = attach(step)
		within(r, step, late-connected, 64*ms, 120*ms)
	}
	setups := func(r *rig) (n int) {
		setup := r.messages("enb.site", "rrc.RRCConnectionSetup")[0].Data
		for _, b := range r.blocks {
			if bytes.Contains(b.Data, setup) {
				n++
			}
		}
		return n
	}
	r, _ = attach("duplicate message=rrc.RRCConnectionSetup")
	r.equal("set-ups on the air", setups(r), setups(plain)+1)
}
