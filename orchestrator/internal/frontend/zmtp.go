package frontend

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

// socket is one connection of a REQ or REP socket. The library's own sockets hide when a
// connection begins and ends, and that is what a count of samples starts from.
type socket struct {
	conn *zmq4.Conn
	// messages has those that have arrived.
	messages chan message
	// gone is closed when the connection has ended.
	gone  chan struct{}
	close func()
}

// message has the frames up to and including the empty one, which a reply repeats, and the rest.
type message struct{ envelope, body [][]byte }

// greet makes the handshake of ZMTP 3 (ZeroMQ RFC 23), and closes the connection if that fails.
func greet(conn net.Conn, kind zmq4.SocketType) (s *socket, err error) {
	defer func() {
		// The library indexes a peer's metadata without checking its lengths.
		if recover() != nil {
			err = errors.New("its handshake is malformed")
		}
		if err != nil {
			_ = conn.Close()
		}
	}()
	opened, err := zmq4.Open(&bounded{Conn: conn, in: bufio.NewReader(conn), left: greetingBytes}, null.Security(), kind, nil, kind == zmq4.Rep, nil)
	if err != nil {
		return nil, err
	}
	s = &socket{conn: opened, messages: make(chan message, 1), gone: make(chan struct{})}
	s.close = sync.OnceFunc(func() {
		_ = conn.Close()
		close(s.gone)
	})
	go s.listen()
	return s, nil
}

func (s *socket) listen() {
	defer s.close()
	for {
		msg, err := s.conn.RecvMsg()
		if err != nil {
			return
		}
		if msg.Type == zmq4.CmdMsg {
			continue
		}
		split := slices.IndexFunc(msg.Frames, func(frame []byte) bool { return len(frame) == 0 }) + 1
		select {
		case s.messages <- message{msg.Frames[:split], msg.Frames[split:]}:
		case <-s.gone:
			return
		}
	}
}

// send ends the connection if it fails.
func (s *socket) send(envelope [][]byte, body []byte) {
	if s.conn.SendMsg(zmq4.NewMsgFrom(append(envelope, body)...)) != nil {
		s.close()
	}
}

// ended is gone, or blocks for a direction that is not in use.
func (s *socket) ended() <-chan struct{} {
	if s == nil {
		return nil
	}
	return s.gone
}

const (
	greetingBytes = 64
	// mostFrameBytes is more than twice the 3,072,000 samples that srsRAN sends at most.
	mostFrameBytes = 64 << 20
)

// bounded refuses a frame of absurd length, for which the library would allocate memory.
type bounded struct {
	net.Conn
	in *bufio.Reader
	// left counts the bytes before the next frame.
	left uint64
}

func (b *bounded) Read(p []byte) (int, error) {
	if b.left == 0 {
		const longFlag = 2
		header, err := b.in.Peek(2)
		if err == nil && header[0]&longFlag != 0 {
			header, err = b.in.Peek(9)
		}
		if err != nil {
			return 0, err
		}
		size := uint64(header[1])
		if len(header) > 2 {
			size = binary.BigEndian.Uint64(header[1:])
		}
		if size > mostFrameBytes {
			return 0, fmt.Errorf("a frame of %d bytes is too long", size)
		}
		b.left = uint64(len(header)) + size
	}
	n, err := b.in.Read(p[:min(uint64(len(p)), b.left)])
	b.left -= uint64(n)
	return n, err
}
