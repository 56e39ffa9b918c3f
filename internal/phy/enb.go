package phy

import "trunklab/internal/lte"

// StartCell switches on a cell's synchronisation and reference signals.
type StartCell struct {
	// Index tells the cells of one eNB apart.
	Index int
	Cell  lte.Cell
	// ReferenceDBm is the power of one reference-signal resource element.
	ReferenceDBm float64
	Common       Common
}

// Downlink is all that a cell sends in one subframe.
type Downlink struct {
	Index    int
	Subframe lte.Subframe
	// MIB is set in subframe 0.
	MIB         []byte
	Assignments []Assignment
	Grants      []Grant
	Feedback    []Feedback
	Releases    []Release
	// Requesters are the changes, in order, to whose scheduling requests the cell looks for.
	Requesters []Requester
}

// Requester gives a PUCCH resource of one subframe in every radio frame to an RNTI,
// or frees it if that is zero.
type Requester struct {
	RNTI               lte.RNTI
	Resource, Subframe int
}

// Expect tells a cell to decode uplink blocks. Several may name one subframe.
type Expect struct {
	Index    int
	Subframe lte.Subframe
	Blocks   []Expected
}

// Expected is one granted uplink block.
type Expected struct {
	RNTI   lte.RNTI
	Blocks lte.Blocks
	MCS    int
	// HARQ.Attempt 0 clears the soft buffer of the RNTI's process.
	HARQ HARQ
}

// Uplink is all that a cell received in one subframe.
type Uplink struct {
	Index     int
	Subframe  lte.Subframe
	Preambles []Detected
	// Blocks has an entry for each Expected, received or not.
	Blocks   []Received
	Controls []Control
}

// Detected is a random-access preamble. UEs that chose the same one in the same
// occasion appear as one.
type Detected struct {
	Preamble int
	// TimingAdvance is the round trip in units of 16 Ts (TS 36.213, 4.2.3).
	TimingAdvance int
}

// Received is the outcome of an Expected block.
type Received struct {
	RNTI lte.RNTI
	// Data is nil when the CRC failed.
	Data []byte
	// Silent is set when no transmission was detected at all.
	Silent bool
	SINRdB float64
	// Late is how late the block arrived, in units of 16 Ts.
	Late float64
}

// Control is a UE's uplink control information, from PUCCH or PUSCH.
type Control struct {
	RNTI              lte.RNTI
	Ack               Ack
	SchedulingRequest bool
	// CQI is 0 to 15 (TS 36.213, table 7.2.3-1), and valid if HasCQI is set.
	HasCQI bool
	CQI    int
}

func (*StartCell) request() {}
func (*Downlink) request()  {}
func (*Expect) request()    {}
func (*Uplink) indication() {}
