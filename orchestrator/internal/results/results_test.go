package results

import (
	"slices"
	"testing"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"pgregory.net/rapid"

	"trunklab/internal/event"
	"trunklab/internal/plan"
)

const fire = "90000000001"

func newCollector() *Collector {
	return New(&plan.Lab{
		PDSs: []plan.PDS{{Name: "pds.core"}},
		ENBs: []plan.ENB{{Name: "enb.north", Cells: []plan.Cell{{Name: "north.a", ID: 256}}}},
		UEs:  []plan.UE{{Name: "ue.chief"}, {Name: "ue.crew[0]"}, {Name: "ue.crew[1]"}},
	})
}

// feed gives the collector a node's events, 10 ms apart.
func feed(c *Collector, node string, events ...event.Event) {
	for i, e := range events {
		c.Observe(event.Record{Time: time.Duration(i) * 10 * time.Millisecond, Node: node, Event: e})
	}
}

func expect(t *testing.T, c *Collector, conditions ...string) {
	t.Helper()
	for _, condition := range conditions {
		expr, diags := hclsyntax.ParseExpression([]byte(condition), "", hcl.InitialPos)
		if diags.HasErrors() {
			t.Fatal(diags)
		}
		v, diags := expr.Value(&hcl.EvalContext{Variables: c.Value().AsValueMap()})
		if diags.HasErrors() || v.False() {
			t.Errorf("not true: %s %v", condition, diags)
		}
	}
}

func TestStateEndsWithPowerAndCountersDoNot(t *testing.T) {
	c := newCollector()
	before := c.Value().Type()
	feed(c, "ue.crew[1]", event.CellSelected{CellID: 256}, event.AttachFailed{Cause: "no_access"})
	expect(t, c, `ue.crew[1].attach_failure == "no_access"`, `ue.crew[0].attach_failure == ""`)

	feed(c, "ue.crew[1]", event.RRCState{Connected: true}, event.Attached{}, event.Registered{}, event.FloorGranted{},
		event.FloorRevoked{}, event.FloorDenied{}, event.BadPDU{}, event.Discarded{Packets: 3}, event.PacketReceived{})
	feed(c, "enb.north", event.Interface{Name: "s1", Up: true}, event.GroupContext{Group: fire, Active: true})
	feed(c, "pds.core", event.Registration{IMSI: "1", Registered: true}, event.Registration{IMSI: "1", Registered: true},
		event.CallStarted{CallID: 1}, event.CallStarted{CallID: 2}, event.CallEnded{CallID: 1}, event.CallRejected{},
		event.Message{Protocol: "t1ap", Name: "GroupPaging"})
	counters := []string{
		`ue.crew[1].floor_grants == 1 && ue.crew[1].floor_revocations == 1 && ue.crew[1].floor_denials == 1`,
		`ue.crew[1].bad_pdus == 1 && ue.crew[1].packets_discarded == 3 && ue.crew[1].packets_received == 1`,
		`pds.core.calls_rejected == 1 && messages.t1ap.GroupPaging == 1`,
	}
	expect(t, c, counters...)
	expect(t, c,
		`ue.crew[1].attached && ue.crew[1].registered && ue.crew[1].attach_failure == ""`,
		`ue.crew[1].rrc_state == "connected" && ue.crew[1].serving_cell == "north.a"`,
		`enb.north.s1_up && !enb.north.t1_up && enb.north.group_contexts == 1`,
		`pds.core.registered_ues == 1 && pds.core.active_calls == 1`)

	for _, node := range []string{"ue.crew[1]", "enb.north", "pds.core"} {
		feed(c, node, event.Power{On: false})
	}
	expect(t, c, counters...)
	expect(t, c,
		`!ue.crew[1].attached && !ue.crew[1].registered`,
		`ue.crew[1].rrc_state == "idle" && ue.crew[1].serving_cell == ""`,
		`!enb.north.s1_up && enb.north.group_contexts == 0`,
		`pds.core.registered_ues == 0 && pds.core.active_calls == 0`)
	if !c.Value().Type().Equals(before) {
		t.Error("the type of the results changed during the run")
	}
}

func TestNothingHasHappened(t *testing.T) {
	expect(t, newCollector(),
		`kpi.floor_grant_ms.count == 0 && kpi.floor_grant_ms.max == null && kpi.mouth_to_ear_ms.p95 == null`,
		`messages.rrc.TrunkingPaging == 0 && messages.s1ap.InitialUEMessage == 0`,
		`messages.t1ap.SetupRequest == 0 && messages.nas.AttachRequest == 0 && messages.nas.CallRequest == 0`)
}

