package rlc

// The mesh adds a RESET PDU to AM (YJ/T 42.3, 8.3): D/C = 0, CPT = 001 and twelve
// reserved bits. An entity is reset by replacing it, so it never sees one.
const resetHeader = 0x10

// ResetPDU returns one.
func ResetPDU() []byte { return []byte{resetHeader, 0} }

// IsReset reports whether a PDU of an AM channel is one.
func IsReset(pdu []byte) bool { return len(pdu) == 2 && pdu[0]&0xf0 == resetHeader }
