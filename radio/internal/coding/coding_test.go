package coding

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomBytes(r *rand.Rand, n, limit int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.IntN(limit))
	}
	return b
}

// noisy returns the soft bits after QPSK at an SNR per symbol.
func noisy(r *rand.Rand, bits []byte, snrDB float64) []int16 {
	snr := math.Pow(10, snrDB/10)
	soft := make([]int16, len(bits))
	for i, b := range bits {
		v := 2 * SoftUnit * (snr*(1-2*float64(b)) + math.Sqrt(snr)*r.NormFloat64())
		soft[i] = int16(math.Round(min(max(v, -SoftLimit), SoftLimit)))
	}
	return soft
}

func TestCRCsGiveTheirCatalogueCheckValues(t *testing.T) {
	data, bits := []byte("123456789"), make([]byte, 72)
	Unpack(bits, data)
	for c, want := range map[*CRC]uint32{CRC24A: 0xcde703, CRC24B: 0x23ef52, CRC16: 0x31c3, CRC8: 0xea} {
		if c.Bytes(data) != want || c.Bits(bits) != want {
			t.Errorf("got %x and %x, want %x", c.Bytes(data), c.Bits(bits), want)
		}
	}
	packed := make([]byte, len(data))
	if Pack(packed, bits); !bytes.Equal(packed, data) {
		t.Errorf("packed to %q", packed)
	}
}

func TestGoldFollowsItsRecurrence(t *testing.T) {
	const n, init = 2101, 0x5a5a1234
	var x1, x2 [1631 + n]byte
	x1[0] = 1
	for i := range 31 {
		x2[i] = byte(uint32(init) >> i & 1)
	}
	for i := range 1600 + n {
		x1[i+31], x2[i+31] = x1[i+3]^x1[i], x2[i+3]^x2[i+2]^x2[i+1]^x2[i]
	}
	bits, soft := make([]byte, n), slices.Repeat([]int16{7}, n)
	g, h := NewGold(init), NewGold(init)
	g.Scramble(bits[:50])
	g.Scramble(bits[50:])
	h.Descramble(soft[:19])
	h.Descramble(soft[19:])
	for i := range n {
		if c := x1[1600+i] ^ x2[1600+i]; bits[i] != c || soft[i] != 7-14*int16(c) {
			t.Fatalf("bit %d is %d and %d, want %d", i, bits[i], soft[i], c)
		}
	}
}

func TestEveryCodeBlockSizeAndSegmentationDecodes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	sizes := []int{1, 100, 766, 769, 1500, 1531, 9422}
	for _, q := range interleavers {
		sizes = append(sizes, q.k/8-crcBytes)
	}
	e, d := new(Encoder), new(Decoder)
	for i, size := range sizes {
		data, got, bits := randomBytes(r, size, 256), make([]byte, size), make([]byte, 24*(size+10))
		f := Format{Modulation: 2 + i%3*2, Diversity: i%2 == 0, RV: i % 4}
		e.Encode(bits, data, f)
		if !d.Decode(got, noisy(r, bits, 1.5), f, nil) || !bytes.Equal(got, data) {
			t.Errorf("%d bytes in %+v did not decode", size, f)
		}
	}
}

func TestTurboCodeComesWithinADecibelOfItsLimit(t *testing.T) {
	// At rate 1/3, binary signalling needs an SNR of -2.3 dB.
	r := rand.New(rand.NewPCG(2, 2))
	e, d, f := new(Encoder), new(Decoder), Format{Modulation: 2}
	data, bits := randomBytes(r, 765, 256), make([]byte, 3*maxBlock+tailBits)
	e.Encode(bits, data, f)
	for snr, want := range map[float64]bool{-0.9: true, -2.4: false} {
		for range 5 {
			if got := d.Decode(data, noisy(r, bits, snr), f, nil); got != want {
				t.Errorf("at %v dB: decoded is %v", snr, got)
			}
		}
	}
}

func TestRetransmissionsCombine(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	e, d := new(Encoder), new(Decoder)
	data, got, bits := randomBytes(r, 1000, 256), make([]byte, 1000), make([]byte, 10000)
	var harq Soft
	for range 2 {
		harq.Reset()
		for attempt, want := range []bool{false, true} {
			f := Format{Modulation: 2, RV: RV(attempt)}
			e.Encode(bits, data, f)
			if d.Decode(got, noisy(r, bits, 1.5), f, &harq) != want {
				t.Fatalf("attempt %d: decoded is %v", attempt, !want)
			}
		}
	}
	if !bytes.Equal(got, data) {
		t.Error("wrong data")
	}
}

func TestSilenceDoesNotDecode(t *testing.T) {
	if new(Decoder).Decode(make([]byte, 40), make([]int16, 1000), Format{Modulation: 2}, nil) {
		t.Error("a transport block came out of nothing")
	}
	if fit := new(Convolutional).Decode(make([]byte, 40), make([]int16, 144)); fit != 0 {
		t.Errorf("fit is %v", fit)
	}
}

func TestConvolutionalCodeCorrectsErrors(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var c Convolutional
	for _, test := range []struct {
		bits, coded int
		snrDB       float64
	}{{40, 1920, -9}, {47, 72, 7}, {24, 144, 0}, {70, 288, 1}} {
		for range 20 {
			message, got, coded := randomBytes(r, test.bits, 2), make([]byte, test.bits), make([]byte, test.coded)
			c.Encode(coded, message)
			if fit := c.Decode(got, noisy(r, coded, test.snrDB)); !bytes.Equal(got, message) || fit < 0.7 {
				t.Errorf("%+v: fit %.2f, got %v", test, fit, got)
			}
		}
	}
}
