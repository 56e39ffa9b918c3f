package narrate

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/results"
)

const fire = "90000000001"

func at(ms int, node string, e event.Event) event.Record {
	return event.Record{Time: time.Duration(ms) * time.Millisecond, Node: node, Event: e}
}

func crew(i int) string { return fmt.Sprintf("ue.crew[%d]", i) }

func commentary(records []event.Record) string {
	lab := &plan.Lab{
		PDSs:   []plan.PDS{{Name: "pds.core", Address: netip.MustParseAddr("10.0.0.1"), Subscribers: []plan.Subscriber{{IMSI: "001011", Number: "71"}}}},
		UEs:    []plan.UE{{Name: "ue.chief", IMSI: "001011"}, {Name: crew(0)}, {Name: crew(1)}},
		Groups: []plan.Group{{Name: "group.fire", ID: fire}},
	}
	var text strings.Builder
	timings := results.New(lab)
	n := New(lab, timings, func(at time.Duration, topic, line string) {
		fmt.Fprintf(&text, "\n%d %s: %s", at.Milliseconds(), topic, line)
	})
	for _, r := range records {
		timings.Observe(r)
		n.Observe(r)
	}
	n.Flush()
	return text.String()
}

func TestCallIsToldByName(t *testing.T) {
	got := commentary([]event.Record{
		at(1000, "ue.chief", event.KeyPressed{Group: fire}),
		at(1002, "ue.chief", event.Preamble{Index: 7, Attempt: 1}),
		at(1020, "enb.north", event.Message{Protocol: "rrc", Name: "SIB1", Repeat: true}),
		at(1030, "enb.north", event.Message{Protocol: "s1ap", Name: "InitialUEMessage", Peer: "10.0.0.1:36412"}),
		at(1040, "pds.core", event.CallStarted{Group: fire, Caller: "71"}),
		at(1040, "pds.core", event.FloorChanged{Group: fire, Talker: "71"}),
		at(1060, crew(1), event.CallJoined{Group: fire}),
		at(1090, "ue.chief", event.FloorGranted{Group: fire, Setup: true}),
		at(1095, crew(0), event.CallJoined{Group: fire}),
		at(1100, "ue.chief", event.VoiceSent{Group: fire, SSRC: 5}),
		at(1130, crew(0), event.VoiceReceived{Group: fire, SSRC: 5}),
		at(1130, crew(1), event.VoiceReceived{Group: fire, SSRC: 5}),
		at(1900, crew(0), event.VoiceReceived{Group: fire, SSRC: 5}),
		at(2000, crew(1), event.FloorQueued{Group: fire, Position: 1}),
		at(3000, "ue.chief", event.FloorRevoked{Group: fire, Cause: "talk_limit"}),
		at(3000, crew(1), event.FloorGranted{Group: fire}),
		at(3001, crew(1), event.VoiceSent{Group: fire, SSRC: 6}),
		at(3010, crew(0), event.VoiceReceived{Group: fire, SSRC: 5}),
		at(3030, "ue.chief", event.VoiceReceived{Group: fire, SSRC: 6}),
		at(4000, "pds.core", event.FloorChanged{Group: fire}),
		at(6000, "pds.core", event.CallEnded{Group: fire, Cause: "idle"}),
	})
	want := `
1000 floor: ue.chief pressed the key for group.fire
1002 signal: ue.chief sent preamble 7, attempt 1
1030 signal: enb.north sent s1ap.InitialUEMessage to pds.core
1040 call: pds.core is setting up a call on group.fire for ue.chief
1060 call: ue.crew[0-1] joined the call on group.fire
1090 floor: ue.chief has the floor of group.fire: call set up in 88 ms
1130 voice: ue.chief is heard by 2 listeners: ue.crew[0-1]
2000 floor: ue.crew[1] is number 1 in the queue for group.fire
3000 floor: ue.chief lost the floor of group.fire (talk limit)
3000 floor: ue.crew[1] has the floor of group.fire
3030 voice: ue.crew[1] is heard by 1 listener: ue.chief
4000 floor: the floor of group.fire is free
6000 call: pds.core released the call on group.fire (idle)`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestCrowdsShareALine(t *testing.T) {
	var records []event.Record
	for i := range 500 {
		records = append(records, at(i, crew(i), event.Attached{}))
	}
	want := "\n0 attach: ue.crew[0-249] attached\n250 attach: ue.crew[250-499] attached"
	if diff := cmp.Diff(want, commentary(records)); diff != "" {
		t.Error(diff)
	}
}

func TestList(t *testing.T) {
	for nodes, want := range map[string]string{
		"ue.a":                          "ue.a",
		"ue.b ue.a ue.a":                "ue.a and ue.b",
		"c[10] c[9] c[2] a":             "a, c[2] and c[9-10]",
		"c[0] c[2] c[4] c[6] c[7] c[9]": "c[0], c[2], c[4] and 3 more",
	} {
		if got := list(strings.Fields(nodes)); got != want {
			t.Errorf("list(%s) = %q, want %q", nodes, got, want)
		}
	}
}

func TestNotes(t *testing.T) {
	records := []event.Record{
		at(0, "ue.slow", event.Power{On: true}),
		at(0, "ue.fine", event.Power{On: true}),
		at(0, "enb.north", event.Power{On: true}),
		at(1, "ue.fine", event.Attached{}),
		at(1, "ue.late", event.AttachFailed{Cause: "no_cell", Detail: "no cell"}),
		at(2, "ue.late", event.Attached{}),
		at(3, "ue.forged", event.AttachFailed{Cause: "key", Detail: "wrong key"}),
		at(4, "enb.north", event.BadPDU{Protocol: "rrc", Cause: "truncated"}),
		at(5, "ue.fine", event.BadPDU{Protocol: "rrc", Cause: "other"}),
		at(6, "pds.core", event.Warning{Text: "no answer"}),
		at(7, "pds.core", event.Warning{Text: "no answer"}),
	}
	for i := range 40 {
		records = append(records, at(8, crew(i), event.AttachFailed{Cause: "no_cell", Detail: fmt.Sprint("heard ", -130-i)}))
	}
	var n Notes
	for _, r := range records {
		n.Observe(r)
	}
	want := []string{
		"ue.forged could not attach: wrong key",
		"ue.crew[0-39] could not attach; ue.crew[0]: heard -130",
		"ue.slow had not finished attaching when the scenario ended",
		"ue.late attached only after failing to: no cell",
		"2 rrc PDUs could not be decoded or verified, first by enb.north at 4ms: truncated",
		"pds.core warned at 6ms: no answer (2 times in the lab)",
	}
	if diff := cmp.Diff(want, n.Lines()); diff != "" {
		t.Error(diff)
	}
}

func TestNotesAreBounded(t *testing.T) {
	var n Notes
	for i := range 1000 {
		n.Observe(at(i, "pds.core", event.Warning{Text: fmt.Sprint("fault ", i)}))
	}
	if lines := n.Lines(); len(lines) != mostFaults+1 || lines[mostFaults] != "and 990 other warnings" {
		t.Errorf("%q", lines)
	}
}
