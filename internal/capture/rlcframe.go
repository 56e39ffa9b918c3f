package capture

import (
	"fmt"
	"time"

	"trunklab/internal/mac"
)

// The values of Wireshark's RLC context, which its packet-rlc-lte.h defines.
const (
	rlcUM  = 2
	rlcAM  = 4
	rlcSRB = 4
	rlcDRB = 5
)

// rlcFormat is an RLC mode with its SN length. The zero value is unknown.
type rlcFormat struct{ mode, snBits byte }

var (
	um5  = rlcFormat{rlcUM, 5}
	um10 = rlcFormat{rlcUM, 10}
	am   = rlcFormat{rlcAM, 10}
)

// after returns a data bearer's format once pdu has been seen on it.
//
// The RRC message that configures the bearer may be ciphered, but its first PDU
// gives the format away: it has SN 0 and starts an SDU (TS 36.322, 6.2.1). In AM
// and 10-bit UM that PDU is invalid in the other, so a bearer that takes over an
// LCID in the other mode is followed too.
func (f rlcFormat) after(pdu []byte) rlcFormat {
	snZero := len(pdu) > 2 && pdu[0]&0x03 == 0 && pdu[1] == 0
	switch {
	case f == um5:
		return f
	case snZero && pdu[0]&0xd0 == 0x80:
		return am
	case snZero && pdu[0]&0xf0 == 0:
		return um10
	case f == rlcFormat{}:
		return um5
	}
	return f
}

// rlcChannel is the context of an RLC PDU.
type rlcChannel struct {
	ue     uint16
	format rlcFormat
	id     mac.LCID
	uplink bool
	// kind has Wireshark go on into PDCP, and then RRC or IP. With zero it stops at RLC.
	kind byte
}

// rlcFrame writes an RLC PDU as a DCT2000 record, the one framing that takes
// Wireshark's default settings to RLC without passing through MAC.
func (w *Writer) rlcFrame(now time.Duration, on int, c rlcChannel, pdu []byte) {
	const headers = 4 // 10-bit RLC and 12-bit PDCP
	if c.kind == rlcDRB && len(pdu) > headers {
		w.describeIP(now, pdu[headers:])
	}
	// Context name, port, time stamp, protocol and variant.
	f := append(w.exported("dct2000"), "trunklab\x00\x000.0000\x00rlc_r8_lte\x001\x00"...)
	// The protocol's context, with no priority. Then direction and encapsulation.
	f = fmt.Appendf(f, "%d,%d,0,%d,%d,%d,%d,%d\x00", c.format.mode, flag(!c.uplink), c.format.snBits, c.id, c.kind, c.ue, len(pdu))
	w.finish(now, on, append(f, flag(c.uplink), 0), pdu)
}
