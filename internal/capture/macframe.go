package capture

import (
	"time"

	"trunklab/internal/phy"
)

// The values of Wireshark's "mac-lte" framing, which its packet-mac-lte.h defines.
const (
	macTDD = 2

	macNoRNTI = 0
	macPRNTI  = 1
	macRARNTI = 2
	macCRNTI  = 3
	macSIRNTI = 4
	macGRNTI  = 10

	macTagPayload    = 1
	macTagRNTI       = 2
	macTagUE         = 3
	macTagSubframe   = 4
	macTagPredefined = 5
	macTagRetx       = 6
	macTagPHY        = 11
)

// rntiType returns the nearest of Wireshark's RNTI types. It has none for the
// TP-RNTI, and gives up on a frame whose RNTI is out of its type's range.
func rntiType(b *phy.Block) byte {
	switch {
	case b.MIB || b.Kind == phy.TrunkingPaging:
		return macNoRNTI
	case b.Kind == phy.SystemInformation:
		return macSIRNTI
	case b.Kind == phy.Paging:
		return macPRNTI
	case b.Kind == phy.RandomAccess:
		return macRARNTI
	case b.Kind == phy.Group:
		return macGRNTI
	}
	return macCRNTI
}

// macFrame writes pdu with the context of b. An opaque one is marked as
// predefined data, which Wireshark shows as bytes and does not interpret.
func (w *Writer) macFrame(now time.Duration, on int, b *phy.Block, ue uint16, pdu []byte, opaque bool) {
	when := b.Subframe.SFN()<<4 | b.Subframe.Number()
	f := append(w.exported("mac-lte-framed"), macTDD, flag(!b.Uplink), rntiType(b), macTagSubframe, byte(when>>8), byte(when))
	if !b.MIB {
		f = append(f, macTagRNTI, byte(b.RNTI>>8), byte(b.RNTI), macTagUE, byte(ue>>8), byte(ue))
		f = appendPHY(f, b)
	}
	if opaque {
		f = append(f, macTagPredefined, 1)
	}
	w.finish(now, on, append(f, macTagPayload), pdu)
}

// appendPHY adds the allocation and the HARQ state.
func appendPHY(f []byte, b *phy.Block) []byte {
	h, count := b.HARQ, byte(b.Blocks.Count)
	if !b.Uplink {
		const format1A, localised = 2, 2
		version := [...]byte{0, 2, 3, 1}[h.Attempt%4]
		return append(f, macTagPHY, 10, format1A, localised, 0, byte(b.MCS), version, count,
			h.Process, flag(h.NDI), 0, flag(h.Attempt > 0))
	}
	step := min(max(b.MCS-1, 0)/10, 2) // QPSK, 16QAM or 64QAM (TS 36.213, table 8.6.1-1)
	return append(f, macTagRetx, h.Attempt,
		macTagPHY, 6, byte(2+2*step), byte(b.MCS-step), count, byte(b.Blocks.First), h.Process, flag(h.NDI))
}

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}
