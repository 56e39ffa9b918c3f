package frontend

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"

	"trunklab/internal/plan"
	"trunklab/internal/testtool"
)

// addresses returns n unused ones. They are files, since a free port may be taken by another test.
func addresses(t *testing.T, n int) (all []plan.Endpoint) {
	t.Chdir(t.TempDir()) // A socket's path must be short.
	for _, name := range strings.Fields("a b c d")[:n] {
		all = append(all, plan.Endpoint{URL: "ipc://" + name, Network: "unix", Address: name})
	}
	return all
}

func sockets(tx, rx plan.Endpoint, timeout time.Duration) plan.FrontEnd {
	return plan.FrontEnd{ZeroMQ: &plan.ZeroMQ{Tx: tx, Rx: rx}, Timeout: timeout}
}

func TestZeroMQThroughLibzmq(t *testing.T) {
	python := testtool.RequirePython(t, "zmq")
	script, err := os.ReadFile("testdata/relay.py")
	must(t, err)
	at := addresses(t, 4)
	for _, pair := range [][]plan.Endpoint{at[:2], at[2:]} {
		relay := exec.CommandContext(t.Context(), python, "-c", string(script), pair[0].URL, pair[1].URL)
		relay.Stderr = os.Stderr
		must(t, relay.Start())
		t.Cleanup(func() { _ = relay.Wait() })
	}
	converse(t, opened(t, sockets(at[0], at[3], 0)), opened(t, sockets(at[2], at[1], 0)))
}

func TestZeroMQPeerThatStartsAgainIsInStep(t *testing.T) {
	at := addresses(t, 2)
	stays, leaves := opened(t, sockets(at[0], at[1], 0)), opened(t, sockets(at[1], at[0], 0))
	converse(t, stays, leaves)
	leaves.leave()
	heard, err := stays.listen(20)
	must(t, err)
	hears(t, heard[10*ms:], silence)
	mentions(t, stays.said(), "the peer has gone")

	returns := opened(t, sockets(at[1], at[0], 0))
	theirs := make(chan []complex64)
	go func() {
		err := returns.meet()
		heard, failure := returns.listen(30)
		if err = errors.Join(err, failure); err != nil {
			t.Error(err)
		}
		theirs <- heard
	}()
	var start int64
	for start = stays.now; ; start = stays.now {
		heard, err = stays.step()
		must(t, err)
		if strings.Contains(stays.said(), "the peer has connected") {
			break
		}
	}
	more, err := stays.listen(29)
	must(t, err)
	// Both directions have the same offset. What was written before the session is lost.
	hears(t, append(heard, more...), scheduled)
	hears(t, (<-theirs)[(ahead+1)*ms:], func(at int64) complex64 { return scheduled(at + (start+ahead+1)*ms) })
}

func TestZeroMQInOneDirection(t *testing.T) {
	at := addresses(t, 1)
	sender, receiver := opened(t, sockets(at[0], plan.Endpoint{}, 0)), opened(t, sockets(plan.Endpoint{}, at[0], 0))
	sent := make(chan error)
	go func() {
		err := sender.meet()
		_, failure := sender.listen(3 * backlogMS)
		sent <- errors.Join(err, failure)
	}()
	must(t, receiver.meet())
	heard, err := receiver.listen(3 * backlogMS)
	must(t, errors.Join(err, <-sent))
	hears(t, heard, scheduled)
}

func TestZeroMQWithoutAPeer(t *testing.T) {
	at := addresses(t, 2)
	s := opened(t, sockets(at[0], at[1], 50*time.Millisecond))
	fails(t, s.meet(), "front_end.f: after 50ms", "rx ipc://b", "nothing has connected to tx ipc://a")
	fails(t, newStation(t, sockets(at[0], at[1], 0)).open(), "tx ipc://a cannot be bound")

	// A live lab goes on, no faster than real time, and says why it hears nothing.
	for !strings.Contains(s.said(), "hears silence until its peer is there") {
		heard, err := s.step()
		must(t, err)
		hears(t, heard, silence)
	}
	if s.now > 1100 {
		t.Errorf("%d ms of samples passed in the first second", s.now)
	}
}

// impostor serves each connection to an address.
func impostor(t *testing.T, at plan.Endpoint, serve func(net.Conn)) {
	listener, err := net.Listen(at.Network, at.Address)
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			serve(conn)
			_ = conn.Close()
		}
	}()
}

func TestZeroMQPeerOfAnotherKind(t *testing.T) {
	greeting := "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x00NULL" + strings.Repeat("\x00", 48)
	for says, want := range map[string]string{
		strings.Repeat("HTTP/1.1 400 Bad Request\r\n", 3):                "invalid ZMTP signature",
		greeting + "\x04\x19\x05READY\x0bSocket-Type\x00\x00\x00\x03PUB": `"PUB" not compatible`,
		greeting + "\x04\x09\x05READY\x02ab":                             "malformed",
		greeting + "\x06\x00\x00\x10\x00\x00\x00\x00\x00":                "is too long",
	} {
		at := addresses(t, 1)
		impostor(t, at[0], func(conn net.Conn) {
			_, _ = io.WriteString(conn, says)
			_, _ = io.Copy(io.Discard, conn)
		})
		s := opened(t, sockets(plan.Endpoint{}, at[0], 10*time.Millisecond))
		err := s.meet()
		for tries := 0; err != nil && !strings.Contains(err.Error(), "no ZeroMQ REP socket") && tries < 5000; tries++ {
			err = s.meet()
		}
		fails(t, err, want)
		s.leave()
	}
}

func TestZeroMQPeerThatMisbehaves(t *testing.T) {
	for want, reply := range map[string][]byte{
		"has sent no samples for 50ms": nil, "no whole number of samples": make([]byte, 11),
		"sent the sample (NaN": slices.Repeat([]byte{0xff}, 8*ms), context.Canceled.Error(): nil,
	} {
		at := addresses(t, 1)
		impostor(t, at[0], func(conn net.Conn) {
			if s, err := greet(conn, zmq4.Rep); err == nil {
				if request := <-s.messages; reply != nil {
					s.send(request.envelope, reply)
				}
				<-s.gone
			}
		})
		s := opened(t, sockets(plan.Endpoint{}, at[0], 0))
		must(t, s.meet())
		if want == context.Canceled.Error() {
			time.AfterFunc(10*time.Millisecond, s.stop)
		} else if reply == nil {
			s.Timeout = 50 * time.Millisecond
		}
		_, err := s.step()
		fails(t, err, want)
		s.leave()
	}
}
