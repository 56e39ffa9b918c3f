package phy

import (
	"time"

	"trunklab/internal/lte"
)

// Search looks for cells in every band. SearchResult answers it, after the time
// that finding the synchronisation signals takes.
type Search struct{}

// SearchResult lists the cells found, strongest first.
type SearchResult struct{ Cells []Found }

// Found is what synchronisation and reference signals reveal of a cell.
type Found struct {
	Carrier lte.Carrier
	PCI     int
	RSRPdBm float64
}

// Camp synchronises to a cell and clears what is monitored. The zero value
// leaves the cell. Lost follows if the cell is not there or stops being usable.
type Camp struct {
	Carrier lte.Carrier
	PCI     int
}

// Lost reports that the UE is no longer synchronised, and no longer camped.
type Lost struct{}

// Measure has a camped UE measure the cells of its own carrier, and of Others, at
// every Period. It lasts until the next Camp or Measure; a zero Period ends it.
type Measure struct {
	Period time.Duration
	Others []lte.Carrier
}

// Measurement lists the cells detected, strongest first, the UE's own included.
// One may be left out unless a level has moved by MeasurementStepDB since the last.
type Measurement struct{ Cells []Found }

// MeasurementStepDB is the resolution of Measurement.
const MeasurementStepDB = 0.25

// Monitor replaces what the UE listens for on its cell.
type Monitor struct {
	MIB   bool
	RNTIs []lte.RNTI
	// Own are those of RNTIs that belong to the UE's MAC entity, and not to a group.
	Own []lte.RNTI
	// Cell is zero until the UE knows the cell's bandwidth and TDD configuration.
	Cell lte.Cell
	// Paging and TrunkingPaging confine those two RNTIs to their occasions.
	Paging, TrunkingPaging Occasions
	// GroupsInCommonSpace leaves out the group search space (TS 02.004, 9.7.1).
	GroupsInCommonSpace bool
	Configured          Configured
	Gaps                Gaps
	// Patience delays Lost, for as long as N310 and T310 have the UE wait for its cell (TS 36.331, 5.3.11).
	Patience time.Duration
	// T310 is the last part of Patience. Within it, the cell must be back for Recovery, as N311 has it.
	T310, Recovery time.Duration
}

// Configured is a downlink assignment that recurs without a PDCCH. Its RNTI is
// among those monitored, or zero for none.
type Configured struct {
	RNTI      lte.RNTI
	Occasions Occasions
	Blocks    lte.Blocks
	MCS       int
}

// Gaps are when a UE measures other carriers, and neither hears nor sends to its
// cell (TS 36.133, 8.1.2.1). The zero value has none.
type Gaps Occasions

// Has reports whether s lies in a gap.
func (g Gaps) Has(s lte.Subframe) bool {
	const length = 6
	return g.Period > 0 && (s+g.Period-g.Offset)%g.Period < length
}

// Occasions are the subframes s with s mod Period = Offset; all if Period is 0.
type Occasions struct{ Period, Offset lte.Subframe }

// Has reports whether s is one of the occasions.
func (o Occasions) Has(s lte.Subframe) bool { return o.Period == 0 || s%o.Period == o.Offset }

// Reception is what a UE received, of what it monitors, in one subframe.
// Other UEs may share its assignments, so a receiver must not change them.
type Reception struct {
	Subframe lte.Subframe
	MIB      []byte
	// MIBPhase is the SFN modulo 4, which the PBCH scrambling reveals.
	MIBPhase    int
	Assignments []Assignment
	Grants      []Grant
	Feedback    []Feedback
	Releases    []Release
	RSRPdBm     float64
}

// Transmit is all that a UE sends in one subframe.
type Transmit struct {
	Subframe lte.Subframe
	// PowerDBm is the total over the resource blocks used.
	PowerDBm float64
	RNTI     lte.RNTI
	// Blocks are those of the PRACH, the PUSCH or the PUCCH, whichever is sent.
	Blocks lte.Blocks
	Common Common
	// TimingAdvance is in units of 16 Ts. A preamble has none.
	TimingAdvance int

	HasPreamble bool
	Preamble    int

	// Data is a PUSCH transport block, or nil.
	Data []byte
	MCS  int
	HARQ HARQ
	// ReportCQI has the physical layer add its measure of the downlink.
	ReportCQI bool

	Ack               Ack
	SchedulingRequest bool
	// RequestResource is the PUCCH resource of the scheduling request.
	RequestResource int
}

func (*Search) request()          {}
func (*Camp) request()            {}
func (*Monitor) request()         {}
func (*Transmit) request()        {}
func (*SearchResult) indication() {}
func (*Lost) indication()         {}
func (*Reception) indication()    {}
func (*Measure) request()         {}
func (*Measurement) indication()  {}
