// Package impair decides what a faulty wired path does to each packet. It has no
// clock and holds no packets: a runtime asks, and then drops or delays.
package impair

import (
	"math/rand/v2"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/plan"
)

// QueueTime bounds the queue of a path of limited rate: a packet that would wait
// longer for its turn is dropped.
const QueueTime = 200 * time.Millisecond

// Path is one direction between two nodes. A nil Path is a sound one.
type Path struct {
	rand  *rand.Rand
	cut   bool
	fault plan.Impairment
	// busy is when the queue will be empty, and last when the latest packet arrives.
	busy, last time.Duration
}

// New returns a sound path, whose draws depend on the seed and the two names alone.
func New(seed uint64, from, to string) *Path {
	return &Path{rand: node.NewRand(seed, "path "+from+" "+to)}
}

// Set replaces the path's fault. Packets already under way are not affected.
func (p *Path) Set(change plan.Path) {
	*p = Path{rand: p.rand, cut: change.Cut}
	if change.Impair != nil {
		p.fault = *change.Impair
	}
}

// Sound reports whether every packet passes at once.
func (p *Path) Sound() bool { return p == nil || !p.cut && p.fault == plan.Impairment{} }

// Cut reports whether no packet passes.
func (p *Path) Cut() bool { return p != nil && p.cut }

// Pass takes a packet of size bytes, and returns how much later it arrives than on
// a sound path, or false if it is lost. Packets keep their order. now never goes back.
func (p *Path) Pass(now time.Duration, size int) (delay time.Duration, ok bool) {
	if p.Sound() {
		return 0, true
	}
	if p.cut || p.busy-now > QueueTime {
		return 0, false
	}
	f, sent := &p.fault, now
	if f.Rate > 0 {
		p.busy = max(p.busy, now) + time.Duration(float64(8*size)*float64(time.Second)/f.Rate)
		sent = p.busy
	}
	if f.Loss > 0 && p.rand.Float64() < f.Loss {
		return 0, false
	}
	if delay = f.Delay; f.Jitter > 0 {
		delay += time.Duration(p.rand.Int64N(int64(2*f.Jitter)+1)) - f.Jitter
	}
	p.last = max(p.last, sent+max(delay, 0))
	return p.last - now, true
}

// Size returns the length of a packet with its IPv4 and transport headers.
func Size(p *node.Packet) int {
	const ip, udp, sctp, dataChunk = 20, 8, 12, 16
	if p.Transport == node.SCTP {
		return ip + sctp + dataChunk + (len(p.Data)+3)&^3
	}
	return ip + udp + len(p.Data)
}
