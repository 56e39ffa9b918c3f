package modem

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/fft"
)

const rnti = 0x4601

var common = lte.Candidate{Level: 4}

// frontEnds are a UE's that share nothing with the cell's: neither the start of the
// stream, nor the rate of its clock, nor frequency or gain.
var frontEnds = map[string]end{
	"alike":          {gain: 1},
	"late and high":  {start: 123457, offsetHz: 7300, drift: -4e-6, gain: 0.01i},
	"early and low":  {start: 38401, offsetHz: -9100, drift: 5e-6, gain: 30},
	"nearly a frame": {start: 38000, offsetHz: 1900, gain: -1},
}

func TestARemoteUEFindsItsCellAndIsHeard(t *testing.T) {
	for name, front := range frontEnds {
		t.Run(name, func(t *testing.T) {
			l := newLink(t, 15, 256, front)
			found := l.camp(rnti)
			if want := 10 - 80 + errormodel.DB(float64(fft.Power(front.gain))); found.PCI != 301 || math.Abs(found.RSRPdBm-want) > 1 {
				t.Errorf("found %+v, want PCI 301 at %.0f dBm", found, want)
			}
			var detected []phy.Detected
			l.cellGot = func(ind phy.Indication) { detected = append(detected, ind.(*phy.Uplink).Preambles...) }
			l.ask(&phy.Transmit{Subframe: l.ueNow/10*10 + 13, HasPreamble: true, Preamble: 41, Common: l.start.Common})
			l.until("the preamble", func() bool { return len(detected) > 0 })
			if len(detected) != 1 || detected[0].Preamble != 41 || detected[0].TimingAdvance > 1 {
				t.Errorf("detected %v", detected)
			}
			l.exchange(30)
		})
	}
}

// exchange sends, in each of so many frames, a downlink block in subframe 5 and an uplink
// block that acknowledges it in the next subframe 2.
func (l *link) exchange(frames int) {
	cell, blocks := l.start.Cell, lte.Blocks{First: 2, Count: 10}
	down, up := l.bytes(cell.DownlinkBytes(5, 22, blocks.Count)), l.bytes(lte.UplinkBytes(18, blocks.Count))
	var ack phy.Ack
	var good, indicated int
	l.schedule = func(d *phy.Downlink) {
		switch s := d.Subframe; s.Number() {
		case 5:
			d.Assignments = []phy.Assignment{{RNTI: rnti, PDCCH: common, Blocks: blocks, MCS: 22, DAI: 1, Data: down}}
		case 6:
			d.Grants = []phy.Grant{{RNTI: rnti, PDCCH: common, For: s + 6, Blocks: blocks, MCS: 18, ReportCQI: true}}
			d.Feedback = []phy.Feedback{{RNTI: rnti, For: s + 6, ACK: false}}
			l.must(l.cell.Expect(s.Start(), &phy.Expect{Subframe: s + 6, Blocks: []phy.Expected{{RNTI: rnti, Blocks: blocks, MCS: 18}}}))
		}
	}
	l.ueGot = func(ind phy.Indication) {
		in := ind.(*phy.Reception)
		for _, a := range in.Assignments {
			ack = phy.Ack{Count: a.DAI, Positive: bytes.Equal(a.Data, down)}
		}
		for _, g := range in.Grants {
			l.ask(&phy.Transmit{Subframe: g.For, RNTI: rnti, Blocks: g.Blocks, MCS: g.MCS, Data: up, Ack: ack, ReportCQI: g.ReportCQI})
		}
		if len(in.Feedback) == 1 && !in.Feedback[0].ACK {
			indicated++
		}
	}
	l.cellGot = func(ind phy.Indication) {
		in := ind.(*phy.Uplink)
		if len(in.Controls) == 1 && in.Controls[0].Ack.Positive && in.Controls[0].HasCQI && bytes.Equal(in.Blocks[0].Data, up) {
			good++
		}
	}
	end := l.cellNow + lte.Subframe(10*frames)
	l.until("the frames", func() bool { return l.cellNow == end })
	if good < frames-2 || indicated < frames-3 {
		l.t.Errorf("of %d frames, %d carried both blocks and %d the PHICH", frames, good, indicated)
	}
}

