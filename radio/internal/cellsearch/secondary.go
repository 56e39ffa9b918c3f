package cellsearch

import (
	"math"
	"sync"

	"trunklab/internal/lte"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

const length = downlink.SyncLength

var secondaries = sync.OnceValue(func() *[downlink.MaxPCI + 1][2][length]float32 {
	all := new([downlink.MaxPCI + 1][2][length]float32)
	for pci := range all {
		all[pci] = [2][length]float32{downlink.SSS(pci, 0), downlink.SSS(pci, 1)}
	}
	return all
})

// suspect is a cell that its synchronisation signals suggest. Its frame may start
// before the samples.
type suspect struct {
	pci, frame int
	fdd        bool
	offsetHz   float64
}

// identify reads the SSS where either frame structure puts it. The cells of a TDD
// network are synchronised, so that one peak can belong to several.
func identify(x []complex64, p peak) (suspects []suspect) {
	// Noise scores 1 on average, and passes once in some twenty peaks.
	const threshold = 10
	for _, layout := range [...]struct {
		fdd      bool
		sss, pss int
	}{{true, 5, 6}, {false, 13, ofdm.Symbols + 2}} {
		distance := body(layout.pss) - body(layout.sss)
		folded, terms := fold(x, p, distance)
		for range 3 {
			pci, half, sum, score := bestSecondary(&folded, p.id)
			if !(score > threshold) {
				break
			}
			frame := p.at - body(layout.pss) - half*halfFrame
			suspects = append(suspects, suspect{pci, frame, layout.fdd, p.offsetHz - hertz(sum, distance)})
			for i := range folded {
				for k, v := range secondaries()[pci][i^half] {
					folded[i][k] -= fft.Scale(sum, v*terms[i]/(length*(terms[0]+terms[1])))
				}
			}
		}
	}
	return suspects
}

// fold equalises each SSS with the PSS that follows it, and adds those of even and of
// odd half frames. It also returns how many there were of each.
func fold(x []complex64, p peak, distance int) (folded [2][length]complex64, terms [2]float32) {
	a := analyser{x: x, offsetHz: p.offsetHz, plan: fft.New(symbol)}
	sent := downlink.PSS(p.id)
	var pss, sss [length]complex64
	for n, at := 0, p.at; at < len(x); n, at = n+1, at+halfFrame {
		if !a.read(pss[:], at) || !a.read(sss[:], at-distance) {
			continue
		}
		for k := range pss {
			pss[k] = fft.MulConj(pss[k], sent[k])
		}
		for k, v := range sss {
			var channel complex64
			for _, h := range pss[max(0, k-5):min(length, k+6)] {
				channel += h
			}
			folded[n%2][k] += fft.MulConj(v, channel)
		}
		terms[n%2]++
	}
	return folded, terms
}

// bestSecondary also returns which half of a frame the even half frames are.
func bestSecondary(folded *[2][length]complex64, id int) (pci, half int, sum complex64, score float32) {
	var energy float32
	for k := range length {
		energy += fft.Power(folded[0][k]) + fft.Power(folded[1][k])
	}
	all := secondaries()
	for candidate := id; candidate < len(all); candidate += 3 {
		for h := range 2 {
			var s complex64
			even, odd := &all[candidate][h], &all[candidate][1-h]
			for k := range length {
				s += fft.Scale(folded[0][k], even[k]) + fft.Scale(folded[1][k], odd[k])
			}
			if fft.Power(s) > fft.Power(sum) {
				pci, half, sum = candidate, h, s
			}
		}
	}
	return pci, half, sum, fft.Power(sum) / energy
}

// evidence sums what the reference signals of port 0 show.
type evidence struct {
	// coherence has, for each of runs of six reference signals, the power of their
	// sum over the sum of their powers. Anything but the suspect gives 1 on average.
	coherence, runs float64
	// across correlates neighbouring subcarriers, along the two slots, and near
	// symbols 0 and 4 of a slot.
	across, along, near complex64
	pairs               float64
}

func (e *evidence) add(a *analyser, pci int, s lte.Subframe, start int) {
	const count, run = 2 * downlink.CentralPRBs, 6
	var rows [4][count]complex64
	var subcarriers [count * downlink.PilotSpacing]complex64
	for i, l := range downlink.PilotSymbols {
		if !a.read(subcarriers[:], start+body(l)) {
			continue
		}
		row := &rows[i]
		downlink.Pilots(row[:], pci, s, l)
		for m := range row {
			row[m] = fft.MulConj(subcarriers[downlink.PilotOffset(pci, 0, l)+downlink.PilotSpacing*m], row[m])
		}
		for first := 0; first < count; first += run {
			var sum complex64
			var power float32
			for m := first; m < first+run; m++ {
				sum, power = sum+row[m], power+fft.Power(row[m])
				if m > first {
					e.across, e.pairs = e.across+fft.MulConj(row[m], row[m-1]), e.pairs+1
				}
			}
			if power > 0 {
				e.coherence, e.runs = e.coherence+float64(fft.Power(sum)/power), e.runs+1
			}
		}
	}
	for i := range 2 {
		// Symbol 4's signals lie between those of symbol 0, one side or the other.
		side := 1 - 2*(downlink.PilotOffset(pci, 0, 4)/3)
		for m := 1; m < count-1; m++ {
			e.along += fft.MulConj(rows[i+2][m-1]+rows[i+2][m]+rows[i+2][m+1], rows[i][m])
			e.near += fft.MulConj(rows[2*i+1][m]+rows[2*i+1][m+side], rows[2*i][m])
		}
	}
}

// confirm looks for a suspect's reference signals in the subframes that are always
// downlink, and refines its timing and frequency with them. The result is in
// samples at factor times the rate of the search.
func confirm(x []complex64, s suspect, factor int) (Cell, bool) {
	a := analyser{x: x, offsetHz: s.offsetHz, plan: fft.New(symbol)}
	var e evidence
	for n := lte.Subframe(0); s.frame+int(n)*subframe < len(x); n++ {
		if n%5 == 0 || s.fdd && n%5 == 4 {
			e.add(&a, s.pci, n, s.frame+int(n)*subframe)
		}
	}
	const deviation, threshold = 0.85, 5
	certainty := (e.coherence - e.runs) / (deviation * math.Sqrt(e.runs))
	if !(certainty > threshold) {
		return Cell{}, false
	}
	// The slots give the frequency precisely, but only to within 2 kHz.
	fine, coarse := hertz(e.along, subframe/2), hertz(e.near, body(4)-body(0))
	fine += 2000 * math.Round((coarse-fine)/2000)
	late := -hertz(e.across, 1) / (downlink.PilotSpacing * ofdm.SpacingHz)
	frame := 2 * halfFrame * factor
	start := int(math.Round((float64(s.frame) + late) * float64(factor)))
	return Cell{
		PCI: s.pci, FDD: s.fdd, FrameStart: (start%frame + frame) % frame, OffsetHz: s.offsetHz + fine,
		RSRP: math.Sqrt(float64(fft.Power(e.across))) / e.pairs / float64(symbol), certainty: certainty,
	}, true
}
