package rlc

import (
	"slices"
	"time"
)

// amSender is the transmitting side of an AM entity.
type amSender struct {
	window                     int64
	pollRetransmit             time.Duration
	pollPDU, pollByte, maxRetx int

	queue queue
	// sent holds the PDUs from base, which is VT(A), up to VT(S).
	base int64
	sent []sentPDU
	// resends counts those of them that wait for retransmission.
	resends int
	// spare is the storage of an acknowledged PDU's pieces, for the next.
	spare [][]byte

	pdusUnpolled, bytesUnpolled int
	pollDue                     bool
	pollSN                      int64
	pollAt                      time.Duration
}

type sentPDU struct {
	field
	length int
	acked  bool
	// nacked marks the PDU while a status report is applied.
	nacked bool
	// rounds is RETX_COUNT plus one.
	rounds int
	// resend is what waits for retransmission, in order and without overlap.
	resend []span
}

func (t *amSender) end() int64 { return t.base + int64(len(t.sent)) }

func (t *amSender) canSendNew() bool { return !t.queue.empty() && int64(len(t.sent)) < t.window }

// silent reports whether no data PDU will go out that could carry a poll.
func (t *amSender) silent() bool { return t.resends == 0 && !t.canSendNew() }

// resendSize returns the size of the PDU or segment that carries s.
func (p *sentPDU) resendSize(s span) int {
	if s.to-s.from == p.length {
		return amHeader + indicatorsSize(len(p.pieces)) + p.length
	}
	return segmentHeader + indicatorsSize(len(p.pieces)) + s.to - s.from
}

func (t *amSender) pending() (n int) {
	for i, left := 0, t.resends; left > 0; i++ {
		p := &t.sent[i]
		for _, s := range p.resend {
			n += p.resendSize(s) + separateSDU
		}
		left -= min(len(p.resend), 1)
	}
	if t.canSendNew() {
		n += t.queue.pending(amHeader)
	}
	return n
}

func (t *amSender) firstResend() int {
	i := 0
	for len(t.sent[i].resend) == 0 {
		i++
	}
	return i
}

func (t *amSender) head() int {
	switch {
	case t.resends > 0:
		p := &t.sent[t.firstResend()]
		return p.resendSize(p.resend[0])
	case t.canSendNew():
		return t.queue.head(amHeader)
	}
	return 0
}

func (t *amSender) pull(now time.Duration, dst []byte, limit int) []byte {
	var p amd
	switch {
	case t.resends > 0:
		p = t.retransmit(limit)
	case t.canSendNew() && limit > amHeader:
		p = t.transmit(limit)
	}
	if len(p.pieces) == 0 {
		return dst
	}
	if t.pollDue || t.silent() { // TS 36.322, 5.2.2.1
		p.poll = true
		t.pollDue, t.pdusUnpolled, t.bytesUnpolled = false, 0, 0
		t.pollSN, t.pollAt = t.end()-1, now+t.pollRetransmit
	}
	return p.append(dst)
}

func (t *amSender) transmit(limit int) amd {
	p := amd{sn: t.end(), field: t.queue.take(t.spare, min(limit-amHeader, toTheEnd))}
	t.spare = nil
	length := p.size()
	t.sent = append(t.sent, sentPDU{field: p.field, length: length})
	t.pdusUnpolled++
	t.bytesUnpolled += length
	if t.pollPDU > 0 && t.pdusUnpolled >= t.pollPDU || t.pollByte > 0 && t.bytesUnpolled >= t.pollByte {
		t.pollDue = true
	}
	return p
}

// retransmit returns the first PDU that waits, re-segmented if it must be (5.2.1).
// The result has no pieces if nothing fits.
func (t *amSender) retransmit(limit int) amd {
	i := t.firstResend()
	old := &t.sent[i]
	s := &old.resend[0]
	p := amd{sn: t.base + int64(i), field: old.field}
	if s.to-s.from < old.length || old.resendSize(*s) > limit {
		p.segment, p.offset, p.field = true, s.from, old.cut(*s, limit-segmentHeader)
	}
	s.from += p.size()
	p.last = s.from == old.length
	if s.from == s.to {
		if old.resend = old.resend[1:]; len(old.resend) == 0 {
			t.resends--
		}
	}
	return p
}

// consider marks part of a PDU for retransmission (5.2.1).
func (t *amSender) consider(p *sentPDU, s span, out *Output) {
	if s.to = min(s.to, p.length); s.from >= s.to {
		s = span{0, p.length} // The peer named bytes that the PDU lacks.
	}
	if len(p.resend) == 0 {
		t.resends++
		if p.rounds == t.maxRetx {
			out.MaxRetx = true
		}
		p.rounds++
	}
	from := 0
	for from < len(p.resend) && p.resend[from].to < s.from {
		from++
	}
	to := from
	for ; to < len(p.resend) && p.resend[to].from <= s.to; to++ {
		s = span{min(s.from, p.resend[to].from), max(s.to, p.resend[to].to)}
	}
	p.resend = slices.Replace(p.resend, from, to, s)
}

// acknowledge applies a status report (5.1.3.1.1, 5.2.1 and 5.2.2.2).
func (t *amSender) acknowledge(now time.Duration, s status, out *Output) {
	ack := unwrap(s.ack, t.base, amSNBits)
	if ack > t.end() {
		return // A later report has overtaken this one.
	}
	if t.pollSN < ack {
		t.pollAt = Never
	}
	covered := t.sent[:ack-t.base]
	for _, n := range s.nacks {
		if i := unwrap(n.sn, t.base, amSNBits) - t.base; i < int64(len(covered)) && !covered[i].acked {
			covered[i].nacked = true
			t.consider(&covered[i], n.span, out)
		}
	}
	for i := range covered {
		if p := &covered[i]; p.nacked {
			p.nacked = false
		} else {
			t.resends -= min(len(p.resend), 1)
			if clear(p.pieces); p.pieces != nil {
				t.spare = p.pieces[:0]
			}
			*p = sentPDU{acked: true}
		}
	}
	done := 0
	for done < len(t.sent) && t.sent[done].acked {
		done++
	}
	t.sent = slices.Delete(t.sent, 0, done)
	t.base += int64(done)
	t.watch(now)
}

// watch starts t-PollRetransmit if the data that was to carry the next poll has
// been discarded or acknowledged, so that no PDU is left unasked about.
func (t *amSender) watch(now time.Duration) {
	if len(t.sent) > 0 && t.pollAt == Never && t.silent() {
		t.pollSN, t.pollAt = t.end()-1, now+t.pollRetransmit
	}
}

func (t *amSender) expire(now time.Duration, out *Output) {
	t.queue.expire(now, out)
	if t.pollAt <= now { // 5.2.2.3
		t.pollAt, t.pollDue = Never, true
		if t.silent() && len(t.sent) > 0 {
			p := &t.sent[len(t.sent)-1]
			if p.acked {
				p = &t.sent[0]
			}
			t.consider(p, whole, out)
		}
	}
	t.watch(now)
}
