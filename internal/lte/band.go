// Package lte holds the numbers of the TD-LTE physical layer that the MAC and
// the radio must agree on: bands, frame structure and transport formats.
package lte

// Band is an operating band of TS 01.006, tables 15 and 16.
type Band struct {
	Number        int
	LowMHz        float64
	FirstEARFCN   int
	LastEARFCN    int
	BandwidthsMHz []float64
}

// Bands lists the bands a cell can use.
func Bands() []Band {
	return []Band{
		{45, 1447, 46590, 46789, []float64{10, 20}},
		{59, 1785, 54200, 54399, []float64{1.4, 3, 5, 10}},
	}
}

// FindBand returns the band with that number.
func FindBand(number int) (Band, bool) {
	for _, b := range Bands() {
		if b.Number == number {
			return b, true
		}
	}
	return Band{}, false
}

// EARFCNRange returns the lowest and highest EARFCN at which a carrier of that
// bandwidth lies wholly inside the band.
func (b Band) EARFCNRange(bandwidthMHz float64) (first, last int) {
	half := int(bandwidthMHz*5 + 0.5)
	return b.FirstEARFCN + half, b.LastEARFCN + 1 - half
}

// Carrier names a centre frequency. It takes band and EARFCN together, because
// band 59's EARFCNs overlap those of 3GPP band 46.
type Carrier struct {
	Band   int
	EARFCN int
}

// MHz returns the centre frequency (TS 36.101, 5.7.3).
func (c Carrier) MHz() float64 {
	b, _ := FindBand(c.Band)
	return b.LowMHz + float64(c.EARFCN-b.FirstEARFCN)/10
}

// PRBs returns the resource blocks of a channel bandwidth (TS 36.101, table
// 5.6-1), or 0 if LTE has no such bandwidth.
func PRBs(bandwidthMHz float64) int {
	switch bandwidthMHz {
	case 1.4:
		return 6
	case 3, 5, 10, 15, 20:
		return int(bandwidthMHz * 5)
	}
	return 0
}

// CarrierOf returns the carrier of an EARFCN. The two bands share none.
func CarrierOf(earfcn int) (Carrier, bool) {
	for _, b := range Bands() {
		if b.FirstEARFCN <= earfcn && earfcn <= b.LastEARFCN {
			return Carrier{b.Number, earfcn}, true
		}
	}
	return Carrier{}, false
}
