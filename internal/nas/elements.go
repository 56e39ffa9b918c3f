package nas

import (
	"encoding/hex"
	"slices"
	"time"

	"trunklab/internal/ident"
	"trunklab/internal/security"
)

// Octets is an octet string. JSON shows it in hex.
type Octets []byte

// MarshalText implements encoding.TextMarshaler.
func (o Octets) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, o), nil }

// Block is a RAND or an AUTN.
type Block [16]byte

// MarshalText implements encoding.TextMarshaler.
func (b Block) MarshalText() ([]byte, error) { return Octets(b[:]).MarshalText() }

// AUTS is a resynchronisation token (TS 24.008, 10.5.3.2.2).
type AUTS [14]byte

// MarshalText implements encoding.TextMarshaler.
func (a AUTS) MarshalText() ([]byte, error) { return Octets(a[:]).MarshalText() }

// NoKey is the key set identifier of a UE without a security context (TS 24.301, 9.9.3.21).
const NoKey = 7

// AllAlgorithms returns the UE network capability (TS 24.301, 9.9.3.34) with
// EEA0 to EEA3 and EIA0 to EIA3.
func AllAlgorithms() Octets { return Octets{0xf0, 0xf0} }

// Supports reports whether a UE network capability lists both algorithms.
func Supports(capability Octets, cipher, integrity security.Algorithm) bool {
	return len(capability) >= 2 && capability[0]&(0x80>>cipher) != 0 && capability[1]&(0x80>>integrity) != 0
}

// SecurityCapability returns the part of a UE network capability that the
// network replays (TS 24.301, 9.9.3.36).
func SecurityCapability(capability Octets) Octets {
	replay := slices.Clone(capability[:min(len(capability), 4)])
	if len(replay) == 4 {
		replay[3] &= 0x7f // UCS2 support is no algorithm
	}
	return replay
}

// Timer is a GPRS timer (TS 24.008, 10.5.7.3): a unit in three bits, a value in five.
type Timer uint8

// TimerOff is a deactivated timer.
const TimerOff Timer = 0xe0

var timerUnits = [...]time.Duration{2 * time.Second, time.Minute, 6 * time.Minute}

// TimerOf returns the timer in the finest unit that holds d, rounded down.
func TimerOf(d time.Duration) Timer {
	for i, unit := range timerUnits {
		if d/unit < 32 {
			return Timer(i<<5) | Timer(d/unit)
		}
	}
	return TimerOff
}

// Duration returns the timer's length, or zero when it is deactivated.
func (t Timer) Duration() time.Duration {
	switch unit := int(t >> 5); {
	case unit < len(timerUnits):
		return time.Duration(t&31) * timerUnits[unit]
	case t >= TimerOff:
		return 0
	}
	return time.Duration(t&31) * time.Minute
}

func (t *Timer) layout(c *coder) { octet(c, "timer", t) }

// TAI is a tracking area identity (TS 24.301, 9.9.3.32).
type TAI struct {
	PLMN ident.PLMN `json:"plmn"`
	TAC  uint16     `json:"tac"`
}

func (t *TAI) layout(c *coder) {
	c.plmn(&t.PLMN)
	c.uint16("tracking area code", &t.TAC)
}

// MaxTAIs is the most entries of a TAIList.
const MaxTAIs = 16

// TAIList is the tracking areas in which a UE need not update (TS 24.301, 9.9.3.33).
type TAIList []TAI

// The types of partial list.
const (
	listOfTACs = iota
	runOfTACs
	listOfTAIs
)

func (l *TAIList) layout(c *coder) {
	if c.reading {
		for len(c.buf) > 0 && c.err == nil {
			l.readPartial(c)
		}
	} else {
		c.buf = append(c.buf, listOfTAIs<<5|byte(len(*l)-1)&31)
		for _, t := range *l {
			t.layout(c)
		}
	}
	if len(*l) < 1 || len(*l) > MaxTAIs {
		c.fail("it has %d tracking areas, not 1 to %d", len(*l), MaxTAIs)
	}
}

func (l *TAIList) readPartial(c *coder) {
	head := c.take("type of list", 1)[0]
	var t TAI
	for i := range head&31 + 1 {
		switch form := head >> 5 & 3; {
		case form > listOfTAIs:
			c.fail("type of list %d is reserved", form)
		case i == 0 || form == listOfTAIs:
			t.layout(c)
		case form == listOfTACs:
			c.uint16("tracking area code", &t.TAC)
		case form == runOfTACs:
			t.TAC++
		}
		*l = append(*l, t)
	}
}

func (c *coder) plmn(p *ident.PLMN) {
	switch {
	case c.reading:
		var err error
		if *p, err = ident.PLMNFromNAS(c.take("PLMN", 3)); err != nil {
			c.fail("%w", err)
		}
	case ident.Digits(p.MCC, 3, 3) && ident.Digits(p.MNC, 2, 3):
		b := p.NAS()
		c.buf = append(c.buf, b[:]...)
	default:
		c.fail("PLMN %q is not an MCC of 3 digits and an MNC of 2 or 3", p)
	}
}
