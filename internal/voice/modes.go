package voice

import (
	"embed"
	"errors"
	"fmt"
	"math/bits"
	"strings"
)

// slower has the sample in modes 0 to 6, made in the same way with sox -C MODE.
//
//go:embed slower
var slower embed.FS

// Rates has the bit rate of each AMR mode (TS 26.101, table 1a).
var Rates = [...]int{4750, 5150, 5900, 6700, 7400, 7950, 10200, 12200}

// A set of modes has a bit for each, from bit 0 for 4.75 kbit/s.
const (
	AllModes uint8 = 0xff
	// DefaultMode is what two ends without a mode in common use (TS 01.006, 6.8).
	DefaultMode uint8 = 0x80
)

// Best returns the set of the fastest of some modes, or DefaultMode if there are none.
func Best(modes uint8) uint8 { return 1 << mode(modes) }

// Rate returns the bit rate of the Best of some modes.
func Rate(modes uint8) int { return Rates[mode(modes)] }

// Saving returns the bit/s by which the Best of some modes needs less than DefaultMode.
func Saving(modes uint8) int64 {
	return int64(frameSizes[mode(DefaultMode)]-frameSizes[mode(modes)]) * 8 * 50
}

func mode(modes uint8) int { return (bits.Len8(modes) + 7) % 8 }

var samples = func() (all [len(Rates)][]byte) {
	for m := range all {
		all[m], _ = slower.ReadFile(fmt.Sprintf("slower/%d.amr", m))
	}
	all[mode(DefaultMode)] = sample
	return all
}()

// CheckFile reports why a file is not narrowband AMR in the format of RFC 4867, 5.
func CheckFile(file string) error {
	const convert = "convert it with: sox INPUT -r 8000 -c 1 -t amr-nb OUTPUT.amr"
	rest, ok := strings.CutPrefix(file, fileMagic)
	switch {
	case strings.HasPrefix(file, "#!AMR-WB"):
		return errors.New("it is wideband AMR; " + convert)
	case !ok:
		return errors.New(`it does not start with "#!AMR"; ` + convert)
	case rest == "":
		return errors.New("it has no frames")
	}
	for b, n := []byte(rest), 1; len(b) > 0; n++ {
		var err error
		if _, b, err = readFrame(b); err != nil {
			return fmt.Errorf("frame %d is damaged: %w", n, err)
		}
	}
	return nil
}

// Recording turns the packets of one source into a file.
type Recording struct {
	started bool
	last    Packet
}

// mostConcealed bounds the frames that stand in for one gap: 10 s.
const mostConcealed = 500

// Append adds a datagram's part of the file to b. A lost frame becomes a copy of
// the last one, marked as damaged, so that the file keeps its timing.
func (r *Recording) Append(b, datagram []byte) []byte {
	p, err := Parse(datagram)
	ahead := int(int16(p.Seq - r.last.Seq))
	switch {
	case err != nil || r.started && ahead <= 0:
		return b
	case !r.started:
		b = append(b, fileMagic...)
	case !p.Marker:
		r.last.Frame.Damaged = true
		for range min(ahead-1, mostConcealed) {
			b = r.last.Frame.append(b)
		}
	}
	r.started, r.last = true, p
	return p.Frame.append(b)
}
