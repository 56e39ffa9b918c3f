package uu

import (
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
)

// SPSConfig describes a group's recurring assignment in a cell of that many
// resource blocks (TS 02.004, 12.5.2), or returns nil if it has none.
func SPSConfig(c phy.Configured, prbs int) *rrc.TGSPSConfig {
	if c.RNTI == 0 {
		return nil
	}
	config := &rrc.TGSPSConfig{
		TGSPSRNTI: rrc.Bits16(c.RNTI), TGSPSSetup: &rrc.TGSPSSetup{Offset: int(c.Occasions.Offset), MCS: c.MCS, RIV: c.Blocks.RIV(prbs)},
	}
	config.SemiPersistSchedIntervalDL.SetNumber(int(c.Occasions.Period))
	return config
}

// Persistent is the inverse of SPSConfig. Without a usable tgsps-Setup the result
// has no blocks, until an activation gives them.
func Persistent(config *rrc.TGSPSConfig, prbs int) (c phy.Configured) {
	if config == nil {
		return c
	}
	c.RNTI, c.Occasions.Period = lte.RNTI(config.TGSPSRNTI), lte.Subframe(max(config.SemiPersistSchedIntervalDL.Number(), 0))
	if s := config.TGSPSSetup; s != nil && c.Occasions.Period > 0 && s.LocalizedDistributedVRBassignmentflag == rrc.TGSPSSetupLocalizedDistributedVRBassignmentflagTLvrb {
		c.Occasions.Offset, c.MCS = lte.Subframe(s.Offset)%c.Occasions.Period, s.MCS
		c.Blocks, _ = lte.BlocksFromRIV(s.RIV, prbs)
	}
	return c
}
