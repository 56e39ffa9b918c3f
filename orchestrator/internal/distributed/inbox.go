package distributed

import (
	"context"
	"sync"
	"time"

	"trunklab/internal/node"
)

const (
	// arrivalTime bounds the wait for a packet, which the real network may have lost.
	arrivalTime = time.Second
	// Beyond these backlogs packets are dropped, as by any full queue: first those
	// of applications, then datagrams.
	applicationBacklog, datagramBacklog = 1 << 10, 1 << 15
)

// inbox holds what sockets have received until the medium gives it a time.
type inbox struct {
	// filled is signalled after each addition.
	filled chan struct{}
	// early counts what the last take returned without being asked for it. That
	// may have been sent in the same instant, and be announced for the next.
	early map[arrival]int

	mu      sync.Mutex
	letters []letter
}

type letter struct {
	arrival
	boot  int
	input node.Input
}

func newInbox() *inbox { return &inbox{filled: make(chan struct{}, 1)} }

// add may be called from any goroutine.
func (b *inbox) add(index, boot int, in node.Input) {
	l := letter{arrival{index, digest(in)}, boot, in}
	b.mu.Lock()
	if !overflows(in, len(b.letters)) {
		b.letters = append(b.letters, l)
	}
	b.mu.Unlock()
	select {
	case b.filled <- struct{}{}:
	default:
	}
}

func overflows(in node.Input, backlog int) bool {
	switch in := in.(type) {
	case node.IPPacket:
		return backlog >= applicationBacklog
	case *node.Packet:
		return in.Transport == node.UDP && backlog >= datagramBacklog
	}
	return false
}

func (b *inbox) empty() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.letters) == 0
}

func (b *inbox) drain() (letters []letter) {
	b.mu.Lock()
	defer b.mu.Unlock()
	letters, b.letters = b.letters, nil
	return letters
}

// take empties the inbox, once all of await has come. Lab time stands still meanwhile.
func (b *inbox) take(ctx context.Context, await []arrival) (taken []letter) {
	missing := map[arrival]int{}
	for _, a := range await {
		if b.early[a] > 0 {
			b.early[a]--
		} else {
			missing[a]++
		}
	}
	b.early = map[arrival]int{}
	var deadline <-chan time.Time
	for late := false; ; {
		for _, l := range b.drain() {
			taken = append(taken, l)
			switch missing[l.arrival] {
			case 0:
				b.early[l.arrival]++
			case 1:
				delete(missing, l.arrival)
			default:
				missing[l.arrival]--
			}
		}
		if len(missing) == 0 || late {
			return taken
		}
		if deadline == nil {
			deadline = time.After(arrivalTime)
		}
		select {
		case <-b.filled:
		case <-deadline:
			late = true
		case <-ctx.Done():
			late = true
		}
	}
}
