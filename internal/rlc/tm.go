package rlc

import (
	"errors"
	"time"
)

// tm is a transparent entity: one SDU to a PDU and no header (TS 36.322, 5.1.1).
type tm struct{ queue queue }

func (t *tm) Write(now time.Duration, sdu []byte) error { return t.queue.write(now, sdu) }
func (t *tm) Pending() int                              { return t.queue.bytes }
func (t *tm) Head() int                                 { return t.queue.head(0) }
func (t *tm) Drained() bool                             { return t.queue.empty() }
func (t *tm) Deadline() time.Duration                   { return t.queue.deadline() }
func (t *tm) Expire(now time.Duration, out *Output)     { t.queue.expire(now, out) }

func (t *tm) Pull(_ time.Duration, dst []byte, limit int) []byte {
	if t.queue.empty() || t.Head() > limit {
		return dst
	}
	return append(dst, t.queue.next()...)
}

func (t *tm) Receive(_ time.Duration, pdu []byte, out *Output) error {
	if len(pdu) == 0 {
		return errors.New("RLC PDU: it has no data")
	}
	out.SDUs = append(out.SDUs, pdu)
	return nil
}
