package rlc

import (
	"fmt"
	"slices"
	"time"
)

// amReceiver is the receiving side of an AM entity.
type amReceiver struct {
	window               int64
	reordering, prohibit time.Duration

	// held covers the SNs from base, which is VR(R), up to VR(H).
	base       int64
	held       []heldPDU
	reportable int64 // VR(MS)
	trigger    int64 // VR(X)
	reorderAt  time.Duration
	sdus       reassembler

	// polled is set while polls wait for VR(MS) to pass them; firstPoll and
	// lastPoll are the lowest and highest of their SNs.
	polled              bool
	firstPoll, lastPoll int64
	statusDue           bool
	prohibited          bool
	allowedAt           time.Duration
}

// heldPDU is what has arrived of one PDU.
type heldPDU struct {
	// parts are in order and do not overlap; together they have bytes.
	parts []part
	bytes int
	// length is 0 until the last segment has been seen.
	length int
}

type part struct {
	span
	field
}

func (h *heldPDU) complete() bool { return h.length > 0 && h.bytes == h.length }

// gaps yields the spans that have not arrived.
func (h *heldPDU) gaps(yield func(span) bool) {
	at := 0
	for _, p := range h.parts {
		if at < p.from && !yield(span{at, p.from}) {
			return
		}
		at = p.to
	}
	if h.length == 0 {
		yield(span{at, whole.to})
	}
}

// add keeps those bytes of p that are new, and reports whether any were.
func (h *heldPDU) add(p amd) (bool, error) {
	end, known := p.offset+p.size(), 0
	if len(h.parts) > 0 {
		known = h.parts[len(h.parts)-1].to
	}
	if h.length > 0 && end > h.length || p.last && end < known || !p.last && end == h.length {
		return false, fmt.Errorf("RLC PDU: segments of SN %d disagree about its length", p.sn)
	}
	var fresh []part
	for gap := range h.gaps {
		if s := (span{max(gap.from, p.offset), min(gap.to, end)}); s.from < s.to {
			fresh = append(fresh, part{s, p.cut(span{s.from - p.offset, s.to - p.offset}, noLimit)})
			h.bytes += s.to - s.from
		}
	}
	h.parts = append(h.parts, fresh...)
	slices.SortFunc(h.parts, func(a, b part) int { return a.from - b.from })
	if p.last {
		h.length = end
	}
	return len(fresh) > 0, nil
}

func (r *amReceiver) highest() int64 { return r.base + int64(len(r.held)) }

// firstIncomplete returns the first SN from sn that has not wholly arrived.
func (r *amReceiver) firstIncomplete(sn int64) int64 {
	sn = max(sn, r.base)
	for sn < r.highest() && r.held[sn-r.base].complete() {
		sn++
	}
	return sn
}

// receive follows TS 36.322, 5.1.3.2.2 and 5.1.3.2.3, and 5.2.3 for the poll.
func (r *amReceiver) receive(now time.Duration, p amd, out *Output) error {
	sn := unwrap(p.sn, r.base, amSNBits)
	fresh := sn < r.base+r.window
	switch {
	case !fresh:
	case sn == r.base && len(r.held) == 0 && !p.segment: // In order, as nearly all are.
		r.sdus.add(p.field, out)
		r.base++
	default:
		for r.highest() <= sn {
			r.held = append(r.held, heldPDU{})
		}
		var err error
		if fresh, err = r.held[sn-r.base].add(p); err != nil {
			return err
		}
		r.deliver(out)
	}
	r.reportable = r.firstIncomplete(r.reportable)
	if r.trigger <= r.base {
		r.reorderAt = Never
	}
	if r.reorderAt == Never && len(r.held) > 0 {
		r.reorderAt, r.trigger = now+r.reordering, r.highest()
	}
	switch {
	case !p.poll:
	case !fresh:
		r.statusDue = true
	case r.polled:
		r.firstPoll, r.lastPoll = min(r.firstPoll, sn), max(r.lastPoll, sn)
	default:
		r.polled, r.firstPoll, r.lastPoll = true, sn, sn
	}
	r.expire(now)
	return nil
}

func (r *amReceiver) deliver(out *Output) {
	done := r.firstIncomplete(r.base) - r.base
	for _, h := range r.held[:done] {
		for _, p := range h.parts {
			r.sdus.add(p.field, out)
		}
	}
	r.held = slices.Delete(r.held, 0, int(done))
	r.base += done
}

func (r *amReceiver) deadline() time.Duration {
	if r.statusDue && r.prohibited {
		return min(r.reorderAt, r.allowedAt)
	}
	return r.reorderAt
}

// expire runs the timers and answers the polls that VR(MS) has passed.
func (r *amReceiver) expire(now time.Duration) {
	if r.reorderAt <= now { // 5.1.3.2.4
		r.reportable, r.reorderAt, r.statusDue = r.firstIncomplete(r.trigger), Never, true
		if r.highest() > r.reportable {
			r.reorderAt, r.trigger = now+r.reordering, r.highest()
		}
	}
	if r.polled && r.firstPoll < r.reportable {
		r.statusDue, r.firstPoll, r.polled = true, r.lastPoll, r.lastPoll >= r.reportable
	}
	if r.allowedAt <= now {
		r.prohibited = false
	}
}

func (r *amReceiver) statusReady() bool { return r.statusDue && !r.prohibited }

func (r *amReceiver) statusSent(now time.Duration) {
	r.statusDue, r.prohibited, r.allowedAt = false, r.prohibit > 0, now+r.prohibit
}

// status returns a report of at most limit bytes. One that cannot name all that
// is missing acknowledges only up to the first PDU it leaves out (5.2.3).
func (r *amReceiver) status(nacks []nack, limit int) status {
	free := 8*min(limit, toTheEnd) - statusBits
	for sn := r.base; sn < r.reportable; sn++ {
		before, bits := len(nacks), 0
		for gap := range r.held[sn-r.base].gaps {
			n := nack{sn, gap}
			nacks, bits = append(nacks, n), bits+n.bits()
		}
		if bits > free {
			// Asking for the whole PDU is shorter than listing its gaps.
			n := nack{sn, whole}
			if nacks, bits = append(nacks[:before], n), n.bits(); bits > free {
				return status{sn, nacks[:before]}
			}
		}
		free -= bits
	}
	return status{r.reportable, nacks}
}
