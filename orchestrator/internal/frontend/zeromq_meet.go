package frontend

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"

	"trunklab/internal/plan"
)

// redial is the pause between attempts to connect, as in libzmq.
const redial = 100 * time.Millisecond

// lobby makes connections in the background. Each waits in its channel until it is taken or ends.
type lobby struct {
	plan.ZeroMQ
	ctx context.Context
	// stop ends ctx, and with it the listener and every connection.
	stop    context.CancelFunc
	workers sync.WaitGroup
	// receivers have connected to Tx, and senders were reached at Rx.
	receivers, senders chan *socket

	mu sync.Mutex
	// txTrouble and rxTrouble say why there is no connection.
	txTrouble, rxTrouble string
}

func openLobby(ends plan.ZeroMQ) (*lobby, error) {
	l := &lobby{ZeroMQ: ends, receivers: make(chan *socket), senders: make(chan *socket)}
	l.txTrouble, l.rxTrouble = "nothing has connected to tx "+l.Tx.URL, "rx "+l.Rx.URL+" does not answer"
	l.ctx, l.stop = context.WithCancel(context.Background())
	if l.Tx.URL != "" {
		listener, err := bind(l.Tx)
		if err != nil {
			l.stop()
			return nil, fmt.Errorf("tx %s cannot be bound: %w. Stop what uses that address, or choose another of this host", l.Tx.URL, err)
		}
		l.workers.Go(func() { l.accept(listener) })
		l.workers.Go(func() {
			<-l.ctx.Done()
			_ = listener.Close()
		})
	}
	if l.Rx.URL != "" {
		l.workers.Go(l.dial)
	}
	return l, nil
}

// bind takes over the socket file that a dead process has left, as libzmq does.
func bind(at plan.Endpoint) (net.Listener, error) {
	if info, err := os.Lstat(at.Address); at.Network == "unix" && err == nil && info.Mode()&fs.ModeSocket != 0 {
		if conn, err := net.Dial(at.Network, at.Address); err == nil {
			_ = conn.Close()
		} else {
			_ = os.Remove(at.Address) // Listen says so if this failed.
		}
	}
	return net.Listen(at.Network, at.Address)
}

func (l *lobby) accept(listener net.Listener) {
	for l.pause(0) {
		conn, err := listener.Accept()
		if err != nil {
			l.pause(redial)
			continue
		}
		l.workers.Go(func() {
			if err := l.offer(conn, zmq4.Rep, l.receivers); err != nil {
				l.blame(&l.txTrouble, "what connects to tx %s is no ZeroMQ REQ socket (%v)", l.Tx.URL, err)
			}
		})
	}
}

func (l *lobby) dial() {
	for wait := time.Duration(0); l.pause(wait); wait = redial {
		conn, err := new(net.Dialer).DialContext(l.ctx, l.Rx.Network, l.Rx.Address)
		if failure, ok := errors.AsType[*net.OpError](err); ok {
			l.blame(&l.rxTrouble, "rx %s cannot be reached (%v)", l.Rx.URL, failure.Err)
		}
		if err != nil {
			continue
		}
		l.blame(&l.rxTrouble, "rx %s does not answer as ZeroMQ does", l.Rx.URL)
		if err := l.offer(conn, zmq4.Req, l.senders); err != nil {
			l.blame(&l.rxTrouble, "rx %s is no ZeroMQ REP socket (%v)", l.Rx.URL, err)
		}
	}
}

// offer returns when the connection has ended. Its error is that of the handshake.
func (l *lobby) offer(conn net.Conn, kind zmq4.SocketType, to chan<- *socket) error {
	defer context.AfterFunc(l.ctx, func() { _ = conn.Close() })()
	s, err := greet(conn, kind)
	if err != nil {
		return err
	}
	defer s.close()
	for {
		select {
		case to <- s:
			to = nil
		case <-s.gone:
			return nil
		case <-l.ctx.Done():
			return nil
		}
	}
}

func (l *lobby) pause(d time.Duration) (goOn bool) {
	select {
	case <-l.ctx.Done():
	case <-time.After(d):
	}
	return l.ctx.Err() == nil
}

func (l *lobby) blame(trouble *string, format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	*trouble = fmt.Sprintf(format, args...)
}

// gather brings a pair of connections up to date, and says what it lacks.
func (l *lobby) gather(tx, rx **socket) string {
	var missing []string
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.Rx.URL != "" && !refill(rx, l.senders) {
		missing = append(missing, l.rxTrouble)
	}
	if l.Tx.URL != "" && !refill(tx, l.receivers) {
		missing = append(missing, l.txTrouble)
	}
	return strings.Join(missing, ", and ")
}

func refill(s **socket, from <-chan *socket) bool {
	select {
	case <-(*s).ended():
		*s = nil
	default:
	}
	if *s == nil {
		select {
		case *s = <-from:
		default:
		}
	}
	return *s != nil
}