func TestControlInformationOnThePUCCH(t *testing.T) {
	l := newLink(t, 15, 256, end{gain: 1})
	l.camp(rnti)
	data := l.bytes(l.start.Cell.DownlinkBytes(5, 0, 2))
	l.ueGot = func(phy.Indication) {}
	for _, c := range []struct {
		// The cell sends the first so many of the two assignments that subframe 2 answers.
		assigned   int
		sent, want phy.Control
	}{
		{0, phy.Control{SchedulingRequest: true}, phy.Control{SchedulingRequest: true}},
		{1, phy.Control{Ack: phy.Ack{Count: 1}}, phy.Control{Ack: phy.Ack{Count: 1}}},
		{2, phy.Control{Ack: phy.Ack{Count: 2, Positive: true}}, phy.Control{Ack: phy.Ack{Count: 2, Positive: true}}},
		{2, phy.Control{Ack: phy.Ack{Count: 2, Positive: true}, SchedulingRequest: true}, phy.Control{Ack: phy.Ack{Count: 2, Positive: true}, SchedulingRequest: true}},
		// A UE that missed the last assignment is not taken to have both.
		{2, phy.Control{Ack: phy.Ack{Count: 1, Positive: true}, SchedulingRequest: true}, phy.Control{Ack: phy.Ack{Count: 2}, SchedulingRequest: true}},
	} {
		frame := l.cellNow/10*10 + 10
		l.schedule = func(d *phy.Downlink) {
			d.Requesters = []phy.Requester{{RNTI: rnti, Resource: 7, Subframe: 2}}
			if dai := int(d.Subframe-frame) - 4; dai >= 1 && dai <= c.assigned {
				d.Assignments = []phy.Assignment{{RNTI: rnti, PDCCH: common, Blocks: lte.Blocks{Count: 2}, DAI: dai, Data: data[:l.start.Cell.DownlinkBytes(d.Subframe, 0, 2)]}}
			}
		}
		l.ask(&phy.Transmit{Subframe: frame + 12, RNTI: rnti, Common: l.start.Common, Ack: c.sent.Ack, SchedulingRequest: c.sent.SchedulingRequest, RequestResource: 7})
		var got []phy.Control
		l.cellGot = func(ind phy.Indication) { got = append(got, ind.(*phy.Uplink).Controls...) }
		l.until("the PUCCH", func() bool { return l.cellNow > frame+20 })
		if c.want.RNTI = rnti; !slices.Equal(got, []phy.Control{c.want}) {
			t.Errorf("%d assignments and %+v: got %+v", c.assigned, c.sent, got)
		}
	}
}

func TestAUELosesACellThatFallsSilentAndFindsItAgain(t *testing.T) {
	l := newLink(t, 6, 128, end{start: 5000, gain: 1})
	l.camp()
	lost := false
	l.ueGot = func(ind phy.Indication) { _, lost = ind.(*phy.Lost) }
	l.cell.Reset()
	l.until("the loss", func() bool { return lost })
	l.must(l.cell.Start(l.cellNow.Start(), &l.start))
	l.camp()
}

func TestMeasurementsKeepTheirPeriodBesideSearches(t *testing.T) {
	for phase := range lte.Subframe(2) {
		l := newLink(t, 6, 128, end{gain: 1})
		l.camp()
		reports, began := 0, l.ueNow/20*20+20+5*phase
		l.until("the start", func() bool { return l.ueNow == began })
		l.ueGot = func(ind phy.Indication) {
			if m := ind.(*phy.Measurement); len(m.Cells) == 1 && math.Abs(m.Cells[0].RSRPdBm+70) < 0.5 {
				reports++
			}
		}
		l.ask(&phy.Measure{Period: 5 * time.Millisecond})
		l.until("the end", func() bool { return l.ueNow == began+257 })
		if reports != 50 {
			t.Errorf("from subframe %d: %d reports, want 50", began, reports)
		}
	}
}

