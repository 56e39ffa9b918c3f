// Package bearer joins PDCP, RLC and MAC multiplexing into the radio bearers of
// one UE or one group, for either end of the link.
//
// Like the layers beneath it, it has no clock, and it never changes a slice it
// is given but may keep it: neither written nor delivered SDUs may be changed.
package bearer

import (
	"fmt"
	"time"

	"trunklab/internal/mac"
	"trunklab/internal/pdcp"
	"trunklab/internal/rlc"
)

// Config describes one end of a radio bearer. PDCP.Acknowledged and RLC.Framer
// follow from the rest and need not be set. RLC.MaxAge is the PDCP discardTimer,
// which signalling bearers do not have.
type Config struct {
	Channel mac.Channel
	RLC     rlc.Config
	PDCP    pdcp.Config
}

// SRB returns the default configuration of SRB 1 or 2 (TS 36.331, 9.2.1), at the
// UE or at the eNB.
func SRB(identity int, atUE bool) Config {
	return Config{
		Channel: mac.Channel{LCID: mac.LCID(identity), Priority: 2*identity - 1, Rate: mac.Unlimited},
		RLC: rlc.Config{
			Mode: rlc.AM, PollRetransmit: 45 * time.Millisecond, MaxRetx: 4, Reordering: 35 * time.Millisecond,
		},
		PDCP: pdcp.Config{SNBits: pdcp.ControlPlane, Identity: identity, Uplink: atUE},
	}
}

// TCCH returns the configuration of a group's control channel (TS 02.004, 12.6),
// at a UE or at the eNB. Its priority is project-defined: ahead of all traffic.
func TCCH(atUE bool) Config {
	c := Config{
		Channel: mac.Channel{LCID: mac.TCCH, Priority: 1, Rate: mac.Unlimited},
		RLC:     rlc.Config{Mode: rlc.UM, TxSNBits: 5},
		PDCP:    pdcp.Config{SNBits: pdcp.ControlPlane, Uplink: atUE},
	}
	if atUE {
		c.RLC = rlc.Config{Mode: rlc.UM, RxSNBits: 5, Join: true}
	}
	return c
}

// Bearer is a PDCP entity on an RLC entity. Set.Add makes one.
type Bearer struct {
	// PDCP is where security is switched on.
	PDCP *pdcp.Entity

	link     rlc.Entity
	set      *Set
	id       mac.LCID
	removed  bool
	priority int
	// pending and deadline are the link's, as of the last refresh.
	pending  int
	deadline time.Duration

	entity pdcp.Entity
	config Config
}

// refresh must follow each call that changes the link. The schedulers ask what
// waits far more often than it changes.
func (b *Bearer) refresh() {
	if b.pending, b.deadline = b.link.Pending(), b.link.Deadline(); !b.removed {
		b.set.waiting.put(b.id, b.pending > 0)
		b.set.timed.put(b.id, b.deadline != Never)
	}
}

// source is a Bearer as the multiplexer sees it.
type source Bearer

func (s *source) Pending() int { return s.pending }
func (s *source) Head() int    { return s.link.Head() }

func (s *source) Pull(now time.Duration, dst []byte, limit int) []byte {
	dst = s.link.Pull(now, dst, limit)
	(*Bearer)(s).refresh()
	return dst
}

func newBearer(s *Set, c Config) (*Bearer, error) {
	c.PDCP.Acknowledged = c.RLC.Mode == rlc.AM
	p, err := pdcp.New(c.PDCP)
	if err != nil {
		return nil, err
	}
	b := &Bearer{set: s, id: c.Channel.LCID, priority: c.Channel.Priority, entity: *p, config: c}
	b.PDCP = &b.entity
	link := c.RLC
	link.Framer = b.PDCP
	if c.PDCP.SNBits == pdcp.ControlPlane {
		link.Framer, link.MaxAge = nil, 0
	}
	if b.link, err = rlc.New(link); err != nil {
		return nil, err
	}
	b.refresh()
	return b, nil
}

// LCID returns the bearer's logical channel.
func (b *Bearer) LCID() mac.LCID { return b.id }

// Config returns the bearer's configuration.
func (b *Bearer) Config() Config { return b.config }

// Write queues an SDU, or returns rlc.ErrQueueFull.
//
// A signalling message is protected at once, with the security then in force. A
// user-plane packet is numbered and ciphered when its transmission starts, so
// that no run of discards can put the two ends' HFNs out of step.
func (b *Bearer) Write(now time.Duration, sdu []byte) error {
	if len(sdu) == 0 || len(sdu) > pdcp.MaxSDU {
		return fmt.Errorf("logical channel %d: an SDU of %d bytes is outside 1 to %d", b.LCID(), len(sdu), pdcp.MaxSDU)
	}
	defer b.refresh()
	if b.config.PDCP.SNBits != pdcp.ControlPlane {
		return b.link.Write(now, sdu)
	}
	before := *b.PDCP
	err := b.link.Write(now, b.PDCP.Frame(sdu))
	if err != nil {
		*b.PDCP = before // A message that is refused uses no SN.
	}
	return err
}

// Pending returns the bytes that wait to be sent, with PDCP and RLC headers.
func (b *Bearer) Pending() int { return b.pending }

// Drained reports whether all that was written has been discarded or sent and,
// in AM, acknowledged.
func (b *Bearer) Drained() bool { return b.link.Drained() }
