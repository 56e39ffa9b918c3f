package rlc

import (
	"errors"
	"time"
)

// am is an acknowledged entity (TS 36.322, 5.1.3 and 5.2).
type am struct {
	tx amSender
	rx amReceiver
	// nacks is storage for the status report in hand.
	nacks []nack
}

func newAM(c Config) (Entity, error) {
	if c.PollRetransmit <= 0 || c.MaxRetx <= 0 {
		return nil, errors.New("RLC: AM needs a t-PollRetransmit and a maxRetxThreshold above zero")
	}
	window, err := c.windowSize(amSNBits)
	if err != nil {
		return nil, err
	}
	return &am{
		tx: amSender{
			queue: newQueue(c), window: window, pollAt: Never,
			pollRetransmit: c.PollRetransmit, pollPDU: c.PollPDU, pollByte: c.PollByte, maxRetx: c.MaxRetx,
		},
		rx: amReceiver{window: window, reordering: c.Reordering, prohibit: c.StatusProhibit, reorderAt: Never},
	}, nil
}

func (a *am) Write(now time.Duration, sdu []byte) error { return a.tx.queue.write(now, sdu) }
func (a *am) Drained() bool                             { return a.tx.queue.empty() && len(a.tx.sent) == 0 }

func (a *am) Deadline() time.Duration {
	return min(a.tx.pollAt, a.tx.queue.deadline(), a.rx.deadline())
}

func (a *am) Expire(now time.Duration, out *Output) {
	a.tx.expire(now, out)
	a.rx.expire(now)
}

func (a *am) Pending() int {
	if a.rx.statusReady() {
		return a.status(noLimit).size() + separateSDU + a.tx.pending()
	}
	return a.tx.pending()
}

func (a *am) Head() int {
	if a.rx.statusReady() {
		return a.status(noLimit).size()
	}
	return a.tx.head()
}

func (a *am) status(limit int) status {
	s := a.rx.status(a.nacks[:0], limit)
	a.nacks = s.nacks
	return s
}

// Pull sends status reports before retransmissions, and those before new data (5.1.3.1.1).
func (a *am) Pull(now time.Duration, dst []byte, limit int) []byte {
	if a.rx.statusReady() && limit >= minStatus {
		a.rx.statusSent(now)
		return a.status(limit).append(dst)
	}
	return a.tx.pull(now, dst, limit)
}

func (a *am) Receive(now time.Duration, pdu []byte, out *Output) error {
	if len(pdu) > 0 && pdu[0]&dataBit == 0 {
		s, err := parseStatus(a.nacks[:0], pdu)
		if err != nil {
			return err
		}
		a.nacks = s.nacks
		a.tx.acknowledge(now, s, out)
		return nil
	}
	var pieces [usualPieces][]byte
	p, err := parseAMD(pieces[:0], pdu)
	if err != nil {
		return err
	}
	return a.rx.receive(now, p, out)
}
