package scan

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"trunklab/internal/asn1/per"
	"trunklab/internal/lte"
	"trunklab/internal/rrc"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/ofdm"
)

const (
	sib1 = "6040040300011a2d4018028180420c800000"
	sib2 = "00800c61bc8ca883d601ba01000408019739dcb2d5425c700308518b613a9690"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func only(t *testing.T, raw []byte, o Options) Cell {
	t.Helper()
	cells, err := Run(t.Context(), bytes.NewReader(raw), o)
	if err != nil || len(cells) != 1 || cells[0].MIB == nil {
		t.Fatalf("found %+v, %v", cells, err)
	}
	return cells[0]
}

// The expected values are those that srsRAN's receiver reads from its own test recordings.
func TestRecordingsOfAnotherImplementation(t *testing.T) {
	dir := os.Getenv("TRUNKLAB_IQ_VECTORS")
	if dir == "" {
		t.Skip("TRUNKLAB_IQ_VECTORS names no folder of recordings")
	}
	read := func(name string) Cell {
		raw, err := os.ReadFile(filepath.Join(dir, name))
		must(t, err)
		return only(t, raw, Options{RateHz: 1.92e6, Datatype: "cf32_le", MaxOffsetHz: 50e3})
	}
	c := read("signal.1.92M.dat")
	if got := fmt.Sprintln(c.PCI, c.Duplex, *c.Ports, *c.MIB, *c.PRBs, *c.SFN); got != "150 fdd 2 681c00 50 28\n" {
		t.Error(got)
	}
	c = read("signal.1.92M.amar.dat")
	want := []Block{{*c.SFN, 2, 0xffff, "si", "1A", 3, sib2}, {*c.SFN, 5, 0xffff, "si", "1A", 3, sib1}}
	if c.PCI != 1 || *c.PRBs != 6 || *c.Ports != 1 || c.CFI != 3 || !slices.Equal(c.Blocks, want) {
		t.Errorf("%+v", c)
	}
}

// broadcast returns frames of a two-port TDD cell, from frame sfn on, and the blocks in
// them: SIB1, a trunking page in each DwPTS and a group's block in each subframe 9.
func broadcast(t *testing.T, sfn, frames int) (x []complex64, blocks []Block) {
	c := downlink.Cell{PCI: 301, PRBs: 15, Ports: 2, TDD: 6, Special: 4, PHICHResource: 2}
	var m rrc.BCCHDLSCHMessage
	raw, _ := hex.DecodeString(sib1)
	must(t, per.Unmarshal(raw, &m, false))
	m.Message.C1.SystemInformationBlockType1.TDDConfig = &rrc.TDDConfig{SubframeAssignment: 6, SpecialSubframePatterns: 4}
	system, err := per.Marshal(&m, false)
	must(t, err)
	const size = ofdm.Size(512)
	tx, err := downlink.NewTransmitter(c, size)
	must(t, err)
	send := func(s lte.Subframe, rnti lte.RNTI, kind string, d downlink.DCI, content []byte) {
		p, n, _ := c.Assigned(s, rnti, d, kind != "dedicated")
		data := make([]byte, n)
		copy(data, content)
		must(t, tx.PDCCH(lte.Candidate{Level: 4}, rnti, d))
		must(t, tx.PDSCH(p, data))
		blocks = append(blocks, Block{s.SFN(), s.Number(), int(rnti), kind, d.Format.String(), 2, hex.EncodeToString(data)})
	}
	port := make([]complex64, size.Subframe())
	for s := lte.Subframe(10 * sfn); s < lte.Subframe(10*(sfn+frames)); s++ {
		must(t, tx.Begin(s, 2))
		switch n := s.Number(); {
		case n == 0:
			must(t, tx.MIB([]byte{0x28 | byte(s.SFN()>>8), byte(s.SFN()) &^ 3, 0}, s.SFN()))
		case n == 1:
			send(s, lte.TPRNTI, "trunking_paging", downlink.DCI{Format: downlink.Format1C, RIV: 14, MCS: 3}, []byte{byte(s)})
		case n == 5 && s.SFN()%2 == 0:
			send(s, lte.SIRNTI, "si", downlink.DCI{Format: downlink.Format1A, RIV: 75, MCS: 5}, system)
		case n == 9:
			send(s, 0x1234, "dedicated", downlink.DCI{Format: downlink.Format1A, RIV: 32, MCS: 12}, []byte{byte(s)})
		}
		x = append(x, make([]complex64, len(port))...)
		for p, gain := range []complex64{0.05, 0.04i} {
			tx.Samples(port, p)
			fft.Accumulate(x[len(x)-len(port):], port, gain)
		}
	}
	return x, blocks
}

// record samples x, which has 7.68 MHz, as a radio with an offset that drifts, a DC
// offset, noise and 16 bits.
func record(x []complex64, rateHz, offsetHz, driftHzPerS float64) (raw []byte) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := 0.0; ; i++ {
		t := i / rateHz
		at, f := math.Modf(t * 7.68e6)
		n := int(at)
		if n+3 >= len(x) {
			return raw
		}
		// Cubic interpolation shares nothing with the resampler under test.
		var v complex64
		for k, w := range [...]float64{-f * (f - 1) * (f - 2) / 6, (f*f - 1) * (f - 2) / 2, -f * (f + 1) * (f - 2) / 2, f * (f*f - 1) / 6} {
			v += fft.Scale(x[n+k], float32(w))
		}
		v = fft.Mul(v, fft.Phasor(offsetHz*t+driftHzPerS*t*t/2))
		for _, part := range [...]float32{real(v), imag(v)} {
			raw = binary.LittleEndian.AppendUint16(raw, uint16(int16(32768*(float64(part)+0.002+0.003*r.NormFloat64()))))
		}
	}
}

