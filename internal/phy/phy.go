// Package phy is the boundary between a node's MAC and its physical layer,
// drawn where FAPI draws it. Requests go down and indications come up, one
// subframe at a time, and nothing in them says how the radio is realised.
//
// A request for a subframe must be made no later than that subframe's start.
// Its indications arrive at its end, or up to MaxLag subframes later from a radio
// that must send ahead of time. A subframe in which nothing happens costs no
// request and no indication.
//
// Byte slices are never changed once handed over, so every receiver of a block
// may be given, and may keep, the same one. All other slices and the
// structures themselves are valid only during the call that passes them.
package phy

import "trunklab/internal/lte"

// MaxLag is how late an indication may be. HARQ answers four subframes after a
// block at the earliest, and so leaves three (TS 36.213, 8.0 and 10.2).
const MaxLag = 3

// Request is what a MAC asks of its physical layer.
type Request interface{ request() }

// Indication is what a physical layer reports to its MAC.
type Indication interface{ indication() }

// Kind says what an RNTI is used for.
type Kind uint8

// The uses of an RNTI (TS 36.321, table 7.1-2; TS 02.004, table 14).
const (
	Unicast Kind = iota
	SystemInformation
	Paging
	TrunkingPaging
	RandomAccess
	Group
)

// HARQ identifies one transmission of a unicast block.
type HARQ struct {
	Process uint8
	// NDI toggles for each new block of a process.
	NDI bool
	// Attempt is 0 for a transmission that starts a block afresh. It selects the
	// redundancy version, from the cycle 0, 2, 3, 1.
	Attempt uint8
}

// Schedule says how a downlink block is announced (TS 02.004, 7.5.2 and 9.5).
type Schedule uint8

// The ways to announce a block.
const (
	Dynamic Schedule = iota
	// Activation has a PDCCH under the SPS G-RNTI, and starts a configured assignment.
	Activation
	// Recurrence has no PDCCH. It reaches only a UE with the matching Configured.
	Recurrence
)

// Release is the PDCCH that ends a configured assignment.
type Release struct {
	RNTI  lte.RNTI
	PDCCH lte.Candidate
}

// Assignment is a downlink transport block with its control information (DCI format 1A).
type Assignment struct {
	RNTI     lte.RNTI
	Kind     Kind
	Schedule Schedule
	PDCCH    lte.Candidate
	Blocks   lte.Blocks
	// MCS indexes TS 36.213, table 7.1.7.1-1. For kinds other than Unicast and
	// Group it is the TBS index, and the modulation is QPSK.
	MCS  int
	HARQ HARQ
	// DAI counts from 1 the UE's assignments that share one acknowledgement.
	DAI int
	// Data is as long as the transport block. At a UE it is nil when the
	// control information was received and the block failed its CRC.
	Data []byte
}

// Grant lets a UE send one uplink transport block (DCI format 0).
type Grant struct {
	RNTI  lte.RNTI
	PDCCH lte.Candidate
	// For is the uplink subframe granted.
	For    lte.Subframe
	Blocks lte.Blocks
	// MCS indexes TS 36.213, table 8.6.1-1.
	MCS int
	NDI bool
	// Attempt is as in HARQ. Above 0 it takes the place of the MCS on the air, so
	// that the grant can only have a block repeated.
	Attempt uint8
	// ReportCQI asks for an aperiodic channel report with the block.
	ReportCQI bool
}

// Feedback is a PHICH: the fate of an uplink block.
type Feedback struct {
	RNTI lte.RNTI
	// For is the next uplink subframe of the block's HARQ process.
	For lte.Subframe
	ACK bool
}

// Common is where a cell's PRACH and PUCCH lie, as system information says.
type Common struct {
	PRACH lte.PRACH
	// PRACHOffset is the first resource block of the PRACH.
	PRACHOffset int
	// RootSequence and Zone are rootSequenceIndex and zeroCorrelationZoneConfig.
	RootSequence, Zone int
	// AckResource is n1PUCCH-AN.
	AckResource int
}

// Ack is a UE's bundled acknowledgement of downlink blocks (TS 36.213, 7.3).
type Ack struct {
	// Count is how many assignments it covers, which on the air the choice of
	// resource conveys. Zero means that no acknowledgement is sent.
	Count    int
	Positive bool
}
