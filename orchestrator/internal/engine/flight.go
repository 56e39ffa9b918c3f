package engine

import (
	"time"

	"trunklab/internal/node"
	"trunklab/internal/timeq"
)

// flight is a datagram on its way over a wire. Flights are reused.
type flight struct {
	timer  *timeq.Timer
	to     *host
	packet *node.Packet
}

// fly delivers a datagram after a delay.
func (w *wire) fly(to *host, p *node.Packet, delay time.Duration) {
	if len(w.landed) == 0 {
		f := &flight{}
		f.timer = w.queue.NewTimer(rankWire, func() {
			w.deliver(f.to, f.packet)
			f.packet, w.landed = nil, append(w.landed, f)
		})
		w.landed = append(w.landed, f)
	}
	f := w.landed[len(w.landed)-1]
	w.landed = w.landed[:len(w.landed)-1]
	f.to, f.packet = to, p
	f.timer.After(delay)
}
