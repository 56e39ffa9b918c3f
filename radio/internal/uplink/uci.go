package uplink

import (
	"math"

	"trunklab/internal/lte"
	"trunklab/radio/internal/coding"
)

const (
	widebandBits = 4
	cqiCheckBits = 8
	// longestReport is that of 110 resource blocks, with its CRC.
	longestReport = widebandBits + 2*14 + cqiCheckBits
	// ackCertainty is how many standard deviations an acknowledgement must stand above
	// the data that would be in its place. It makes one in a hundred of those false.
	ackCertainty = 2.3
)

// reportBits returns the length of a report of mode 3-0, with its CRC if it has one
// (TS 36.213, table 7.2.1-3; TS 36.212, 5.2.2.6.2). The narrowest cell has no subbands.
func reportBits(prbs int) int {
	subband := 8
	switch {
	case prbs < 8:
		return widebandBits
	case prbs <= 26:
		subband = 4
	case prbs <= 63:
		subband = 6
	}
	return widebandBits + 2*((prbs+subband-1)/subband) + cqiCheckBits
}

// controlSymbols returns Q' of the acknowledgement and of the CQI (TS 36.212, 5.2.2.6).
func (c *carrier) controlSymbols(p Shared, bytes int) (acks, cqis int) {
	all := lte.UplinkREs(p.Blocks.Count)
	share := func(bits int, offset float64) int {
		return int(math.Ceil(float64(bits*all) * offset / float64(coding.CodeBlockBits(bytes))))
	}
	if p.Bundle > 0 {
		acks = min(share(1, lte.AckOffset), 4*p.Blocks.Count*lte.Subcarriers)
	}
	if p.HasCQI {
		cqis = min(share(reportBits(c.prbs), lte.CQIOffset), all)
	}
	return acks, cqis
}

// ackPlace returns which interleaved symbol is the acknowledgement's ith. They lie
// beside the reference signals, from the last row up (5.2.2.8).
func ackPlace(i, height int) int { return [...]int{2, 9, 8, 3}[i%4]*height + height - 1 - i/4 }

// bundleMask returns what is added to an acknowledgement's ith bit, so that it is
// understood only if both ends count the same assignments (table 5.2.2.6-A).
func bundleMask(bundle, i int) byte {
	return [...]byte{0b1111, 0b1010, 0b1100, 0b1001}[(bundle-1)%4] >> (3 - i%4) & 1
}

// takeAck reads an acknowledgement from interleaved soft bits, and erases it there.
func takeAck(soft []int16, p Shared, symbols int) (positive, found bool) {
	var sum, squares float64
	for i := range symbols {
		bits := soft[ackPlace(i, p.Blocks.Count*lte.Subcarriers)*p.Modulation:][:p.Modulation]
		for b, v := range bits[:2] {
			sum += float64(v) * (1 - 2*float64(bundleMask(p.Bundle, 2*i+b)))
			squares += float64(v) * float64(v)
		}
		clear(bits)
	}
	found = math.Abs(sum) > ackCertainty*math.Sqrt(squares)
	return found && sum < 0, found
}

// cqiCoder codes a report (5.2.2.6.4). Every subband is reported as equal to the whole band.
type cqiCoder struct {
	code    coding.Convolutional
	message [longestReport]byte
}

func (c *cqiCoder) encode(out []byte, cqi, prbs int) {
	message := c.message[:reportBits(prbs)]
	if len(message) == widebandBits {
		word := shortWord(cqi)
		for i := range out {
			out[i] = byte(word >> (i % 32) & 1)
		}
		return
	}
	body := message[:len(message)-cqiCheckBits]
	clear(body)
	coding.PutUint(body[:widebandBits], uint64(cqi))
	coding.PutUint(message[len(body):], uint64(coding.CRC8.Bits(body)))
	c.code.Encode(out, message)
}

func (c *cqiCoder) decode(soft []int16, prbs int) (cqi int, ok bool) {
	message := c.message[:reportBits(prbs)]
	if len(message) == widebandBits {
		return decodeShort(soft)
	}
	fit := c.code.Decode(message, soft)
	return int(coding.Uint(message[:widebandBits])), fit > 0 && coding.CRC8.Bits(message) == 0
}

func shortWord(cqi int) (word uint32) {
	for n, basis := range cqiBasis {
		word ^= basis * uint32(cqi>>(widebandBits-1-n)&1)
	}
	return word
}

// decodeShort tries every word. There is no CRC, so the best must fit better than chance.
func decodeShort(soft []int16) (cqi int, ok bool) {
	const certainty = 2.5
	var best, squares float64
	for _, v := range soft {
		squares += float64(v) * float64(v)
	}
	for candidate := range lte.MaxCQI + 1 {
		word, sum := shortWord(candidate), 0
		for i, v := range soft {
			sum += int(v) * (1 - 2*int(word>>(i%32)&1))
		}
		if float64(sum) > best {
			cqi, best = candidate, float64(sum)
		}
	}
	return cqi, best > certainty*math.Sqrt(squares)
}