func TestATDDCellIsFollowedThroughAPoorRadio(t *testing.T) {
	x, blocks := broadcast(t, 1015, 20)
	// Untracked, the clock's 40 ppm would come to 8 µs, and the drift to 2 kHz.
	raw := record(append(make([]complex64, 12289), x...), 4e6*(1+40e-6), -31e3, 10e3)
	c := only(t, raw, Options{RateHz: 4e6, Datatype: "ci16_le", MaxOffsetHz: 35e3, RNTIs: []lte.RNTI{0x1234}})
	if got := fmt.Sprintln(c.PCI, c.Duplex, *c.Ports, *c.PRBs, *c.SFN, *c.TDD, *c.Special, c.CFI); got != "301 tdd 2 15 1015 6 4 2\n" {
		t.Error(got)
	}
	if math.Abs(float64(c.FrameStart)-6400) > 5 || math.Abs(c.OffsetHz+30e3) > 150 {
		t.Errorf("the frame starts at %d, %v Hz off", c.FrameStart, c.OffsetHz)
	}
	// The last subframe lacks a few samples, which may or may not matter.
	if len(c.Blocks) < len(blocks)-1 || !slices.Equal(c.Blocks, blocks[:len(c.Blocks)]) {
		t.Errorf("got %d of %d blocks: %v", len(c.Blocks), len(blocks), c.Blocks)
	}
}

func TestACellThatRestartsIsFoundAgain(t *testing.T) {
	before, _ := broadcast(t, 100, 3)
	after, blocks := broadcast(t, 0, 20)
	raw := record(slices.Concat(before, make([]complex64, 30000), after, make([]complex64, 100)), 3.84e6, 0, 0)
	c := only(t, raw, Options{RateHz: 3.84e6, Datatype: "ci16_le", RNTIs: []lte.RNTI{0x1234}})
	if *c.SFN != 100 || !slices.Equal(c.Blocks[len(c.Blocks)-5:], blocks[len(blocks)-5:]) {
		t.Errorf("from frame %d: %v", *c.SFN, c.Blocks)
	}
}

func TestEachDatatypeReadsTheSameSample(t *testing.T) {
	for datatype, raw := range map[string]string{
		"cf32_le": "0000003f000080be", "cf32_be": "3f000000be800000", "cf64_le": "000000000000e03f000000000000d0bf",
		"ci32_le": "00000040000000e0", "ci16_le": "004000e0", "ci16_be": "4000e000", "ci8": "40e0", "cu8": "c060",
	} {
		read, err := decode(hex.NewDecoder(strings.NewReader(raw+"00")), datatype)
		must(t, err)
		x := make([]complex64, 2)
		if n, err := read(x); n != 1 || err != nil || fft.Power(x[0]-(0.5-0.25i)) > 1e-4 {
			t.Errorf("%s: %v, %v", datatype, x[:n], err)
		}
	}
}

func TestBadRecordingsAreExplained(t *testing.T) {
	for want, o := range map[string]Options{
		"sample rate is 1.92 Hz": {RateHz: 1.92, Datatype: "ci8"},
		"the types are":          {RateHz: 1.92e6, Datatype: "rf32_le"},
		"shorter than":           {RateHz: 30.72e6, Datatype: "ci8"},
		"with --datatype":        {RateHz: 2e6, Datatype: "cf32_le"},
		"frequency offset":       {RateHz: 2e6, Datatype: "ci8", MaxOffsetHz: -1},
	} {
		if _, err := Run(t.Context(), bytes.NewReader(bytes.Repeat([]byte{0xff}, 20000)), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v", o, err)
		}
	}
}
