package sched

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
)

// Message 3 has 144 bits, which leaves room for a G-RNTI control element (TS 02.004, 9.7.2).
const (
	msg3Blocks = 3
	msg3MCS    = 2
	// rarBytes is one response with its subheader.
	rarBytes = 7
	// noPowerChange is the TPC command for 0 dB (TS 36.213, table 6.2-1).
	noPowerChange = 3
)

// access is the eNB's side of contention-based random access (TS 36.321, 5.1).
type access struct {
	waiting []preamble
	// backoff is the indicator for the latest occasion; 0 sends none.
	backoff int
}

type preamble struct {
	phy.Detected
	subframe lte.Subframe
}

func (c *Cell) notePreambles(s lte.Subframe, detected []phy.Detected) {
	if len(detected) == 0 {
		return
	}
	for _, d := range detected {
		c.access.waiting = append(c.access.waiting, preamble{d, s})
	}
	c.access.backoff = backoffFor(len(detected), c.Cell.PRBs)
	c.Wake()
}

// backoffFor spreads the retries of a crowd: the more preambles were seen at
// once, the more UEs hide behind each. It returns an index of TS 36.321, table 7.2-1.
func backoffFor(seen, prbs int) int {
	const ms20, ms80, ms320, ms960 = 2, 6, 10, 12
	switch {
	case seen > Preambles*3/4:
		return ms960
	case seen > min(Preambles/2, prbs/2):
		return ms320
	case seen > min(Preambles/5, prbs/4):
		return ms80
	case seen > 1:
		return ms20
	}
	return 0
}

// answerPreambles sends one response PDU, for the oldest occasion whose window
// is open. The window starts three subframes after the preamble (5.1.4).
func (c *Cell) answerPreambles(s lte.Subframe) {
	a := &c.access
	a.waiting = slices.DeleteFunc(a.waiting, func(p preamble) bool { return s >= p.subframe+3+c.ResponseWindow })
	if len(a.waiting) == 0 || s < a.waiting[0].subframe+3 {
		return
	}
	occasion, msg3 := a.waiting[0].subframe, c.Cell.TDD.Msg3At(s)
	// Where the PRACH fills the band, message 3 takes the uplink subframe after it.
	delay := c.Layout.PRACH.Occasion(c.Cell.TDD, msg3, msg3.SFN()) && c.Cell.PRBs-lte.PRACHBlocks-2*c.Layout.Edge < msg3Blocks
	if delay {
		msg3 = c.Cell.TDD.NextUplink(msg3 + 1)
	}
	pdu := mac.RARPDU{HasBackoff: a.backoff > 0, BackoffIndex: a.backoff}
	g, limit, room := c.uplinkGrid(msg3), c.CommonLimit(), c.accessRoom()
	for _, p := range a.waiting {
		if p.subframe != occasion || len(pdu.Responses) >= room || pdu.Size()+rarBytes > limit || g.longest() < msg3Blocks {
			break
		}
		u := c.newUE()
		if u == nil {
			break
		}
		f := format{g.find(msg3Blocks), msg3MCS, lte.UplinkBytes(msg3MCS, msg3Blocks)}
		g.take(f.blocks)
		u.startUplink(msg3, f)
		pdu.Responses = append(pdu.Responses, mac.RAR{
			Preamble: p.Preamble, TimingAdvance: p.TimingAdvance, RNTI: uint16(u.RNTI),
			Grant: mac.RARGrant{RIV: f.blocks.RIV(c.Cell.PRBs), MCS: f.mcs, TPC: noPowerChange, Delay: delay},
		})
	}
	if len(pdu.Responses) == 0 {
		return
	}
	a.waiting = slices.Delete(a.waiting, 0, len(pdu.Responses))
	c.flushExpected(msg3)
	_, size, _ := lte.CommonSize(pdu.Size())
	data, err := pdu.Encode(size)
	if err != nil {
		c.warn("a random-access response could not be built", err)
		return
	}
	c.SendCommon(phy.RandomAccess, lte.RARNTI(occasion), data)
}

// accessRoom returns how many more UEs may be answered. Their message 4 must come
// before the contention timer ends, so a cell with a queue for the PDCCH takes no
// more: those it has started on would all fail together.
func (c *Cell) accessRoom() int {
	room := max(int(c.capacity.elements)/(2*highestLevel), 1)
	for _, u := range c.sending {
		if priority, ok := u.downlinkPriority(); ok && !u.removed && priority <= lastSignalling {
			room--
		}
	}
	return min(room, max(c.Cell.PRBs/(2*msg3Blocks), 1))
}

// message3 takes the first block under a temporary C-RNTI (5.1.5).
func (u *UE) message3(elements []mac.Element, b phy.Received, width int) {
	c := u.cell
	for i, e := range elements {
		switch e.LCID {
		case mac.LCIDGRNTI, mac.LCIDGRNTIR2:
			u.groupReport(e)
		case mac.CCCH:
			u.request, u.known = e.Data, true
			c.control.Request(u, e.Data)
			return
		case mac.LCIDCRNTI:
			// A connected UE arrives by handover, or has no other way to ask for a grant.
			// The grant resolves the contention.
			u.Remove()
			if known := c.ues[uint32(e.RNTI())]; known != nil && known.Bearers != nil {
				if known.away {
					known.away = false
					known.up.measure(b.SINRdB, width, true)
					known.wantDownlink()
				}
				known.deliver(elements[i+1:], width)
				known.wantUplink(requestBytes)
			}
			return
		}
	}
	u.Remove()
}
