package mac

import (
	"encoding/binary"
	"fmt"
	"time"
)

// RARGrant is the 20-bit uplink grant for message 3 (TS 36.213, 6.2).
type RARGrant struct {
	Hopping bool
	// RIV is the 10-bit fixed-size resource block assignment.
	RIV int
	// MCS is one of the first 16 rows of TS 36.213, table 8.6.1-1.
	MCS int
	// TPC from 0 to 7 stands for -6 to 8 dB.
	TPC       int
	Delay     bool
	ReportCQI bool
}

// RAR answers one preamble (TS 36.321, 6.2.3).
type RAR struct {
	Preamble int
	// TimingAdvance is from 0 to 1282, in units of 16 Ts.
	TimingAdvance int
	Grant         RARGrant
	// RNTI is the temporary C-RNTI.
	RNTI uint16
}

// RARPDU is a random-access response PDU (TS 36.321, 6.1.5).
type RARPDU struct {
	HasBackoff bool
	// BackoffIndex is the 4-bit BI field.
	BackoffIndex int
	Responses    []RAR
}

const (
	rarSize      = 6
	rarExtension = 0x80
	rarHasRAPID  = 0x40
)

// backoffs is TS 36.321, table 7.2-1, in milliseconds.
var backoffs = [...]time.Duration{0, 10, 20, 30, 40, 60, 80, 120, 160, 240, 320, 480, 960}

// Backoff returns the backoff parameter that the PDU sets: zero without an
// indicator (5.1.4), and 960 ms for the reserved values (7.2).
func (p *RARPDU) Backoff() time.Duration {
	if !p.HasBackoff {
		return 0
	}
	return backoffs[min(max(p.BackoffIndex, 0), len(backoffs)-1)] * time.Millisecond
}

// Size returns the length of the PDU without padding.
func (p *RARPDU) Size() int { return int(bit(p.HasBackoff)) + (1+rarSize)*len(p.Responses) }

// Encode returns the PDU, padded to size bytes.
func (p *RARPDU) Encode(size int) ([]byte, error) {
	if err := p.check(size); err != nil {
		return nil, err
	}
	pdu := make([]byte, 0, size)
	if p.HasBackoff {
		pdu = append(pdu, rarExtension|byte(p.BackoffIndex))
	}
	for _, r := range p.Responses {
		pdu = append(pdu, rarExtension|rarHasRAPID|byte(r.Preamble))
	}
	pdu[len(pdu)-1] &^= rarExtension
	for _, r := range p.Responses {
		g := r.Grant
		pdu = binary.BigEndian.AppendUint32(pdu, uint32(r.TimingAdvance)<<20|bit(g.Hopping)<<19|
			uint32(g.RIV)<<9|uint32(g.MCS)<<5|uint32(g.TPC)<<2|bit(g.Delay)<<1|bit(g.ReportCQI))
		pdu = binary.BigEndian.AppendUint16(pdu, r.RNTI)
	}
	return pdu[:size], nil
}

func (p *RARPDU) check(size int) (err error) {
	if p.Size() == 0 {
		return fmt.Errorf("random-access response: it needs a backoff indicator or a response")
	}
	if p.Size() > size {
		return fmt.Errorf("random-access response: %d bytes do not fit a block of %d", p.Size(), size)
	}
	within := func(name string, v, most int) {
		if err == nil && (v < 0 || v > most) {
			err = fmt.Errorf("random-access response: %s %d is outside 0 to %d", name, v, most)
		}
	}
	within("backoff index", p.BackoffIndex, 15)
	for _, r := range p.Responses {
		within("preamble", r.Preamble, 63)
		within("timing advance", r.TimingAdvance, 1282)
		within("resource assignment", r.Grant.RIV, 1023)
		within("MCS", r.Grant.MCS, 15)
		within("TPC command", r.Grant.TPC, 7)
	}
	return err
}

// Decode replaces p with the content of pdu, reusing the storage of p.Responses.
func (p *RARPDU) Decode(pdu []byte) error {
	*p = RARPDU{Responses: p.Responses[:0]}
	at := 0
	for more := true; more; at++ {
		if at == len(pdu) {
			return fmt.Errorf("random-access response: its %d bytes end inside the header", len(pdu))
		}
		more = pdu[at]&rarExtension != 0
		switch {
		case pdu[at]&rarHasRAPID != 0:
			p.Responses = append(p.Responses, RAR{Preamble: int(pdu[at] & 0x3f)})
		case at == 0:
			p.HasBackoff, p.BackoffIndex = true, int(pdu[at]&0x0f)
		default:
			return fmt.Errorf("random-access response: the backoff indicator is subheader %d, and must be the first", at+1)
		}
	}
	if p.Size() > len(pdu) {
		return fmt.Errorf("random-access response: the header describes %d bytes and there are %d", p.Size(), len(pdu))
	}
	for i := range p.Responses {
		r, v := &p.Responses[i], binary.BigEndian.Uint32(pdu[at:])
		r.TimingAdvance = int(v >> 20 & 0x7ff)
		r.Grant = RARGrant{
			Hopping: v>>19&1 != 0, RIV: int(v >> 9 & 0x3ff), MCS: int(v >> 5 & 0xf),
			TPC: int(v >> 2 & 7), Delay: v&2 != 0, ReportCQI: v&1 != 0,
		}
		r.RNTI = binary.BigEndian.Uint16(pdu[at+4:])
		at += rarSize
	}
	return p.check(len(pdu))
}
