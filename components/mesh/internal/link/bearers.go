package link

import (
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/mac"
	"trunklab/internal/pdcp"
	"trunklab/internal/rlc"
)

// The logical channels of annex A.
const (
	SRB1 mac.LCID = 1
	SRB2 mac.LCID = 2
	// DRB3 and DRB5 are unacknowledged, and DRB3 is the more urgent.
	DRB3 mac.LCID = 3
	DRB4 mac.LCID = 4
	DRB5 mac.LCID = 5
	DRB7 mac.LCID = 7
)

// Channels is table 26: logical channels 1 to 10, and no control elements.
var Channels = mac.NewTable("TCH", 1, 10, nil)

// The standard gives no timers. These allow for feedback that comes once a multiframe.
const (
	window     = 256
	reordering = 400 * time.Millisecond
	poll       = 700 * time.Millisecond
	maxRetx    = 8
	queueLimit = 256 << 10
	// Unacknowledged packets are dropped when they have waited this long.
	urgentAge, ordinaryAge = time.Second, 3 * time.Second
)

// config returns one end of a bearer of annex A. The PDCP directions differ by upper.
func config(id mac.LCID, upper bool) bearer.Config {
	c := bearer.Config{
		Channel: mac.Channel{LCID: id, Priority: [...]int{SRB1: 1, SRB2: 2, DRB3: 3, DRB4: 5, DRB5: 4, DRB7: 6}[id]},
		// 7.2.1 fixes the HFN at 1.
		PDCP: pdcp.Config{SNBits: pdcp.LongSN, Identity: int(id), Uplink: upper, HFN: 1, FixedHFN: true},
		RLC:  rlc.Config{Mode: rlc.UM, TxSNBits: 5, RxSNBits: 5, Join: true, Reordering: reordering, QueueLimit: queueLimit, MaxAge: ordinaryAge},
	}
	switch id {
	case SRB1, DRB4:
		c.RLC = rlc.Config{Mode: rlc.AM, Window: window, Reordering: reordering, PollRetransmit: poll, PollPDU: 16, MaxRetx: maxRetx, QueueLimit: queueLimit}
	case DRB3:
		c.RLC.MaxAge = urgentAge
		fallthrough
	case DRB5:
		c.RLC.TxSNBits, c.RLC.RxSNBits, c.RLC.Window, c.RLC.Join = 10, 10, window, false
	case DRB7:
		c.RLC.Reordering = 0 // it has no HARQ
	}
	if id <= SRB2 {
		c.PDCP.SNBits = pdcp.ControlPlane
	}
	return c
}
