package distributed

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"hash/fnv"
	"net"
	"net/netip"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/plan"
)

// item is the unit of every stream. The type of Body says what it means.
//
// The medium sends a host indications, actions and pathChanges, then a step. The
// host answers with requests, events, outputs and associations, then a done. The
// controller sends the medium actions and a runUntil, which is answered by events
// and traffic, then a reached.
type item struct {
	// Node is an index: among the host's nodes or, for the controller, the lab's.
	Node int
	// At is lab time, in what the controller is sent.
	At   time.Duration
	Body any
}

// hello opens a connection to the medium.
type hello struct {
	// Host is empty for the controller.
	Host string
	// Record asks for all traffic, for a capture.
	Record bool
}

// restarted tells a host how many processes had its name before.
type restarted struct{ Times int }

// step has a host run one instant.
type step struct {
	Now time.Duration
	// Wire has it take in what its sockets have received, which must include Await.
	Wire  bool
	Await []arrival
}

// arrival identifies an input that is on its way over the real network.
type arrival struct {
	Node   int
	Digest uint64
}

// done ends a host's answer.
type done struct {
	// Next is its earliest timer, or zero.
	Next time.Duration
	// Waiting is set when it wants a step with Wire.
	Waiting bool
}

// knock is Waiting between steps.
type knock struct{}

// failure is a host's last word.
type failure struct{ Text string }

// pathChange tells a wired node the state of its path from another.
type pathChange struct {
	Peer     netip.Addr
	PeerName string
	Path     plan.Path
	// Meshed is set while the two use a mesh in place of the wire.
	Meshed bool
}

type runUntil struct{ Time time.Duration }

// reached answers runUntil, and the controller's hello once all hosts are there.
type reached struct{ Failure string }

// severance has the controller cut or mend the real network, and send it back.
type severance struct {
	A, B string
	Cut  bool
}

// associated tells the controller of a new association.
type associated struct {
	Client, Server netip.AddrPort
	// Abort is set if instead the first has aborted one.
	Abort bool
}

// digest identifies a packet or an association's change, alike at both ends.
func digest(in node.Input) uint64 {
	h := fnv.New64a()
	var head []byte
	switch in := in.(type) {
	case *node.Packet:
		_, _ = h.Write(in.Data)
		head = in.To.AppendTo(head)
	case node.Association:
		head = fmt.Append(head, in)
	}
	_, _ = h.Write(head)
	return h.Sum64()
}

// patience is how long a process may take to answer before the lab is given up.
const patience = time.Minute

// stream is a connection, for one reader and one writer.
type stream struct {
	conn    net.Conn
	decoder *gob.Decoder
	encoder *gob.Encoder
	pending bytes.Buffer
}

func newStream(conn net.Conn) *stream {
	s := &stream{conn: conn, decoder: gob.NewDecoder(conn)}
	s.encoder = gob.NewEncoder(&s.pending)
	return s
}

// dial keeps trying, because the processes start in any order.
func dial(ctx context.Context, at Endpoint, h hello) (*stream, error) {
	giveUp := time.Now().Add(patience)
	for pause := 2 * time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		conn, err := new(net.Dialer).DialContext(ctx, at.Network, at.Address)
		if err == nil {
			s := newStream(conn)
			if err = s.send(h); err != nil {
				s.close()
			}
			return s, err
		}
		if time.Now().After(giveUp) {
			return nil, fmt.Errorf("the medium cannot be reached: %w", err)
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(pause):
		}
	}
}

// put encodes an item at once, so that its body need not outlive the call.
func (s *stream) put(it item) error {
	if err := s.encoder.Encode(&it); err != nil {
		return unsendable(err)
	}
	return nil
}

// send writes all that was put, and then body.
func (s *stream) send(body any) error {
	if err := s.put(item{Body: body}); err != nil {
		return err
	}
	return s.flush()
}

func (s *stream) flush() error {
	_, err := s.pending.WriteTo(s.conn)
	return err
}

func (s *stream) read() (it item, err error) {
	err = s.decoder.Decode(&it)
	return it, err
}

// readBatches posts runs of items, each up to one that is last, until the stream ends.
func readBatches(s *stream, post func([]item), last func(body any) bool) {
	var batch []item
	for {
		it, err := s.read()
		if err != nil {
			return
		}
		if batch = append(batch, it); last(it.Body) {
			post(batch)
			batch = nil
		}
	}
}

func (s *stream) close() { _ = s.conn.Close() }

func unsendable(err error) error {
	return fmt.Errorf("a value cannot be passed between processes, which is a bug in trunklab: %w", err)
}
