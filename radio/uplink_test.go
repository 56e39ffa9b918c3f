package radio_test

import (
	"math"
	"testing"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/radio/internal/errormodel"
)

func TestPreambles(t *testing.T) {
	l := newLab(t, plan.Radio{Model: "free_space", Antennas: []plan.Antenna{
		mast("enb", 0, 0), handset("near", 780, 0), handset("far", 7810, 0), handset("beyond", 15000, 0),
	}}, 1)
	l.serve(0, wide(1), 1, 2, 3)
	for ue := 1; ue <= 3; ue++ {
		l.submit(ue, preamble(3, ue), preamble(13, 5))
	}
	l.end(3)
	same(t, "three preambles", l.uplink(0).Preambles, []phy.Detected{{Preamble: 1, TimingAdvance: 10}, {Preamble: 2, TimingAdvance: 100}})
	l.end(13)
	same(t, "a collision", l.uplink(0).Preambles, []phy.Detected{{Preamble: 5, TimingAdvance: 10}})
}

// powerFor returns what a UE must send on b, through 100 dB, to arrive with that SNR.
func powerFor(snrDB float64, b lte.Blocks) float64 {
	return enbNoiseDBm + snrDB + 100 + 10*math.Log10(float64(12*b.Count))
}

func TestDetectionThresholds(t *testing.T) {
	l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 100}), 1)
	l.serve(enbA, wide(1), ueA)
	detected := func(tx *phy.Transmit, snrDB float64) float64 {
		return share(func() bool {
			tx.Subframe, tx.PowerDBm = l.next(3), powerFor(snrDB, tx.Blocks)
			l.submit(ueA, tx)
			l.end(tx.Subframe)
			return l.got[enbA] != nil
		})
	}
	request := &phy.Transmit{RNTI: rnti, Blocks: lte.Blocks{Count: 1}, SchedulingRequest: true}
	between(t, "PRACH at its threshold", detected(preamble(0, 1), errormodel.PRACH.ThresholdDB), 0.87, 0.93)
	between(t, "PRACH at -24 dB", detected(preamble(0, 1), -24), 0, 0.005)
	between(t, "PUCCH at its threshold", detected(request, errormodel.PUCCH.ThresholdDB), 0.87, 0.93)
	between(t, "PUCCH at 0 dB", detected(request, 0), 0.999, 1)
}

func TestOwnPUCCHsAreOrthogonal(t *testing.T) {
	l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 80, {enbA, ueB}: 120}), 1)
	l.serve(enbA, wide(1), ueA, ueB)
	ack := phy.Ack{Count: 2, Positive: true}
	l.submit(ueA, &phy.Transmit{Subframe: 2, PowerDBm: 20, RNTI: 71, Blocks: lte.Blocks{Count: 1}, Ack: ack})
	l.submit(ueB, &phy.Transmit{Subframe: 2, PowerDBm: 20, RNTI: 72, Blocks: lte.Blocks{Count: 1}, SchedulingRequest: true})
	l.end(2)
	same(t, "the control information", l.uplink(enbA).Controls, []phy.Control{{RNTI: 71, Ack: ack}, {RNTI: 72, SchedulingRequest: true}})
}

func TestMessage3Collision(t *testing.T) {
	l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 100, {enbA, ueB}: 100}), 1)
	l.serve(enbA, wide(1), ueA, ueB)
	for lead, want := range map[float64][]byte{0: nil, 2: nil, 6: pusch(0, three, 0, 1).Data, -6: pusch(0, three, 0, 2).Data} {
		s := l.next(2)
		l.submit(enbA, expect(s, three))
		l.submit(ueA, pusch(s, three, 10+lead, 1))
		l.submit(ueB, pusch(s, three, 10, 2))
		l.end(s)
		got := l.uplink(enbA).Blocks[0]
		same(t, "the outcome", []any{lead, got.Data, got.Silent, len(l.tapped)}, []any{lead, want, false, 2})
	}
}

func TestUplinkBlocks(t *testing.T) {
	l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 100, {enbB, ueB}: 100, {enbA, ueB}: 110}), 1)
	l.serve(enbA, wide(1), ueA)
	l.serve(enbB, wide(2), ueB)
	receive := func(snrDB float64, attempt uint8, other lte.Blocks) phy.Received {
		s := l.next(2)
		e := expect(s, three)
		e.Blocks[0].HARQ.Attempt = attempt
		l.submit(enbA, e)
		l.submit(ueA, pusch(s, three, powerFor(snrDB, three), 1))
		l.submit(ueB, pusch(s, other, powerFor(40, other), 2))
		l.end(s)
		return l.uplink(enbA).Blocks[0]
	}
	apart := lte.Blocks{First: 13, Count: 3}
	between(t, "the SINR alone", receive(40, 0, apart).SINRdB, 39.99, 40.01)
	between(t, "the SINR under another cell's UE", receive(40, 0, three).SINRdB, 9.98, 10.01)
	same(t, "a block in the noise", receive(-20, 0, apart), phy.Received{RNTI: rnti, Silent: true})
	between(t, "one transmission", share(func() bool { return receive(-6, 0, apart).Data != nil }), 0, 0.005)
	between(t, "four", share(func() bool {
		for attempt := range uint8(4) {
			if receive(-6, attempt, apart).Data != nil {
				return true
			}
		}
		return false
	}), 0.99, 1)

	s := l.next(2)
	l.submit(enbA, expect(s, three), expect(s, apart))
	l.submit(ueA, pusch(s, three, 23, 1))
	l.Reset(l.now, ueA)
	l.end(s)
	same(t, "blocks that nobody sent", l.uplink(enbA).Blocks, []phy.Received{{RNTI: rnti, Silent: true}, {RNTI: rnti, Silent: true}})
}

func TestCQIFollowsNeighbourLoad(t *testing.T) {
	l := newLab(t, wired(map[[2]int]float64{{enbA, ueA}: 100, {enbB, ueA}: 105}), 1)
	l.serve(enbA, wide(1), ueA)
	report := func() int {
		s := l.next(2)
		tx := pusch(s, three, 23, 1)
		tx.ReportCQI = true
		l.submit(enbA, expect(s, three))
		l.submit(ueA, tx)
		l.end(s)
		return l.uplink(enbA).Controls[0].CQI
	}
	same(t, "the CQI alone, at 38 dB", report(), 15)
	l.serve(enbB, wide(2))
	same(t, "the CQI beside reference signals, at 18.3 dB", report(), 13)
	for s := l.next(4); s < 42; s = wide(2).TDD.NextDownlink(s + 1) {
		l.submit(enbB, downlink(wide(2), s, lte.Blocks{Count: 100}, 0))
	}
	l.end(41)
	same(t, "the CQI beside a full cell, at 5 dB", report(), 7)
}