func TestAUESaysWhenACellIsTooWideForItsRadio(t *testing.T) {
	l := newLink(t, 6, 128, end{gain: 1})
	l.camp()
	lost := false
	l.ueGot = func(ind phy.Indication) { _, lost = ind.(*phy.Lost) }
	l.ask(&phy.Monitor{Cell: lte.Cell{PRBs: 50, TDD: 1}})
	l.until("the loss", func() bool { return lost })
	if len(l.warnings) != 1 || !strings.Contains(l.warnings[0], "50 resource blocks do not fit") {
		t.Errorf("warnings: %q", l.warnings)
	}
}

// hostile is a stream that delivers one value for ever, or fails.
type hostile struct {
	value complex64
	err   error
}

func (h hostile) Write(int64, []complex64) error { return h.err }

func (h hostile) Read(_ int64, dst []complex64) error {
	for i := range dst {
		dst[i] = fft.Scale(h.value, float32(i*i%7-2))
	}
	return h.err
}

func TestModemsSurviveWhatAStreamDelivers(t *testing.T) {
	nan, inf, broken := float32(math.NaN()), float32(math.Inf(1)), errors.New("unplugged")
	for _, h := range []hostile{{value: complex(nan, 0)}, {value: complex(inf, 1)}, {value: 1e30}, {value: 1e-30}, {err: broken}} {
		l := newLink(t, 6, 128, end{gain: 1})
		l.camp(rnti)
		l.ask(&phy.Measure{Period: 1})
		l.cell.tape.Stream, l.ue.tapes[0].Stream = h, h
		l.ueGot = func(ind phy.Indication) {
			if in, ok := ind.(*phy.Reception); ok {
				t.Errorf("%v: received %+v", h, in)
			}
		}
		l.cellGot = func(ind phy.Indication) {
			for _, b := range ind.(*phy.Uplink).Blocks {
				if b.Data != nil || math.IsNaN(b.SINRdB+b.Late) {
					t.Errorf("%v: received %+v", h, b)
				}
			}
		}
		var cellErr, ueErr error
		for s := l.ueNow + 1; s < l.ueNow+40; s++ {
			if l.start.Cell.TDD.Uplink(s) {
				l.must(l.cell.Expect(s.Start(), &phy.Expect{Subframe: s, Blocks: []phy.Expected{{RNTI: rnti, Blocks: lte.Blocks{Count: 2}}}}))
			}
			cellErr, ueErr = l.cell.Receive(s), l.ue.Receive(s)
		}
		if !errors.Is(cellErr, h.err) || !errors.Is(ueErr, h.err) {
			t.Errorf("%v: errors %v and %v", h, cellErr, ueErr)
		}
	}
}

func TestRequestsThatLTEHasNoSignalForAreRefused(t *testing.T) {
	l := newLink(t, 6, 128, end{gain: 1})
	l.camp()
	now, frame := l.ueNow.Start(), l.ueNow/10*10+10
	for want, err := range map[string]error{
		"already begun":      l.cell.Downlink(now, &phy.Downlink{Subframe: 0}),
		"the other way":      l.cell.Downlink(now, &phy.Downlink{Subframe: frame + 2}),
		"no PUCCH resource":  l.cell.Downlink(now, &phy.Downlink{Subframe: frame, Requesters: []phy.Requester{{Resource: 999}}}),
		"no PUSCH of 7":      l.cell.Expect(now, &phy.Expect{Subframe: frame + 2, Blocks: []phy.Expected{{Blocks: lte.Blocks{Count: 7}}}}),
		"started already":    l.cell.Start(now, &l.start),
		"no uplink there":    l.ue.Submit(now, &phy.Transmit{Subframe: frame}),
		"no preamble 64":     l.ue.Submit(now, &phy.Transmit{Subframe: frame + 3, HasPreamble: true, Preamble: 64}),
		"root sequence 900":  l.ue.Submit(now, &phy.Transmit{Subframe: frame + 3, HasPreamble: true, Common: phy.Common{RootSequence: 900}}),
		"does not carry the": errors.Join(l.cell.Downlink(now, &phy.Downlink{Subframe: frame + 5, Assignments: []phy.Assignment{{Blocks: lte.Blocks{Count: 1}}}}), l.cell.Send(frame+5)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
