package rlc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"trunklab/internal/warm"
)

// um is an unacknowledged entity for one or both directions (TS 36.322, 5.1.2).
type um struct {
	txBits, rxBits int

	joining    bool
	awaited    int64 // VR(UR)
	highest    int64 // VR(UH)
	reorderAt  time.Duration
	held       []umd // beyond awaited, in order
	sdus       reassembler
	window     int64
	trigger    int64 // VR(UX)
	reordering time.Duration

	queue queue
	next  int64 // VT(US)
}

type umd struct {
	sn int64
	field
}

func newUM(c Config) (Entity, error) {
	for _, bits := range []int{c.TxSNBits, c.RxSNBits} {
		if bits != 5 && bits != 10 && (bits != 0 || c.TxSNBits == c.RxSNBits) {
			return nil, fmt.Errorf("RLC: UM has no %d-bit SN; use 5 or 10", bits)
		}
	}
	window, err := c.windowSize(cmp.Or(c.RxSNBits, c.TxSNBits))
	if err != nil {
		return nil, err
	}
	return &um{
		txBits: c.TxSNBits, rxBits: c.RxSNBits, queue: newQueue(c),
		window: window, reordering: c.Reordering, joining: c.Join, reorderAt: Never,
	}, nil
}

// umHeader returns the size of the fixed header (6.2.1.3).
func umHeader(snBits int) int { return snBits / 5 }

func (u *um) Write(now time.Duration, sdu []byte) error {
	if u.txBits == 0 {
		return errors.New("RLC: this UM entity only receives")
	}
	return u.queue.write(now, sdu)
}

func (u *um) Head() int     { return u.queue.head(umHeader(u.txBits)) }
func (u *um) Drained() bool { return u.queue.empty() }

func (u *um) Pending() int {
	if u.txBits == 0 {
		return 0
	}
	return u.queue.pending(umHeader(u.txBits))
}

func (u *um) Deadline() time.Duration {
	if u.txBits == 0 {
		return u.reorderAt
	}
	return min(u.reorderAt, u.queue.deadline())
}

func (u *um) Pull(_ time.Duration, dst []byte, limit int) []byte {
	room := limit - umHeader(u.txBits)
	if room <= 0 || u.queue.empty() {
		return dst
	}
	var pieces [usualPieces][]byte
	f := u.queue.take(pieces[:0], room)
	u.next++
	return umd{u.next - 1, f}.append(dst, u.txBits)
}

func (p umd) append(dst []byte, snBits int) []byte {
	if snBits == 5 {
		dst = append(dst, p.flags()<<5|byte(p.sn)&0x1f)
	} else {
		dst = append(dst, p.flags()<<2|byte(p.sn>>8)&3, byte(p.sn))
	}
	return p.field.append(dst)
}

func parseUMD(pieces [][]byte, pdu []byte, snBits int) (p umd, err error) {
	switch {
	case len(pdu) < umHeader(snBits):
		err = errors.New("RLC PDU: it ends inside the header")
	case snBits == 5:
		p.sn = int64(pdu[0] & 0x1f)
		p.field, err = parseField(pieces, pdu[0]>>5, pdu[1:])
	default:
		p.sn = int64(pdu[0]&3)<<8 | int64(pdu[1])
		p.field, err = parseField(pieces, pdu[0]>>2, pdu[2:])
	}
	return p, err
}

// Receive follows 5.1.2.2.2 and 5.1.2.2.3.
func (u *um) Receive(now time.Duration, pdu []byte, out *Output) error {
	if u.rxBits == 0 {
		return errors.New("RLC: this UM entity only sends")
	}
	var pieces [usualPieces][]byte
	p, err := parseUMD(pieces[:0], pdu, u.rxBits)
	if err != nil {
		return err
	}
	if u.joining {
		u.joining, u.awaited, u.highest = false, p.sn, p.sn
	}
	p.sn = unwrap(p.sn, u.highest-u.window, u.rxBits)
	if p.sn == u.awaited && len(u.held) == 0 { // In order, as nearly all are.
		u.sdus.add(p.field, out)
		u.awaited++
		u.highest = u.awaited
		return nil
	}
	at, duplicate := slices.BinarySearchFunc(u.held, p.sn, func(h umd, sn int64) int { return cmp.Compare(h.sn, sn) })
	if duplicate || p.sn < u.awaited {
		return nil
	}
	u.held = slices.Insert(u.held, at, umd{p.sn, p.clone()})
	u.highest = max(u.highest, p.sn+1)
	if u.reordering == 0 {
		u.release(now, u.highest, out)
	} else {
		u.release(now, u.highest-u.window, out)
	}
	return nil
}

// release stops waiting for the PDUs before sn, delivers what is then in order,
// and keeps t-Reordering running for as long as a gap remains.
func (u *um) release(now time.Duration, sn int64, out *Output) {
	done := 0
	for _, p := range u.held {
		if p.sn > max(sn, u.awaited) {
			break
		}
		if p.sn != u.awaited {
			u.sdus.lose()
		}
		u.sdus.add(p.field, out)
		u.awaited = p.sn + 1
		done++
	}
	u.held = slices.Delete(u.held, 0, done)
	if u.awaited < sn {
		u.sdus.lose()
		u.awaited = sn
	}
	if u.trigger <= u.awaited {
		u.reorderAt = Never
	}
	if u.reorderAt == Never && u.highest > u.awaited {
		u.reorderAt, u.trigger = now+u.reordering, u.highest
	}
}

func (u *um) Expire(now time.Duration, out *Output) {
	u.queue.expire(now, out)
	if u.reorderAt <= now {
		u.release(now, u.trigger, out) // 5.1.2.2.4
	}
}

// Note implements warm.Noter, for a receiver.
func (u *um) Note(s *warm.Set) { warm.Span(s, &u.txBits, &u.window) }
