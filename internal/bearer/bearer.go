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

	config  Config
	link    rlc.Entity
	removed bool
}

func newBearer(c Config) (*Bearer, error) {
	c.PDCP.Acknowledged = c.RLC.Mode == rlc.AM
	p, err := pdcp.New(c.PDCP)
	if err != nil {
		return nil, err
	}
	link := c.RLC
	link.Framer = p
	if c.PDCP.SNBits == pdcp.ControlPlane {
		link.Framer, link.MaxAge = nil, 0
	}
	r, err := rlc.New(link)
	if err != nil {
		return nil, err
	}
	return &Bearer{PDCP: p, config: c, link: r}, nil
}

// LCID returns the bearer's logical channel.
func (b *Bearer) LCID() mac.LCID { return b.config.Channel.LCID }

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
func (b *Bearer) Pending() int { return b.link.Pending() }

// Drained reports whether all that was written has been discarded or sent and,
// in AM, acknowledged.
func (b *Bearer) Drained() bool { return b.link.Drained() }
