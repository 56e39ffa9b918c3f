package ue

import (
	"slices"
	"time"

	"trunklab/internal/ident"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

// reporting is a connection's measurement configuration (TS 36.331, 5.5.2).
type reporting struct {
	measurements []measurement
	gaps         phy.Gaps
}

// measurement is event A3, the only one that this UE evaluates, on one carrier.
type measurement struct {
	id, earfcn int
	// enterDB is by how much a neighbour must exceed the serving cell.
	enterDB           float64
	wait, repeat      time.Duration
	mostCells, amount int

	// While a neighbour does, reports counts those sent, and next is when one is due.
	entered bool
	reports int
	next    time.Duration
}

// configure takes a whole configuration, in which each measurement comes with its object and its report.
func (r *reporting) configure(c *rrc.MeasConfig) {
	*r = reporting{gaps: uu.Gaps(c.MeasGapConfig)}
	for _, link := range c.MeasIdToAddModList {
		object := slices.IndexFunc(c.MeasObjectToAddModList, func(o rrc.MeasObjectToAddMod) bool { return o.MeasObjectId == link.MeasObjectId })
		report := slices.IndexFunc(c.ReportConfigToAddModList, func(o rrc.ReportConfigToAddMod) bool { return o.ReportConfigId == link.ReportConfigId })
		if object < 0 || report < 0 {
			continue
		}
		what, how := c.MeasObjectToAddModList[object].MeasObject.MeasObjectEUTRA, c.ReportConfigToAddModList[report].ReportConfig.ReportConfigEUTRA
		if what == nil || how == nil || how.TriggerType.Event == nil || how.TriggerType.Event.EventId.EventA3 == nil {
			continue
		}
		trigger := how.TriggerType.Event
		r.measurements = append(r.measurements, measurement{
			id: link.MeasId, earfcn: what.CarrierFreq, enterDB: float64(trigger.EventId.EventA3.A3Offset+trigger.Hysteresis) / 2,
			wait: uu.Milliseconds(trigger.TimeToTrigger), repeat: uu.Milliseconds(how.ReportInterval),
			mostCells: how.MaxReportCells, amount: 1 << how.ReportAmount,
		})
	}
}

// report is 5.5.4 and 5.5.5. It reports whether any measurement's condition holds.
func (c *connection) report(servingDBm float64) (holds bool) {
	now := c.env.Now()
	for i := range c.reporting.measurements {
		m := &c.reporting.measurements[i]
		var better []rrc.MeasResultEUTRA
		for _, f := range c.meter.cells {
			if f.Carrier.EARFCN == m.earfcn && f.RSRPdBm > servingDBm+m.enterDB && len(better) < m.mostCells {
				better = append(better, rrc.MeasResultEUTRA{PhysCellId: f.PCI, MeasResult: rrc.MeasResultEUTRAMeasResult{RSRPResult: new(uu.RSRPRange(f.RSRPdBm))}})
			}
		}
		if !m.entered {
			m.reports, m.next = 0, now+m.wait
		}
		m.entered = better != nil
		if holds = holds || m.entered; m.entered && now >= m.next && (m.reports < m.amount || m.amount == 1<<rrc.ReportAmountInfinity) && c.origin == nil {
			m.reports, m.next = m.reports+1, now+m.repeat
			var group ident.GroupID
			if c.group != nil {
				group = c.group.id
			}
			c.sendReport(m.id, &rrc.MeasResultNeighCells{MeasResultListEUTRA: better}, group)
		}
	}
	return holds
}

// sendReport names the UE's group call, if it has one (TS 02.004, 12.3.4).
func (c *connection) sendReport(id int, neighbours *rrc.MeasResultNeighCells, group ident.GroupID) {
	results := rrc.MeasResults{MeasId: id, MeasResultNeighCells: neighbours}
	results.MeasResultServCell.RSRPResult = uu.RSRPRange(c.cell.RSRPdBm)
	c.send(uu.SRB1, new(rrc.MeasurementReport).With(&rrc.MeasurementReportIEs{MeasResults: results, NonCriticalExtension: uu.ReportedGroup(group)}))
}
