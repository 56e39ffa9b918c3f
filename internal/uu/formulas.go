package uu

import (
	"trunklab/internal/lte"
	"trunklab/internal/phy"
)

// PUCCHPerBlock is how many format 1 resources share a resource block when
// deltaPUCCH-Shift is 1 (TS 36.211, 5.4.1).
const PUCCHPerBlock = 36

// PUCCHBlock returns the resource block of a format 1 resource in the first slot
// (TS 36.211, 5.4.3), in a cell that sets none aside for format 2.
func PUCCHBlock(resource, prbs int) lte.Blocks {
	m := min(resource/PUCCHPerBlock, prbs-1)
	if m%2 == 1 {
		return lte.Blocks{First: prbs - 1 - m/2, Count: 1}
	}
	return lte.Blocks{First: m / 2, Count: 1}
}

// SRIndex returns the sr-ConfigIndex of a subframe in every radio frame.
func SRIndex(subframe int) int { return 5 + subframe }

// SROccasions returns the subframes of an sr-ConfigIndex (TS 36.213, table
// 10.1-5), or false for one above the 80 ms period.
func SROccasions(index int) (phy.Occasions, bool) {
	for period := 5; period <= 80; period *= 2 {
		if index < period {
			return phy.Occasions{Period: lte.Subframe(period), Offset: lte.Subframe(index)}, true
		}
		index -= period
	}
	return phy.Occasions{}, false
}

// PagingOccasions returns when a UE is paged (TS 36.304, 7) in a TDD cell whose
// cycle has that many frames and whose nB is oneT. The index is IMSI mod 1024.
func PagingOccasions(cycle, index int) phy.Occasions {
	return phy.Occasions{Period: lte.Subframe(10 * cycle), Offset: lte.Subframe(index % cycle * 10)}
}

// TrunkingOccasions returns when TrunkingPaging is sent (TS 02.004, 13.2).
func TrunkingOccasions(cycle, frame, subframe int) phy.Occasions {
	return phy.Occasions{Period: lte.Subframe(10 * cycle), Offset: lte.Subframe(frame%cycle*10 + subframe)}
}

// NextOccasion returns the first of the occasions from s on.
func NextOccasion(o phy.Occasions, s lte.Subframe) lte.Subframe {
	ahead := (o.Offset - s) % o.Period
	if ahead < 0 {
		ahead += o.Period
	}
	return s + ahead
}

// PagingIndex returns the UE_ID of TS 36.304, 7.1.
func PagingIndex(imsi string) (index int) {
	for _, digit := range imsi {
		index = (index*10 + int(digit-'0')) % 1024
	}
	return index
}

// ModificationPeriod is when system information may change (TS 36.331, 5.2.1.3),
// in a cell whose paging cycle has that many frames.
func ModificationPeriod(cycle, coefficient int) phy.Occasions {
	return phy.Occasions{Period: lte.Subframe(10 * cycle * coefficient)}
}
