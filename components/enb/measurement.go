package enb

import (
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/rrc"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// Event A3, in half decibels: a neighbour 3 dB above the serving cell (TS 36.331, 5.5.4.4).
const (
	a3Offset     = 4
	a3Hysteresis = 2
	// mostCarriers is the cell's own and the eight that SIB5 can list.
	mostCarriers = 9
)

// carriers returns the cell's own carrier, then those of its neighbours. A
// measurement's ID is its carrier's place here, from 1.
func (c *cell) carriers() []lte.Carrier {
	list := []lte.Carrier{c.Carrier}
	for _, n := range c.Neighbours {
		if !slices.Contains(list, n.Carrier) && len(list) < mostCarriers {
			list = append(list, n.Carrier)
		}
	}
	return list
}

// gapsFor returns the gaps of a UE or a group: none unless there are other carriers
// to measure. They spare the paging occasions, and differ so that the cell is never idle.
func (c *cell) gapsFor(rnti lte.RNTI) phy.Gaps {
	if !slices.ContainsFunc(c.Neighbours, func(n plan.Neighbour) bool { return n.Carrier != c.Carrier }) {
		return phy.Gaps{}
	}
	return phy.Gaps{Period: uu.GapPeriod, Offset: lte.Subframe(rnti%4*10 + 2)}
}

// measurements returns what the UE is to measure, or nil in a cell without neighbours.
func (c *connection) measurements() *rrc.MeasConfig {
	if len(c.cell.Neighbours) == 0 {
		return nil
	}
	trigger := &rrc.EventTrigger{EventId: rrc.EventId{EventA3: &rrc.EventIdEventA3{A3Offset: a3Offset}}, Hysteresis: a3Hysteresis}
	trigger.TimeToTrigger.SetNumber(c.Timers.Milliseconds(timers.TimeToTrigger))
	report := &rrc.ReportConfigEUTRA{TriggerType: rrc.TriggerType{Event: trigger}, MaxReportCells: 4, ReportAmount: rrc.ReportAmountInfinity}
	report.ReportInterval.SetNumber(c.Timers.Milliseconds(timers.ReportInterval))
	m := &rrc.MeasConfig{
		MeasGapConfig:            uu.GapConfig(c.cell.gapsFor(c.mac.RNTI)),
		ReportConfigToAddModList: []rrc.ReportConfigToAddMod{{ReportConfigId: 1, ReportConfig: rrc.ReportConfig{ReportConfigEUTRA: report}}},
	}
	for i, carrier := range c.cell.carriers() {
		m.MeasObjectToAddModList = append(m.MeasObjectToAddModList, rrc.MeasObjectToAddMod{
			MeasObjectId: i + 1, MeasObject: rrc.MeasObject{MeasObjectEUTRA: &rrc.MeasObjectEUTRA{CarrierFreq: carrier.EARFCN, NeighCellConfig: noMBSFN}},
		})
		m.MeasIdToAddModList = append(m.MeasIdToAddModList, rrc.MeasIdToAddMod{MeasId: i + 1, MeasObjectId: i + 1, ReportConfigId: 1})
	}
	return m
}

// measuring follows the UE's completion of a reconfiguration that had measurements.
func (c *connection) measuring() { c.mac.Gaps = c.cell.gapsFor(c.mac.RNTI) }

// measured hands the UE over to the best cell that is a neighbour.
func (c *connection) measured(report *rrc.MeasurementReportIEs) {
	results, carriers, group := &report.MeasResults, c.cell.carriers(), uu.GroupReported(report.NonCriticalExtension)
	if results.MeasId == uu.PollMeasID {
		c.cell.memberHeard(group)
	}
	// Signalling in flight would be lost with the bearers. The UE reports again.
	if results.MeasId > len(carriers) || results.MeasResultNeighCells == nil || c.move != staying || len(c.pending) > 0 ||
		c.nasChannel != uu.SRB2 || !c.mac.Bearers.Bearer(uu.SRB2).Drained() {
		return
	}
	for _, seen := range results.MeasResultNeighCells.MeasResultListEUTRA {
		for i := range c.cell.Neighbours {
			if n := &c.cell.Neighbours[i]; n.PCI == seen.PhysCellId && n.Carrier == carriers[results.MeasId-1] {
				c.handOver(n, c.groups[group])
				return
			}
		}
	}
}
