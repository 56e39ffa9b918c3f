package uu

import (
	"math"

	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
)

// GapPeriod is that of gap pattern 0 (TS 36.133, 8.1.2.1).
const GapPeriod = 40

// GapConfig returns the configuration of gaps of pattern 0, or nil for none.
func GapConfig(g phy.Gaps) *rrc.MeasGapConfig {
	if g.Period == 0 {
		return nil
	}
	return &rrc.MeasGapConfig{Setup: &rrc.MeasGapConfigSetup{GapOffset: rrc.MeasGapConfigSetupGapOffset{Gp0: new(int(g.Offset))}}}
}

// Gaps is the inverse of GapConfig, for either pattern.
func Gaps(c *rrc.MeasGapConfig) phy.Gaps {
	switch {
	case c == nil || c.Setup == nil:
	case c.Setup.GapOffset.Gp0 != nil:
		return phy.Gaps{Period: GapPeriod, Offset: lte.Subframe(*c.Setup.GapOffset.Gp0)}
	case c.Setup.GapOffset.Gp1 != nil:
		return phy.Gaps{Period: 2 * GapPeriod, Offset: lte.Subframe(*c.Setup.GapOffset.Gp1)}
	}
	return phy.Gaps{}
}

// RSRPRange returns the reported value of a level (TS 36.133, 9.1.4).
func RSRPRange(dBm float64) int { return min(max(int(math.Floor(dBm))+141, 0), 97) }

// ReportedGroup returns the extension that names a UE's group call (TS 02.004, 12.3.4), or nil.
func ReportedGroup(id ident.GroupID) *rrc.MeasurementReportV8a0IEs {
	if id == "" {
		return nil
	}
	return &rrc.MeasurementReportV8a0IEs{LateNonCriticalExtension: &rrc.MeasurementReportTrunkingIEs{TrunkingGroupID: new(rrc.Bits44(id.BCD()))}}
}

// GroupReported is the inverse of ReportedGroup.
func GroupReported(e *rrc.MeasurementReportV8a0IEs) (id ident.GroupID) {
	if e != nil && e.LateNonCriticalExtension != nil && e.LateNonCriticalExtension.TrunkingGroupID != nil {
		id, _ = ident.GroupIDFromBCD(uint64(*e.LateNonCriticalExtension.TrunkingGroupID))
	}
	return id
}
