package distributed

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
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
	// early has what the last take found unannounced. That may have been sent in
	// the same instant, and so waits for one more.
	early []letter

	mu      sync.Mutex
	letters []letter
}

type letter struct {
	arrival
	boot  int
	input node.Input
	// turn is its place among those announced, from 1, or zero.
	turn int
}

// flow is what keeps its order: an association, or the datagrams between two ports.
type flow struct {
	transport     node.Transport
	local, remote netip.AddrPort
}

func (l letter) flow() (f flow, wired bool) {
	switch in := l.input.(type) {
	case *node.Packet:
		return flow{in.Transport, in.To, in.From}, true
	case node.Association:
		return flow{node.SCTP, in.Local, in.Remote}, true
	}
	return flow{}, false
}

func newInbox() *inbox { return &inbox{filled: make(chan struct{}, 1)} }

// add may be called from any goroutine.
func (b *inbox) add(index, boot int, in node.Input) {
	l := letter{arrival: arrival{index, digest(in)}, boot: boot, input: in}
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
	return len(b.letters)+len(b.early) == 0
}

func (b *inbox) drain() (letters []letter) {
	b.mu.Lock()
	defer b.mu.Unlock()
	letters, b.letters = b.letters, nil
	return letters
}

// take returns what has come, once that includes all of await. Lab time stands
// still meanwhile. What was announced comes in the order of await, so that a run
// does not depend on which socket was read first.
func (b *inbox) take(ctx context.Context, await []arrival) (taken []letter) {
	old := len(b.early)
	letters := b.gather(ctx, b.early, await)
	b.early = nil
	lastAnnounced, turns := map[flow]int{}, map[flow]int{}
	for i, l := range letters {
		if f, _ := l.flow(); l.turn > 0 {
			lastAnnounced[f] = i + 1
		}
	}
	for i, l := range letters {
		f, wired := l.flow()
		if wired && i >= max(old, lastAnnounced[f]) {
			b.early = append(b.early, l)
			continue
		}
		turns[f] = max(turns[f], l.turn)
		l.turn = turns[f]
		taken = append(taken, l)
	}
	slices.SortStableFunc(taken, func(a, b letter) int { return cmp.Compare(a.turn, b.turn) })
	return taken
}

// gather adds to letters until they have all of await, and gives those their turns.
func (b *inbox) gather(ctx context.Context, letters []letter, await []arrival) []letter {
	turns := map[arrival][]int{}
	for i, a := range await {
		turns[a] = append(turns[a], i+1)
	}
	var deadline <-chan time.Time
	for seen, missing, late := 0, len(await), false; ; {
		for letters = append(letters, b.drain()...); seen < len(letters); seen++ {
			if l := &letters[seen]; len(turns[l.arrival]) > 0 {
				l.turn, turns[l.arrival] = turns[l.arrival][0], turns[l.arrival][1:]
				missing--
			}
		}
		if missing == 0 || late {
			return letters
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
