package uu

import (
	"errors"
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/mac"
	"trunklab/internal/pdcp"
	"trunklab/internal/rlc"
	"trunklab/internal/rrc"
)

// The logical channels of the signalling bearers.
const (
	SRB1 mac.LCID = 1
	SRB2 mac.LCID = 2
)

// FirstTrunkingDRB is the lowest identity of a trunking bearer (TS 02.004, 12.5.2).
const FirstTrunkingDRB = 17

// Numbered is an ENUMERATED whose values stand for numbers.
type Numbered interface{ Number() int }

// Milliseconds returns the time that a value stands for, or zero for infinity.
func Milliseconds(v Numbered) time.Duration {
	return time.Duration(max(v.Number(), 0)) * time.Millisecond
}

// SRB returns one end of a signalling bearer (TS 36.331, 5.3.10.1).
func SRB(s *rrc.SRBToAddMod, atUE bool) (bearer.Config, error) {
	c := bearer.SRB(s.SRBIdentity, atUE)
	if l := s.LogicalChannelConfig; l != nil && l.ExplicitValue != nil {
		setChannel(&c.Channel, l.ExplicitValue)
	}
	if s.RLCConfig == nil || s.RLCConfig.ExplicitValue == nil {
		return c, nil
	}
	return c, setRLC(&c, s.RLCConfig.ExplicitValue, atUE)
}

// DRB returns one end of a new data bearer (5.3.10.3). The eNB schedules its
// downlink by the same priority and rate as the UE does the uplink.
func DRB(d *rrc.DRBToAddMod, atUE bool) (bearer.Config, error) {
	if d.EPSBearerIdentity == nil || d.PDCPConfig == nil || d.RLCConfig == nil || d.LogicalChannelIdentity == nil || d.LogicalChannelConfig == nil {
		return bearer.Config{}, errors.New("a new DRB needs its whole configuration")
	}
	c, err := userPlane(d.DRBIdentity, *d.LogicalChannelIdentity, d.PDCPConfig, d.RLCConfig, atUE)
	setChannel(&c.Channel, d.LogicalChannelConfig)
	return c, err
}

// TDRB returns one end of a group's traffic bearer (TS 02.004, 12.4.2). A
// resource index gives the defaults of 12.5.2, not those of 12.6.
func TDRB(t *rrc.TDRBConfig, atUE bool) (bearer.Config, error) {
	e := t.GroupResourceExplicitConfig
	if e == nil {
		if *t.GroupResourceIndex > 3 {
			return bearer.Config{}, errors.New("groupResourceIndex has no default above 3")
		}
		e = DefaultTDRB(*t.GroupResourceIndex)
	}
	c, err := userPlane(e.TDRBIdentity, e.LogicalChannelIdentity, &e.PDCPConfig, &e.RLCConfig, atUE)
	c.Channel.Priority, c.RLC.Join = e.LogicalChannelIdentity, atUE
	// A listener who joins late cannot know how often the SN has wrapped.
	c.PDCP.FixedHFN = true
	return c, err
}

// DefaultTDRB returns the default configuration of a group's nth TTCH (TS 02.004, 12.5.2).
func DefaultTDRB(n int) *rrc.TDRBExplicitConfig {
	const firstTTCH = 12
	return &rrc.TDRBExplicitConfig{
		TDRBIdentity: firstTTCH + n, LogicalChannelIdentity: firstTTCH + n, PDCPConfig: UnacknowledgedPDCP(),
		RLCConfig: rrc.RLCConfig{UMUniDirectionalDL: &rrc.RLCConfigUMUniDirectionalDL{
			DLUMRLC: rrc.DLUMRLC{SNFieldLength: rrc.SNFieldLengthSize10, TReordering: rrc.TReorderingMs0},
		}},
	}
}

// UnacknowledgedPDCP returns the PDCP configuration of a bearer on RLC UM.
func UnacknowledgedPDCP() rrc.PDCPConfig {
	c := rrc.PDCPConfig{RLCUM: &rrc.PDCPConfigRLCUM{PDCPSNSize: rrc.PDCPSNSizeLen12bits}}
	c.HeaderCompression.NotUsed = rrc.Null()
	return c
}

func userPlane(identity, lcid int, p *rrc.PDCPConfig, r *rrc.RLCConfig, atUE bool) (bearer.Config, error) {
	c := bearer.Config{
		Channel: mac.Channel{LCID: mac.LCID(lcid)},
		PDCP:    pdcp.Config{SNBits: pdcp.LongSN, Identity: identity, Uplink: atUE},
	}
	if p.RLCUM != nil {
		c.PDCP.SNBits = p.RLCUM.PDCPSNSize.Number()
	}
	err := setRLC(&c, r, atUE)
	if p.DiscardTimer != nil {
		c.RLC.MaxAge = Milliseconds(p.DiscardTimer)
	}
	return c, err
}

func setChannel(c *mac.Channel, l *rrc.LogicalChannelConfig) {
	ul := l.ULSpecificParameters
	if ul == nil {
		return
	}
	c.Priority, c.BucketDuration = ul.Priority, Milliseconds(ul.BucketSizeDuration)
	if c.Rate = 1000 * ul.PrioritisedBitRate.Number(); c.Rate < 0 {
		c.Rate = mac.Unlimited
	}
	if ul.LogicalChannelGroup != nil {
		c.Group = *ul.LogicalChannelGroup
	}
}

func setRLC(c *bearer.Config, r *rrc.RLCConfig, atUE bool) error {
	var up rrc.ULUMRLC
	var down rrc.DLUMRLC
	hasUp, hasDown := true, true
	switch {
	case r.AM != nil:
		ul, dl := r.AM.ULAMRLC, r.AM.DLAMRLC
		c.RLC = rlc.Config{
			Mode: rlc.AM, PollRetransmit: Milliseconds(ul.TPollRetransmit), MaxRetx: ul.MaxRetxThreshold.Number(),
			PollPDU: max(ul.PollPDU.Number(), 0), PollByte: 1000 * max(ul.PollByte.Number(), 0),
			Reordering: Milliseconds(dl.TReordering), StatusProhibit: Milliseconds(dl.TStatusProhibit),
		}
		return nil
	case r.UMBiDirectional != nil:
		up, down = r.UMBiDirectional.ULUMRLC, r.UMBiDirectional.DLUMRLC
	case r.UMUniDirectionalUL != nil:
		up, hasDown = r.UMUniDirectionalUL.ULUMRLC, false
	case r.UMUniDirectionalDL != nil:
		down, hasUp = r.UMUniDirectionalDL.DLUMRLC, false
	default:
		return errors.New("the RLC mode is of a later release")
	}
	c.RLC = rlc.Config{Mode: rlc.UM, Reordering: Milliseconds(down.TReordering)}
	if hasUp {
		c.RLC.TxSNBits = up.SNFieldLength.Number()
	}
	if hasDown {
		c.RLC.RxSNBits = down.SNFieldLength.Number()
	}
	if !atUE {
		c.RLC.TxSNBits, c.RLC.RxSNBits = c.RLC.RxSNBits, c.RLC.TxSNBits
	}
	return nil
}
