package results

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"trunklab/internal/event"
)

const chief, first, second = "ue.chief", "ue.crew[0]", "ue.crew[1]"

func when(ms int, node string, e event.Event) event.Record {
	return event.Record{Time: time.Duration(ms) * time.Millisecond, Node: node, Event: e}
}

// speak has the chief talk for a second. arrival gives when a frame reaches a listener, or 0.
func speak(start int, arrival func(listener string, spoken int) int) []event.Record {
	all := []event.Record{when(start, chief, event.FloorGranted{})}
	for ms := start; ms < start+1000; ms += 20 {
		all = append(all, when(ms, chief, event.VoiceSent{SSRC: 1, Seq: uint16(ms / 20)}))
		for _, listener := range []string{first, second} {
			if at := arrival(listener, ms); at > 0 {
				all = append(all, when(at, listener, event.VoiceReceived{SSRC: 1, Seq: uint16(ms / 20)}))
			}
		}
	}
	return all
}

func replay(records []event.Record, more ...event.Record) *Collector {
	c, all := newCollector(), slices.Concat(records, more)
	slices.SortStableFunc(all, func(a, b event.Record) int { return cmp.Compare(a.Time, b.Time) })
	for _, r := range all {
		c.Observe(r)
	}
	return c
}

func TestListenersGap(t *testing.T) {
	voice := speak(0, func(listener string, spoken int) int {
		if listener == first && spoken >= 300 && spoken < 500 {
			return 0
		}
		return spoken + 30
	})
	expect(t, replay(voice, when(400, first, event.CellChanged{How: "reselection"})),
		`kpi.reselection_gap_ms.count == 1 && kpi.reselection_gap_ms.max == 220 && kpi.handover_gap_ms.count == 0`,
		`ue.crew[0].reselections == 1 && ue.crew[0].handovers == 0`)
	expect(t, replay(voice, when(400, first, event.CellChanged{How: "reestablishment"})),
		`kpi.reselection_gap_ms.count + kpi.handover_gap_ms.count + ue.crew[0].reselections + ue.crew[0].handovers == 0`)
}

// The talker's interruption reaches the listeners only after its handover is over.
func TestTalkersGapIsMeasuredAtEachListener(t *testing.T) {
	voice := speak(0, func(_ string, spoken int) int {
		if spoken >= 300 && spoken < 360 {
			return 460
		}
		return spoken + 100
	})
	expect(t, replay(voice, when(355, chief, event.CellChanged{How: "handover"})),
		`kpi.handover_gap_ms.count == 2 && kpi.handover_gap_ms.mean == 80 && ue.chief.handovers == 1`)
}

func TestSilenceBetweenTurnsIsNoGap(t *testing.T) {
	prompt := func(_ string, spoken int) int { return spoken + 30 }
	c := replay(slices.Concat(speak(0, prompt), speak(3000, prompt)),
		when(2000, first, event.CellChanged{How: "handover"}), when(2000, chief, event.CellChanged{How: "handover"}))
	expect(t, c, `kpi.handover_gap_ms.count == 0`)
}

func TestLateEntry(t *testing.T) {
	joined := event.CallJoined{Group: fire}
	c := replay(nil,
		when(0, first, event.Registered{}), when(100, "pds.core", event.CallStarted{Group: fire}), when(200, first, joined),
		when(500, second, event.CellSelected{CellID: 256}), when(700, second, event.Registered{}), when(1000, second, joined),
		when(1100, second, event.CellChanged{How: "reselection"}), when(1100, second, event.CellSelected{CellID: 256}), when(1200, second, joined),
		when(2000, second, event.CellLost{}), when(3000, second, event.CellSelected{CellID: 256}), when(3150, second, joined))
	expect(t, c, `kpi.late_entry_ms.count == 2 && kpi.late_entry_ms.max == 300 && kpi.late_entry_ms.min == 150`)
}