// TS 01.006, appendix 2, table 39.
func TestAccessTimes(t *testing.T) {
	var (
		press     = event.KeyPressed{Group: fire}
		preamble  = event.Preamble{}
		connected = event.RRCState{Connected: true}
		call      = event.Message{Protocol: "nas", Name: "CallRequest"}
		floor     = event.Message{Protocol: "nas", Name: "FloorRequest"}
		other     = event.Message{Protocol: "rrc", Name: "RRCConnectionSetupComplete"}
		accept    = event.FloorGranted{Group: fire, Setup: true}
		grant     = event.FloorGranted{Group: fire}
	)
	const none = `kpi.group_call_setup_ms.count + kpi.floor_grant_ms.count == 0`
	for _, tc := range []struct {
		name   string
		events []event.Event
		want   string
	}{
		{"idle, from the first preamble", []event.Event{preamble, press, call, preamble, preamble, connected, call, accept},
			`kpi.group_call_setup_ms.max == 40 && kpi.floor_grant_ms.count == 0`},
		{"connected, from the first request", []event.Event{connected, press, preamble, other, floor, floor, grant},
			`kpi.floor_grant_ms.max == 20 && kpi.group_call_setup_ms.count == 0`},
		{"pressed during a connection set-up", []event.Event{preamble, press, connected, call, accept},
			`kpi.group_call_setup_ms.max == 10`},
		{"one sample a press", []event.Event{press, preamble, grant, grant}, `kpi.floor_grant_ms.count == 1`},
		{"queued", []event.Event{press, preamble, event.FloorQueued{Group: fire}, connected, floor, grant}, none},
		{"denied", []event.Event{press, preamble, event.FloorDenied{Group: fire}, grant}, none},
		{"another group", []event.Event{press, preamble, event.FloorGranted{Group: "90000000002"}}, none},
		{"power cycle", []event.Event{press, preamble, event.Power{}, grant}, none},
	} {
		t.Run(tc.name, func(t *testing.T) {
			c := newCollector()
			feed(c, "ue.chief", tc.events...)
			expect(t, c, tc.want)
		})
	}
}

// talk sends frames from first on, and has each arrive after the delay.
func talk(c *Collector, first, frames int, delay time.Duration) {
	for i := first; i < first+frames; i++ {
		at, ssrc, seq := time.Duration(i)*20*time.Millisecond, uint32(i/100), uint16(i)
		c.Observe(event.Record{Time: at, Node: "ue.chief", Event: event.VoiceSent{SSRC: ssrc, Seq: seq}})
		c.Observe(event.Record{Time: at + delay, Node: "ue.crew[0]", Event: event.VoiceReceived{SSRC: ssrc, Seq: seq}})
	}
}

func TestMouthToEar(t *testing.T) {
	c := newCollector()
	talk(c, 65530, 19, 12300*time.Microsecond)
	talk(c, 65549, 1, 52300*time.Microsecond)
	feed(c, "ue.crew[0]", event.VoiceReceived{SSRC: 1}, event.VoiceReceived{SSRC: 655, Seq: 1 + ringSize})
	expect(t, c,
		`ue.chief.voice_frames_sent == 20 && ue.crew[0].voice_frames_received == 22`,
		`kpi.mouth_to_ear_ms == {count = 20, min = 12.3, mean = 14.3, p95 = 12.3, max = 52.3}`)
}

func TestOldStreamsAreForgotten(t *testing.T) {
	c := newCollector()
	talk(c, 0, 20_000, 30*time.Millisecond)
	if len(c.voice) != streamsPerNode {
		t.Errorf("%d streams are kept", len(c.voice))
	}
	expect(t, c, `kpi.mouth_to_ear_ms.count == 20000`)
}

func TestP95IsTheNearestRank(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		samples := rapid.SliceOfN(rapid.Int64Range(0, 500), 1, 200).Draw(t, "samples")
		var h histogram
		for _, s := range samples {
			h.add(micros(s))
		}
		slices.Sort(samples)
		rank := 1
		for 100*rank < 95*len(samples) {
			rank++
		}
		k := h.summary("")
		if k.P95 != micros(samples[rank-1]) || k.Min != micros(samples[0]) || k.Max != micros(slices.Max(samples)) {
			t.Fatalf("%+v from %v", k, samples)
		}
	})
}

func BenchmarkObserveVoice(b *testing.B) {
	c := newCollector()
	talk(c, 0, 1, 0)
	r := event.Record{Time: time.Millisecond, Node: "ue.crew[0]", Event: event.VoiceReceived{}}
	for b.Loop() {
		c.Observe(r)
	}
}
