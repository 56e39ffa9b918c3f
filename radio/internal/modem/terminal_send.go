package modem

import (
	"errors"
	"fmt"
	"math"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/uplink"
)

// longestAdvance is that of a random-access response (TS 36.213, 4.2.3).
const longestAdvance = 1282

// sending is what a UE knows of an uplink subframe.
type sending struct {
	// request is the MAC's, if requested is set.
	request   phy.Transmit
	requested bool
	// assignments is the latest count of those to be acknowledged, and ackResource that
	// of the last, counted from n1PUCCH-AN.
	assignments, ackResource int
	// granted is set if a grant has said, by index, how many there are.
	granted bool
	index   int
}

func (t *Terminal) sending(s lte.Subframe) *sending {
	u, fresh := t.uplinks.claim(s)
	if fresh {
		*u = sending{}
	}
	return u
}

// count notes an assignment of subframe s, and returns the least count that agrees
// with its downlink assignment index.
func (u *sending) count(c lte.Cell, s lte.Subframe, place lte.Candidate, index int) int {
	for u.assignments++; c.TDD != 0 && indexOf(u.assignments) != index; {
		u.assignments++
	}
	u.ackResource = c.AckResource(s, place)
	return u.assignments
}

// bundle returns N_bundled and the acknowledgement for a PUSCH (TS 36.213, 7.3).
func (u *sending) bundle(ack phy.Ack) (bundle int, positive bool) {
	if u.granted && indexOf(ack.Count) != u.index {
		return u.index + 3, false
	}
	return ack.Count, ack.Positive
}

func (t *Terminal) queue(now time.Duration, r *phy.Transmit) error {
	c := t.serving
	switch {
	case c == nil || c.PRBs == 0:
		return errors.New("a UE must camp on a cell, and know its configuration, before it transmits")
	case !c.TDD.Uplink(r.Subframe):
		return fmt.Errorf("TDD configuration %d (%s) has no uplink there", c.TDD, c.TDD.Pattern())
	case math.IsNaN(r.PowerDBm) || r.PowerDBm > 300:
		return fmt.Errorf("%v dBm is not a power", r.PowerDBm)
	case r.HasPreamble && (r.Preamble < 0 || r.Preamble >= uplink.Preambles):
		return fmt.Errorf("there is no preamble %d", r.Preamble)
	}
	err := checkTime(now, r.Subframe)
	if r.HasPreamble {
		err = errors.Join(err, uplink.CheckCommon(r.Common, c.PRBs))
	} else if r.Data != nil {
		err = errors.Join(err, checkPUSCH(r.Blocks, r.MCS, c.PRBs))
	}
	if err != nil {
		return err
	}
	u := t.sending(r.Subframe)
	if u.requested {
		return errors.New("the UE sends it twice")
	}
	u.request, u.requested = *r, true
	return nil
}

// Send transmits what was requested for s, if the cell has been found. An error is the stream's.
func (t *Terminal) Send(s lte.Subframe) error {
	c, u := t.serving, t.uplinks.find(s)
	if u == nil || !u.requested || c.rx == nil || c.rx.Cell().PRBs != c.PRBs {
		return nil
	}
	if c.tx == nil {
		c.tx = uplink.NewTransmitter(c.PCI, c.PRBs, c.tape.Size)
	}
	r, blocks, steps := &u.request, 1, min(max(u.request.TimingAdvance, 0), longestAdvance)
	switch {
	case r.HasPreamble:
		blocks, steps = lte.PRACHBlocks, 0
		c.tx.Preamble(t.samples, r.Common, r.Preamble)
	case r.Data != nil:
		blocks = r.Blocks.Count
		t.writeShared(s, u)
	default:
		resource, symbol := u.control()
		if !c.tx.HasResource(resource) {
			return nil
		}
		c.tx.PUCCH(t.samples, s.Number(), resource, symbol)
	}
	// One oscillator serves both directions, so the downlink's offset is the uplink's.
	fft.Rotate(t.samples, t.samples, 0, c.tracker.OffsetHz/c.tape.Size.RateHz())
	fft.Gain(t.samples, t.samples, amplitude(&c.tape.Port, r.PowerDBm-errormodel.DB(float64(blocks*lte.Subcarriers))))
	c.tape.send(t.position(s)-advance(c.tape.Size, steps), t.samples)
	return c.tape.err
}

func (t *Terminal) writeShared(s lte.Subframe, u *sending) {
	c, r := t.serving, &u.request
	shared := uplink.Shared{
		RNTI: r.RNTI, Blocks: r.Blocks, HasCQI: r.ReportCQI,
		Format: coding.Format{Modulation: uplinkModulation(r.MCS), RV: coding.RV(int(r.HARQ.Attempt))},
	}
	var report uplink.Report
	if shared.Bundle, report.Ack = u.bundle(r.Ack); r.ReportCQI {
		report.CQI = errormodel.CQI(c.sinrDB)
	}
	c.tx.PUSCH(t.samples, s.Number(), shared, r.Data, report)
	at, next := c.TDD.PHICHAt(s)
	t.indicators = append(t.indicators, indicator{at, c.rx.Cell().IndicatorFor(s, r.Blocks.First, 0), phy.Feedback{RNTI: r.RNTI, For: next}})
	t.show(t.host.Sent, phy.Block{Subframe: s, Uplink: true, RNTI: r.RNTI, Blocks: r.Blocks, MCS: r.MCS, HARQ: r.HARQ, Data: r.Data})
}

// control returns what goes on the PUCCH (TS 36.213, 7.3 and 10.1).
func (u *sending) control() (resource int, d uplink.Symbol) {
	switch r := &u.request; {
	case r.SchedulingRequest && r.Ack.Positive:
		return r.RequestResource, countSymbol(r.Ack.Count)
	case r.SchedulingRequest:
		return r.RequestResource, uplink.Request
	case r.Ack.Positive:
		return r.Common.AckResource + u.ackResource, uplink.ACK
	default:
		return r.Common.AckResource + u.ackResource, uplink.NACK
	}
}
