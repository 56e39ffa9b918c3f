package scan

import (
	"encoding/hex"

	"trunklab/internal/asn1/per"
	"trunklab/internal/lte"
	"trunklab/internal/rrc"
	"trunklab/radio/internal/downlink"
)

func (f *follower) readBlocks() {
	if f.structured {
		f.readAll()
		return
	}
	// These configurations have the three sizes of PHICH that subframes 0 and 5 can have.
	for _, tdd := range [...]lte.TDD{1, 6, 0} {
		known := len(f.blocks)
		if f.rx.SetTDD(tdd, lte.SpecialSubframePattern) == nil {
			f.readAll()
		}
		if f.structured || len(f.blocks) > known {
			return
		}
	}
}

func (f *follower) readAll() {
	const common = downlink.Common | downlink.Compact
	f.readRNTI(lte.SIRNTI, "si", common)
	f.readRNTI(lte.PRNTI, "paging", common)
	f.readRNTI(lte.TPRNTI, "trunking_paging", common)
	for rnti := lte.RNTI(1); rnti <= lte.LastRARNTI; rnti++ {
		f.readRNTI(rnti, "random_access", common)
	}
	for _, rnti := range f.options.RNTIs {
		f.readRNTI(rnti, "dedicated", downlink.Common|downlink.Dedicated)
	}
}

func (f *follower) readRNTI(rnti lte.RNTI, kind string, space downlink.Space) {
	s := f.subframe
	f.found = f.rx.Search(f.found[:0], rnti, space)
	for _, d := range f.found {
		p, size, ok := f.rx.Cell().Assigned(s, rnti, d.DCI, space&downlink.Dedicated == 0)
		if !ok || size == 0 {
			continue
		}
		data := make([]byte, size)
		ok = f.rx.PDSCH(p, data, nil)
		// Format 1C leaves the redundancy version of system information to its schedule.
		for p.RV = 1; !ok && p.RV <= 3 && d.Format == downlink.Format1C && rnti == lte.SIRNTI; p.RV++ {
			ok = f.rx.PDSCH(p, data, nil)
		}
		if !ok {
			continue
		}
		f.blocks = append(f.blocks, Block{s.SFN(), s.Number(), int(rnti), kind, d.Format.String(), f.rx.CFI(), hex.EncodeToString(data)})
		if rnti == lte.SIRNTI && !f.structured {
			f.readStructure(data)
		}
	}
}

// readStructure takes the TDD configuration from a block that is SIB1.
func (f *follower) readStructure(data []byte) {
	var m rrc.BCCHDLSCHMessage
	if per.Unmarshal(data, &m, false) != nil || m.Message.C1 == nil || m.Message.C1.SystemInformationBlockType1 == nil {
		return
	}
	if c := m.Message.C1.SystemInformationBlockType1.TDDConfig; c != nil {
		tdd, special := int(c.SubframeAssignment), int(c.SpecialSubframePatterns)
		if f.rx.SetTDD(lte.TDD(tdd), special) == nil {
			f.structured, f.report.TDD, f.report.Special = true, &tdd, &special
		}
	}
}
