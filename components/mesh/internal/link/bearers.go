package link

import (
	"trunklab/internal/bearer"
	"trunklab/internal/mac"
	"trunklab/internal/pdcp"
	"trunklab/internal/rlc"
	"trunklab/internal/son"
	"trunklab/internal/timers"
)

const (
	// window is that of AM, and of UM with ten bits (8.4).
	window     = 256
	queueLimit = 256 << 10
)

// config returns one end of a bearer of annex A. The PDCP directions differ by upper.
func config(id mac.LCID, upper bool, t timers.Set) bearer.Config {
	reordering := t.Of(timers.MeshReordering)
	c := bearer.Config{
		Channel: mac.Channel{LCID: id, Priority: [...]int{son.SRB1: 1, son.SRB2: 2, son.DRB3: 3, son.DRB4: 5, son.DRB5: 4, son.DRB7: 6}[id]},
		// 7.2.1 fixes the HFN at 1.
		PDCP: pdcp.Config{SNBits: pdcp.LongSN, Identity: int(id), Uplink: upper, HFN: 1, FixedHFN: true},
		RLC:  rlc.Config{Mode: rlc.UM, TxSNBits: 5, RxSNBits: 5, Join: true, Reordering: reordering, QueueLimit: queueLimit, MaxAge: t.Of(timers.MeshDiscard)},
	}
	switch id {
	case son.SRB1, son.DRB4:
		c.RLC = rlc.Config{
			Mode: rlc.AM, Window: window, Reordering: reordering, QueueLimit: queueLimit,
			PollRetransmit: t.Of(timers.MeshPollRetransmit), PollPDU: 16, MaxRetx: t.Count(timers.MeshMaxRetx),
		}
	case son.DRB3:
		c.RLC.MaxAge = t.Of(timers.MeshUrgentDiscard)
		fallthrough
	case son.DRB5:
		c.RLC.TxSNBits, c.RLC.RxSNBits, c.RLC.Window, c.RLC.Join = 10, 10, window, false
	case son.DRB7:
		c.RLC.Reordering = 0 // it has no HARQ
	}
	if id <= son.SRB2 {
		c.PDCP.SNBits = pdcp.ControlPlane
	}
	return c
}
