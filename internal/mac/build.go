package mac

import "time"

// MaxSDU is the most that the 15-bit length field can describe.
const MaxSDU = 1<<15 - 1

// Builder assembles PDUs of an exact size (TS 36.321, 6.1.2). Control elements
// and SDUs may be added in any order; the control elements are sent first. One
// Builder can serve a whole node, and then allocates only the PDUs it returns.
type Builder struct {
	size int
	// used counts a length field for every SDU, though the last may do without.
	used     int
	controls []Control
	sdus     []sdu
	payload  []byte
}

type sdu struct {
	id     LCID
	length int
}

// SubheaderSize returns the size of the subheader of an n-byte SDU that is not
// the last thing in its PDU.
func SubheaderSize(n int) int {
	if n < 128 {
		return 2
	}
	return 3
}

// Reset starts a PDU for a transport block of size bytes.
func (b *Builder) Reset(size int) {
	b.size, b.used, b.controls, b.sdus, b.payload = max(size, 0), 0, b.controls[:0], b.sdus[:0], b.payload[:0]
}

// Empty reports whether the PDU would hold nothing but padding.
func (b *Builder) Empty() bool { return b.used == 0 }

// SDUs returns how many SDUs have been added.
func (b *Builder) SDUs() int { return len(b.sdus) }

// Room returns the size of the largest SDU that still fits.
func (b *Builder) Room() int { return min(max(b.size-b.used-1, 0), MaxSDU) }

// Spare returns how many bytes would be padding if the PDU were finished now. A
// control element fits if its Size is no more than that.
func (b *Builder) Spare() int {
	spare := b.size - b.used
	if n := len(b.sdus); n > 0 {
		spare += SubheaderSize(b.sdus[n-1].length) - 1
	}
	return spare
}

// AddControl adds a control element and reports whether it fitted.
func (b *Builder) AddControl(c Control) bool {
	if c.Size() > b.Spare() {
		return false
	}
	b.controls = append(b.controls, c)
	b.used += c.Size()
	return true
}

// ReplaceControl overwrites the control element with c's LCID and reports
// whether there was one. A BSR takes its place before the data and its value
// after (TS 36.321, 6.1.3.1).
func (b *Builder) ReplaceControl(c Control) bool {
	for i, old := range b.controls {
		if old.id == c.id && old.length == c.length {
			b.controls[i] = c
			return true
		}
	}
	return false
}

// AddSDU adds a copy of data and reports whether it fitted. An empty SDU never does.
func (b *Builder) AddSDU(id LCID, data []byte) bool {
	if len(data) == 0 || len(data) > b.Room() {
		return false
	}
	b.payload = append(b.payload, data...)
	b.note(id, len(data))
	return true
}

// pull adds an SDU of at most limit bytes from s and returns its size.
func (b *Builder) pull(now time.Duration, id LCID, s Source, limit int) int {
	before := len(b.payload)
	b.payload = s.Pull(now, b.payload, limit)
	n := len(b.payload) - before
	if n > 0 {
		b.note(id, n)
	}
	return n
}

func (b *Builder) note(id LCID, n int) {
	b.sdus = append(b.sdus, sdu{id, n})
	b.used += SubheaderSize(n) + n
}

// Finish returns the PDU in a new slice of the size given to Reset.
func (b *Builder) Finish() []byte {
	pdu := make([]byte, 0, b.size)
	if b.size == 0 {
		return pdu
	}
	// One or two bytes of padding are subheaders at the front; more goes at the end.
	spare := b.Spare()
	padAtEnd := spare > 2 || b.Empty()
	if !padAtEnd {
		for range spare {
			pdu = append(pdu, extensionBit|byte(Padding))
		}
	}
	for _, c := range b.controls {
		pdu = append(pdu, extensionBit|byte(c.id))
	}
	for i, s := range b.sdus {
		pdu = append(pdu, extensionBit|byte(s.id))
		switch {
		case i == len(b.sdus)-1 && !padAtEnd:
		case s.length < 128:
			pdu = append(pdu, byte(s.length))
		default:
			pdu = append(pdu, longBit|byte(s.length>>8), byte(s.length))
		}
	}
	if padAtEnd {
		pdu = append(pdu, byte(Padding))
	}
	pdu[len(pdu)-1] &^= extensionBit
	for i := range b.controls {
		c := &b.controls[i]
		pdu = append(pdu, c.data[:c.length]...)
	}
	return append(pdu, b.payload...)[:b.size]
}
