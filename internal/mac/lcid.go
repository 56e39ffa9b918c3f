// Package mac builds and parses MAC PDUs and shares a transport block among
// logical channels (TS 36.321 release 9, with the additions of TS 02.004,
// clause 9). Scheduling, HARQ and the random-access procedure belong to the
// nodes that use it.
package mac

// LCID says what a subheader describes: a logical channel, a control element or
// padding. Its meaning depends on the Table in use.
type LCID uint8

// Logical channels and padding (TS 36.321, tables 6.2.1-1 and 6.2.1-2;
// TS 02.004, table 11).
const (
	CCCH           LCID = 0
	FirstDedicated LCID = 1
	LastDedicated  LCID = 10
	TCCH           LCID = 11
	FirstTTCH      LCID = 12
	LastTTCH       LCID = 21
	Padding        LCID = 31
)

// Control elements of the DL-SCH (TS 36.321, table 6.2.1-1).
const (
	LCIDContentionResolution LCID = 28
	LCIDTimingAdvance        LCID = 29
	LCIDDRX                  LCID = 30
)

// Control elements of the UL-SCH (TS 36.321, table 6.2.1-2; TS 02.004, tables 12 and 15).
const (
	LCIDGRNTI                LCID = 11
	LCIDTrunkingTruncatedBSR LCID = 15
	LCIDTrunkingShortBSR     LCID = 16
	LCIDTrunkingLongBSR      LCID = 17
	LCIDGRNTIR2              LCID = 18
	LCIDPowerHeadroom        LCID = 26
	LCIDCRNTI                LCID = 27
	LCIDTruncatedBSR         LCID = 28
	LCIDShortBSR             LCID = 29
	LCIDLongBSR              LCID = 30
)

// Table gives the LCIDs of one transport channel their meaning.
type Table struct {
	name        string
	first, last LCID
	control     [32]bool
	size        [32]int
}

// The tables of the air interface.
var (
	// DLSCH applies to downlink blocks under a C-RNTI.
	DLSCH = NewTable("DL-SCH", CCCH, LastDedicated, map[LCID]int{
		LCIDContentionResolution: 6, LCIDTimingAdvance: 1, LCIDDRX: 0,
	})
	// ULSCH applies to uplink blocks.
	ULSCH = NewTable("UL-SCH", CCCH, LastDedicated, map[LCID]int{
		LCIDGRNTI: 2, LCIDGRNTIR2: 3, LCIDPowerHeadroom: 1, LCIDCRNTI: 2,
		LCIDTruncatedBSR: 1, LCIDShortBSR: 1, LCIDLongBSR: 3,
		LCIDTrunkingTruncatedBSR: 1, LCIDTrunkingShortBSR: 1, LCIDTrunkingLongBSR: 3,
	})
	// Group applies to downlink blocks under a G-RNTI.
	Group = NewTable("group DL-SCH", TCCH, LastTTCH, nil)
)

// NewTable returns a table whose logical channels are first to last and whose
// control elements have the given sizes in bytes. Other LCIDs, padding aside,
// are reserved.
func NewTable(name string, first, last LCID, controls map[LCID]int) *Table {
	t := &Table{name: name, first: first, last: last}
	for id := range Padding {
		t.size[id], t.control[id] = controls[id]
	}
	return t
}

// IsChannel reports whether id names a logical channel.
func (t *Table) IsChannel(id LCID) bool { return t.first <= id && id <= t.last }

// IsControl reports whether id names a control element.
func (t *Table) IsControl(id LCID) bool { return id < Padding && t.control[id] }

// String returns the name of the transport channel.
func (t *Table) String() string { return t.name }
