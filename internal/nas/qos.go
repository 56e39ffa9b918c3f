package nas

// QoS is an EPS quality of service (TS 24.301, 9.9.4.3). Rates are in kbit/s, for
// GBR bearers only. One that the element cannot hold is rounded up, to at most 256 Mbit/s.
type QoS struct {
	QCI                uint8  `json:"qci"`
	MaxUplink          uint32 `json:"maximumBitRateForUplink,omitempty"`
	MaxDownlink        uint32 `json:"maximumBitRateForDownlink,omitempty"`
	GuaranteedUplink   uint32 `json:"guaranteedBitRateForUplink,omitempty"`
	GuaranteedDownlink uint32 `json:"guaranteedBitRateForDownlink,omitempty"`
}

// rateRange maps the codes up to last, in steps, onto rates up to top.
type rateRange struct{ last, top, step uint32 }

var (
	basicRates    = []rateRange{{0x3f, 63, 1}, {0x7f, 568, 8}, {0xfe, 8640, 64}}
	extendedRates = []rateRange{{0x4a, 16000, 100}, {0xba, 128000, 1000}, {0xfa, 256000, 2000}}
)

const (
	zeroRate     = 0xff
	maxBasicRate = 8640
)

func rateOf(ranges []rateRange, code uint8) uint32 {
	for _, r := range ranges {
		if uint32(code) <= r.last {
			return r.top - (r.last-uint32(code))*r.step
		}
	}
	return ranges[len(ranges)-1].top
}

func codeOf(ranges []rateRange, rate uint32) uint8 {
	for _, r := range ranges {
		if rate <= r.top {
			return uint8(r.last - (r.top-rate)/r.step)
		}
	}
	return uint8(ranges[len(ranges)-1].last)
}

func (q *QoS) layout(c *coder) {
	octet(c, "QCI", &q.QCI)
	rates := [...]*uint32{&q.MaxUplink, &q.MaxDownlink, &q.GuaranteedUplink, &q.GuaranteedDownlink}
	var basic, extended [len(rates)]uint8
	if c.reading {
		c.buf = c.buf[copy(basic[:], c.buf):]
		copy(extended[:], c.buf)
		for i, rate := range rates {
			if extended[i] != 0 {
				*rate = rateOf(extendedRates, extended[i])
			} else if basic[i] != zeroRate {
				*rate = rateOf(basicRates, basic[i])
			}
		}
		return
	}
	if *q == (QoS{QCI: q.QCI}) {
		return
	}
	for i, rate := range rates {
		if basic[i] = codeOf(basicRates, *rate); *rate == 0 {
			basic[i] = zeroRate
		} else if *rate > maxBasicRate {
			extended[i] = codeOf(extendedRates, *rate)
		}
	}
	if c.buf = append(c.buf, basic[:]...); extended != [len(rates)]uint8{} {
		c.buf = append(c.buf, extended[:]...)
	}
}
