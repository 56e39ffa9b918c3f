package frontend

import (
	"encoding/binary"
	"sync"
	"time"

	"trunklab/internal/sdr"
)

const (
	// replyMS bounds one reply, and backlogMS what waits for a peer that is slow to ask.
	replyMS, backlogMS = 10, 100
	// linger is how long the last samples wait for the peer's next request.
	linger = time.Second
)

// sender answers the requests of one session. Without a socket it drops everything.
type sender struct {
	socket *socket
	// msBytes is the size of a millisecond.
	msBytes int
	// end is the time up to which samples have been queued.
	end int64
	// more is signalled when the queue has grown, and progress when a reply has left.
	more, progress chan struct{}

	mu    sync.Mutex
	queue []byte
	// unsent also counts the bytes of the reply that is on its way.
	unsent int
}

func newSender(s *socket, start int64, rateHz int) *sender {
	t := &sender{socket: s, msBytes: rateHz / 1000 * sdr.SampleBytes, end: start, more: make(chan struct{}, 1), progress: make(chan struct{}, 1)}
	if s != nil {
		go t.answer()
	}
	return t
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// add queues silence up to a time, and then samples. What has been queued stays.
func (t *sender) add(at int64, samples []complex64) {
	if t.socket == nil || at+int64(len(samples)) <= t.end {
		return
	}
	if at < t.end {
		at, samples = t.end, samples[t.end-at:]
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	before := len(t.queue)
	t.queue = sdr.Append(append(t.queue, make([]byte, sdr.SampleBytes*(at-t.end))...), samples)
	t.end, t.unsent = at+int64(len(samples)), t.unsent+len(t.queue)-before
	signal(t.more)
}

func (t *sender) answer() {
	var reply []byte
	for {
		var request message
		select {
		case request = <-t.socket.messages:
		case <-t.socket.gone:
			return
		}
		most := replyMS * t.msBytes
		// GNU Radio's request says how many samples it has room for.
		if len(request.body) == 1 && len(request.body[0]) == 4 {
			room := max(binary.LittleEndian.Uint32(request.body[0]), 1)
			most = int(min(int64(most), sdr.SampleBytes*int64(room)))
		}
		for reply = t.next(reply[:0], most); len(reply) == 0; reply = t.next(reply, most) {
			select {
			case <-t.more:
			case <-t.socket.gone:
				return
			}
		}
		t.socket.send(request.envelope, reply)
		t.mu.Lock()
		t.unsent -= len(reply)
		t.mu.Unlock()
		signal(t.progress)
	}
}

// next moves bytes from the queue to reply.
func (t *sender) next(reply []byte, most int) []byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	n := min(most, len(t.queue))
	if reply = append(reply, t.queue[:n]...); n == len(t.queue) {
		t.queue = t.queue[:0]
	} else {
		t.queue = t.queue[n:]
	}
	return reply
}

func (t *sender) backlog() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.unsent
}

func (t *sender) congested() bool { return t.backlog() > backlogMS*t.msBytes }

// drain waits for as long as the peer goes on taking what is queued.
func (t *sender) drain() {
	for t.backlog() > 0 {
		select {
		case <-t.progress:
		case <-t.socket.gone:
			return
		case <-time.After(linger):
			return
		}
	}
}
