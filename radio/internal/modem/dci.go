package modem

import (
	"math/bits"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/coding"
	"trunklab/radio/internal/downlink"
)

const (
	// steadyPower is the TPC command that changes nothing (TS 36.213, tables 5.1.1.1-2 and 5.1.2.1-1).
	steadyPower = 1
	// releaseMCS marks the release of a configured assignment (TS 02.004, table 9).
	releaseMCS = 31
	// The bits of configuration 0's UL index grant the usual subframe, and the seventh (TS 36.213, 8.0).
	usualIndex, seventhIndex = 2, 1
)

func isCommon(k phy.Kind) bool { return k != phy.Unicast && k != phy.Group }

// attemptOf is the inverse of coding.RV.
func attemptOf(rv int) uint8 { return [...]uint8{0, 3, 1, 2}[rv] }

// indexOf returns the DAI field for a count of assignments (TS 36.213, table 7.3-X).
func indexOf(count int) int { return (count + 3) % 4 }

// assignmentDCI returns format 1A (TS 36.212, 5.3.3.1.3).
func assignmentDCI(a *phy.Assignment, c lte.Cell) downlink.DCI {
	d := downlink.DCI{Format: downlink.Format1A, RIV: a.Blocks.RIV(c.PRBs), MCS: a.MCS}
	switch {
	case a.Kind == phy.Unicast:
		d.Process, d.NDI, d.RV, d.TPC = int(a.HARQ.Process), a.HARQ.NDI, coding.RV(int(a.HARQ.Attempt)), steadyPower
		if c.TDD != 0 {
			d.DAI = indexOf(a.DAI)
		}
	case isCommon(a.Kind) && 8*len(a.Data) != lte.TBS(a.MCS, 2):
		d.TPC = 1
	}
	return d
}

func releaseDCI(prbs int) downlink.DCI {
	return downlink.DCI{Format: downlink.Format1A, MCS: releaseMCS, RIV: 1<<bits.Len(uint(prbs*(prbs+1)/2-1)) - 1}
}

// grantDCI returns format 0 as sent in s (5.3.3.1.1), for a UE that has so many
// assignments to acknowledge in the subframe granted.
func grantDCI(g phy.Grant, s lte.Subframe, c lte.Cell, assignments int) downlink.DCI {
	d := downlink.DCI{
		Format: downlink.Format0, RIV: g.Blocks.RIV(c.PRBs), MCS: g.MCS, NDI: g.NDI, TPC: steadyPower,
		DAI: indexOf(assignments), CQIRequest: g.ReportCQI,
	}
	if rv := coding.RV(int(g.Attempt)); rv > 0 {
		d.MCS = lte.MaxMCS + rv
	}
	if c.TDD == 0 {
		if d.DAI = usualIndex; g.For == s+7 {
			d.DAI = seventhIndex
		}
	}
	return d
}

// appendGrants is the inverse of grantDCI. In configuration 0 one PDCCH can grant two
// subframes. Hopping, or a shift of the reference signal, grants none.
func appendGrants(grants []phy.Grant, f downlink.Found, rnti lte.RNTI, s lte.Subframe, c lte.Cell) []phy.Grant {
	blocks, ok := lte.BlocksFromRIV(f.RIV, c.PRBs)
	delays := c.TDD.GrantDelays(s)
	if !ok || !lte.ValidUplinkCount(blocks.Count) || f.Distributed || f.Shift != 0 || len(delays) == 0 {
		return grants
	}
	g := phy.Grant{RNTI: rnti, PDCCH: f.At, For: s + delays[0], Blocks: blocks, MCS: f.MCS, NDI: f.NDI, ReportCQI: f.CQIRequest}
	if f.MCS > lte.MaxMCS {
		g.MCS, g.Attempt = 0, attemptOf(f.MCS-lte.MaxMCS)
	}
	if c.TDD != 0 {
		return append(grants, g)
	}
	if g.For = c.TDD.NextUplink(s + 4); f.DAI&usualIndex != 0 {
		grants = append(grants, g)
	}
	if g.For = s + 7; f.DAI&seventhIndex != 0 {
		grants = append(grants, g)
	}
	return grants
}
