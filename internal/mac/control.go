package mac

import (
	"bytes"
	"encoding/binary"
)

// Control is a control element to be sent (TS 36.321, 6.1.3). The methods of
// Element read received ones; each expects an element with the matching LCID.
type Control struct {
	id     LCID
	length uint8
	data   [6]byte
}

func control(id LCID, data ...byte) Control {
	c := Control{id: id}
	c.length = uint8(copy(c.data[:], data))
	return c
}

// LCID returns the kind of the element.
func (c Control) LCID() LCID { return c.id }

// Size returns the bytes the element takes in a PDU, with its subheader.
func (c Control) Size() int { return 1 + int(c.length) }

// octets returns the element's first bytes, with zeros for those it lacks.
func (e Element) octets() (b [3]byte) {
	copy(b[:], e.Data)
	return b
}

// ContentionResolution echoes the 48-bit CCCH SDU of message 3 (6.1.3.4).
func ContentionResolution(ccch []byte) Control {
	c := Control{id: LCIDContentionResolution, length: 6}
	copy(c.data[:], ccch)
	return c
}

// Resolves reports whether a contention resolution element echoes ccch.
func (e Element) Resolves(ccch []byte) bool {
	c := ContentionResolution(ccch)
	return bytes.Equal(e.Data, c.data[:])
}

// TimingAdvance carries a command from 0 to 63, of which 31 changes nothing (6.1.3.5).
func TimingAdvance(command int) Control {
	return control(LCIDTimingAdvance, byte(min(max(command, 0), 63)))
}

// TimingAdvance returns the command of a timing advance element.
func (e Element) TimingAdvance() int { return int(e.octets()[0] & 0x3f) }

// DRX tells a UE to stop monitoring until its next on-duration (6.1.3.3).
func DRX() Control { return control(LCIDDRX) }

// CRNTI names a connected UE in message 3 (6.1.3.2).
func CRNTI(rnti uint16) Control { return control(LCIDCRNTI, byte(rnti>>8), byte(rnti)) }

// RNTI returns the identity in a C-RNTI, G-RNTI or G-RNTI R2 element.
func (e Element) RNTI() uint16 {
	b := e.octets()
	return binary.BigEndian.Uint16(b[:])
}

// PowerHeadroom reports whole decibels, limited to -23 to 40 (6.1.3.6;
// TS 36.133, table 9.1.8.4-1).
func PowerHeadroom(dB int) Control {
	return control(LCIDPowerHeadroom, byte(min(max(dB, -23), 40)+23))
}

// PowerHeadroom returns the lower bound, in decibels, of a power headroom report.
func (e Element) PowerHeadroom() int { return int(e.octets()[0]&0x3f) - 23 }

// GRNTI names the group call a UE is receiving (TS 02.004, 9.3.1).
func GRNTI(rnti uint16) Control { return control(LCIDGRNTI, byte(rnti>>8), byte(rnti)) }

// GroupReport is the content of a G-RNTI R2 element (TS 02.004, 9.3.2).
type GroupReport struct {
	RNTI uint16
	// Join is set on joining the call and clear on leaving it.
	Join bool
	// CommonSearchOnly marks a UE of blind-decoding capability type 2.
	CommonSearchOnly bool
}

// GRNTIR2 reports that a UE joins or leaves a group call.
func GRNTIR2(r GroupReport) Control {
	return control(LCIDGRNTIR2, byte(r.RNTI>>8), byte(r.RNTI), byte(bit(r.Join)<<1|bit(r.CommonSearchOnly)))
}

// GroupReport returns the content of a G-RNTI R2 element.
func (e Element) GroupReport() GroupReport {
	flags := e.octets()[2]
	return GroupReport{RNTI: e.RNTI(), Join: flags&2 != 0, CommonSearchOnly: flags&1 != 0}
}

func bit(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}

// Control returns a received control element in the form for sending.
func (e Element) Control() Control { return control(e.LCID, e.Data...) }
