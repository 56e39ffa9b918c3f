package son

import (
	"encoding/binary"
	"errors"

	"trunklab/internal/lte"
)

// RAR is a random-access response (9.3.1.3). The standard's figure is missing, so
// this follows its list of fields: E, T and RAPID; five reserved bits and an 11-bit
// timing advance; the send power; the temporary C-RNTI.
type RAR struct {
	// Preamble is 1 to 64.
	Preamble      int
	TimingAdvance int
	PowerDBm      int
	RNTI          lte.RNTI
}

// RARBytes is the length of a response with its header.
const RARBytes = 6

const (
	typeBit           = 0x40
	mostTimingAdvance = 1<<11 - 1
)

// Append appends the response.
func (r RAR) Append(b []byte) []byte {
	b = binary.BigEndian.AppendUint16(append(b, typeBit|byte(r.Preamble-1)), uint16(min(r.TimingAdvance, mostTimingAdvance)))
	return binary.BigEndian.AppendUint16(append(b, byte(int8(r.PowerDBm))), uint16(r.RNTI))
}

// ParseRAR reads a response. Padding may follow it.
func ParseRAR(b []byte) (RAR, error) {
	if len(b) < RARBytes || b[0]&0xc0 != typeBit {
		return RAR{}, errors.New("a random-access response has six bytes, and a header with E = 0 and T = 1")
	}
	return RAR{
		Preamble: int(b[0]&0x3f) + 1, TimingAdvance: int(binary.BigEndian.Uint16(b[1:]) & mostTimingAdvance),
		PowerDBm: int(int8(b[3])), RNTI: lte.RNTI(binary.BigEndian.Uint16(b[4:])),
	}, nil
}
