package lang

import (
	"fmt"
	"slices"

	"trunklab/internal/lte"
)

// tune gives cells of an eNB their bands, bandwidths and carriers. They face the same
// way, so no two may overlap. A cell alone in its band takes the centre.
func (l *loader) tune(all []*instance) bool {
	chooseBands(all)
	for _, band := range lte.Bands() {
		cells := slices.DeleteFunc(slices.Clone(all), func(in *instance) bool { return cellOf(in).Carrier.Band != band.Number })
		if !l.chooseBandwidths(band, cells) || !l.chooseCarriers(band, cells) {
			return false
		}
	}
	for _, in := range all {
		if c := cellOf(in); !in.has("group_mcs") {
			c.GroupMCS = defaultGroupMCS(c.bandwidthMHz)
		}
	}
	return true
}

// defaultGroupMCS is robust, and still carries the 7.5 groups per MHz of TS 01.006,
// table 40. A narrow cell has the power in each resource block to make up for a higher one.
func defaultGroupMCS(bandwidthMHz float64) int {
	switch bandwidthMHz {
	case 1.4:
		return 14
	case 3:
		return 9
	}
	return 7
}

func widthMHz(b lte.Band) float64 { return float64(b.LastEARFCN+1-b.FirstEARFCN) / 10 }

// chooseBands follows a cell's EARFCN, or else takes the first band that allows
// its bandwidth and has room.
func chooseBands(cells []*instance) {
	load := map[int]float64{}
	need := func(c *cellSpec, b lte.Band) float64 {
		if c.bandwidthMHz == 0 {
			return slices.Max(b.BandwidthsMHz)
		}
		return c.bandwidthMHz
	}
	for _, in := range cells {
		c := cellOf(in)
		for _, b := range lte.Bands() {
			if !in.has("band") && in.has("earfcn") && (c.Carrier.Band == 0 || c.Carrier.EARFCN >= b.FirstEARFCN) {
				c.Carrier.Band = b.Number
			}
		}
		if b, ok := lte.FindBand(c.Carrier.Band); ok {
			load[b.Number] += need(c, b)
		}
	}
	for _, in := range cells {
		c := cellOf(in)
		if c.Carrier.Band != 0 {
			continue
		}
		for _, b := range lte.Bands() {
			if slices.Contains(b.BandwidthsMHz, need(c, b)) {
				if c.Carrier.Band = b.Number; load[b.Number]+need(c, b) <= widthMHz(b) {
					break
				}
			}
		}
		b, _ := lte.FindBand(c.Carrier.Band)
		load[b.Number] += need(c, b)
	}
}

// chooseBandwidths shares what is left of a band among the cells that set none.
func (l *loader) chooseBandwidths(band lte.Band, cells []*instance) bool {
	left, open := widthMHz(band), 0.0
	for _, in := range cells {
		switch mhz := cellOf(in).bandwidthMHz; {
		case mhz == 0:
			open++
		case slices.Contains(band.BandwidthsMHz, mhz):
			left -= mhz
		default:
			var valid []string
			for _, b := range band.BandwidthsMHz {
				valid = append(valid, fmt.Sprint(b))
			}
			l.errorf(in.where("bandwidth_mhz"), "In band %d, bandwidth_mhz must be %s, but is %v.", band.Number, either(valid), mhz)
			return false
		}
	}
	for _, in := range cells {
		c := cellOf(in)
		for i, mhz := range band.BandwidthsMHz {
			first, last := band.EARFCNRange(mhz)
			fits := !in.has("earfcn") || c.Carrier.EARFCN >= first && c.Carrier.EARFCN <= last
			if !in.has("bandwidth_mhz") && (i == 0 || mhz*open <= left && fits) {
				c.bandwidthMHz = mhz
			}
		}
		c.PRBs = lte.PRBs(c.bandwidthMHz)
	}
	return true
}

func (l *loader) chooseCarriers(band lte.Band, cells []*instance) bool {
	var placed []*instance
	overlap := func(c *cellSpec) int {
		return slices.IndexFunc(placed, func(in *instance) bool {
			gap := c.Carrier.EARFCN - cellOf(in).Carrier.EARFCN
			return max(gap, -gap) < int((c.bandwidthMHz+cellOf(in).bandwidthMHz)*5+0.5)
		})
	}
	const why = "Without different azimuths, the cells of an enb would jam each other."
	for _, in := range cells {
		if !in.has("earfcn") {
			continue
		}
		c := cellOf(in)
		if first, last := band.EARFCNRange(c.bandwidthMHz); c.Carrier.EARFCN < first || c.Carrier.EARFCN > last {
			valid := fmt.Sprintf("from %d to %d", first, last)
			if first == last {
				valid = fmt.Sprint(first)
			}
			l.errorf(in.where("earfcn"), "For %v MHz in band %d, earfcn must be %s, but is %d.", c.bandwidthMHz, band.Number, valid, c.Carrier.EARFCN)
			return false
		}
		if i := overlap(c); i >= 0 {
			l.errorf(in.where("earfcn"), "Cell %q overlaps cell %q (%s). %s Change or leave out earfcn.", in.name, placed[i].name, place(placed[i].at), why)
			return false
		}
		placed = append(placed, in)
	}
	for _, in := range cells {
		if in.has("earfcn") {
			continue
		}
		c := cellOf(in)
		first, last := band.EARFCNRange(c.bandwidthMHz)
		if len(cells) == 1 {
			first = (first + last) / 2
		}
		for c.Carrier.EARFCN = first; overlap(c) >= 0; c.Carrier.EARFCN++ {
			if c.Carrier.EARFCN == last {
				l.errorf(in.at, "The %v MHz of band %d have no room for cell %q. %s Use a smaller bandwidth_mhz, another band or another enb.", widthMHz(band), band.Number, in.name, why)
				return false
			}
		}
		placed = append(placed, in)
	}
	return true
}
