package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/results"
)

const fire = "90000000001"

var sampleRun = Run{Lab: "sample", Scenario: "talk", Runtime: "embedded", Seed: 7}

// sampleEvents has every kind of event of format 1.
func sampleEvents() []event.Record {
	var records []event.Record
	add := func(node string, events ...event.Event) {
		for _, e := range events {
			records = append(records, event.Record{Time: time.Duration(len(records)) * 1500 * time.Microsecond, Node: node, Event: e})
		}
	}
	add("enb.north", event.Power{On: true}, event.Interface{Name: "s1", Up: true}, event.GroupContext{Group: fire, Active: true},
		event.Message{Protocol: "rrc", Name: "TrunkingPaging", Channel: "rrc.tpcch", Peer: fire, Repeat: true, Data: []byte{0x40, 6}},
		event.BadPDU{Protocol: "rrc", Cause: "truncated", Data: []byte{0xff}}, event.Discarded{Packets: 2, Cause: "queue full"})
	add("pds.core", event.Registration{IMSI: "001010000000001", Registered: true},
		event.CallStarted{Group: fire, CallID: 1, Caller: "71", Priority: 5}, event.FloorChanged{Group: fire, Talker: "71"},
		event.CallRejected{Group: fire, Caller: "72", Cause: "not a member"}, event.CallEnded{Group: fire, CallID: 1, Cause: "idle"},
		event.PacketReceived{Size: 100}, event.Warning{Text: "no answer"})
	add("ue.chief", event.AttachFailed{Cause: "no_cell", Detail: "no cell in range"}, event.CellSelected{CellID: 256, PCI: 3, RSRPdBm: -80},
		event.Attached{Address: "10.45.0.2"}, event.Registered{Number: "71"}, event.KeyPressed{Group: fire},
		event.Preamble{Index: 9, Attempt: 1}, event.RRCState{Connected: true, Cause: "call"}, event.FloorGranted{Group: fire, Setup: true},
		event.VoiceSent{Group: fire, SSRC: 5, Seq: 1}, event.FloorRevoked{Group: fire, Cause: "pre-empted"}, event.KeyReleased{Group: fire})
	add("ue.crew[0]", event.CallJoined{Group: fire}, event.FloorInformed{Group: fire, Talker: "71"},
		event.VoiceReceived{Group: fire, SSRC: 5, Seq: 1}, event.FloorQueued{Group: fire, Position: 1},
		event.FloorDenied{Group: fire, Cause: "queue full"}, event.CallLeft{Group: fire, Cause: "released"},
		event.CellLost{Cause: "faded"}, event.Detached{Cause: "power off"})
	return records
}

func sampleReport() *Report {
	c := results.New(&plan.Lab{
		PDSs: []plan.PDS{{Name: "pds.core"}},
		ENBs: []plan.ENB{{Name: "enb.north", Cells: []plan.Cell{{Name: "north.a", ID: 256}}}},
		UEs:  []plan.UE{{Name: "ue.chief"}, {Name: "ue.crew[0]"}},
	})
	for _, r := range sampleEvents() {
		c.Observe(r)
	}
	return &Report{
		Run:      sampleRun,
		Duration: 2 * time.Second,
		Assertions: []Assertion{
			{File: "sample.hcl", Line: 20, At: 500 * time.Millisecond, Condition: "ue.chief.attached", Passed: true},
			{File: "sample.hcl", Line: 24, At: 2 * time.Second, Condition: "kpi.floor_grant_ms.max <= 180", Message: "太慢 \x1b",
				Problem: "no samples", Values: map[string]string{"kpi.floor_grant_ms.max": "null"}},
		},
		Notes:   []string{"a note"},
		Results: c.Value(),
	}
}

func stored(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", "format1", name))
	if err != nil {
		t.Fatal(err)
	}
	return bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
}

// contains checks that all of the old JSON value is in the current one. Objects
// may gain fields.
func contains(t *testing.T, path string, old, current any) {
	t.Helper()
	switch old := old.(type) {
	case map[string]any:
		object, _ := current.(map[string]any)
		for name, v := range old {
			if _, ok := object[name]; !ok {
				t.Errorf("%s.%s is gone", path, name)
				continue
			}
			contains(t, path+"."+name, v, object[name])
		}
	case []any:
		list, ok := current.([]any)
		if !ok || len(list) != len(old) {
			t.Fatalf("%s was %v, and is %v", path, old, current)
		}
		for i, v := range old {
			contains(t, fmt.Sprintf("%s[%d]", path, i), v, list[i])
		}
	default:
		if old != current {
			t.Errorf("%s was %v, and is %v", path, old, current)
		}
	}
}

func values(t *testing.T, data []byte) (all []any) {
	t.Helper()
	for dec := json.NewDecoder(bytes.NewReader(data)); dec.More(); {
		var v any
		if err := dec.Decode(&v); err != nil {
			t.Fatal(err)
		}
		all = append(all, v)
	}
	return all
}

// The files in testdata/format1 are never regenerated: readers of format 1 rely on them.
func TestReportKeepsFormat1(t *testing.T) {
	var got bytes.Buffer
	if err := sampleReport().WriteJSON(&got); err != nil {
		t.Fatal(err)
	}
	contains(t, ReportFile, values(t, stored(t, ReportFile)), values(t, got.Bytes()))
}

func TestEventsKeepFormat1(t *testing.T) {
	var got bytes.Buffer
	w := NewEventWriter(&got, sampleRun)
	for _, r := range sampleEvents() {
		w.Observe(r)
	}
	if lines := bytes.Count(got.Bytes(), []byte("\n")); w.Err() != nil || lines != 1+len(sampleEvents()) {
		t.Errorf("%d lines, error %v", lines, w.Err())
	}
	contains(t, EventsFile, values(t, stored(t, EventsFile)), values(t, got.Bytes()))
}

func sampleJUnit() *JUnit {
	var j JUnit
	j.Add(sampleReport())
	j.Add(&Report{Run: Run{Lab: "sample", Scenario: "quiet"}, Duration: time.Second})
	j.Add(&Report{Run: Run{Lab: "other", Scenario: "broken"}, Error: "the lab could not run"})
	return &j
}

func TestJUnit(t *testing.T) {
	var got strings.Builder
	if err := sampleJUnit().WriteXML(&got); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(stored(t, JUnitFile)), got.String()); diff != "" {
		t.Error(diff)
	}
}

type fullDisk struct{ io.Closer }

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestFullDiskIsReported(t *testing.T) {
	for _, size := range []int{10, 1 << 20} {
		f := newFile(fullDisk{io.NopCloser(nil)})
		_, _ = f.Write(make([]byte, size))
		if size > f.buf.Size() && f.Err() == nil {
			t.Error("the error does not show until the file is closed")
		}
		if err := f.Close(); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("writing %d bytes: %v", size, err)
		}
	}
}
