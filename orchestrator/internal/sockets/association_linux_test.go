package sockets

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"trunklab/internal/capture/tshark"
	"trunklab/internal/node"
	"trunklab/internal/s1ap"
	"trunklab/orchestrator/internal/sockets/sctp"
)

const clientPort = 40000

// pair is an eNB's end and a core's, each with the kernel's SCTP or with user space's.
type pair struct {
	*hub
	client, server *machine
}

// eachPair runs a test on every pairing that this kernel allows.
func eachPair(t *testing.T, test func(*testing.T, pair)) {
	t.Parallel()
	pairings := [][2]string{{"user", "user"}}
	if KernelSCTP() {
		pairings = [][2]string{{"kernel", "kernel"}, {"kernel", "user"}, {"user", "kernel"}}
	}
	for _, kinds := range pairings {
		t.Run(kinds[0]+"_to_"+kinds[1], func(t *testing.T) {
			t.Parallel()
			h := &hub{t: t}
			p := pair{h, h.add(), h.add()}
			p.client.useSCTP(kinds[0], clientPort)
			p.server.useSCTP(kinds[1], s1ap.Port)
			p.dial() // before anyone listens
			p.listen()
			p.bothSee(true)
			test(t, p)
		})
	}
}

// useSCTP gives a port to user space. A deaf socket keeps the kernel from answering for it.
func (m *machine) useSCTP(kind string, port uint16) {
	if kind == "user" && KernelSCTP() {
		m.options.UserSCTP = true
		deaf := sctp.New(m.options.Namespace, false)
		check(m.t, deaf.Listen(m.at(port), nil))
		deaf.Silence()
		m.t.Cleanup(deaf.Close)
	}
}

func (p pair) dial() {
	p.client.boot(node.Dial{Local: p.client.at(clientPort), Remote: p.server.at(s1ap.Port)})
}

func (p pair) listen() {
	p.server.boot(node.Listen{Transport: node.SCTP, Local: p.server.at(s1ap.Port)})
}

// message is one from m to the other end.
func (p pair) message(m *machine, stream uint16, ppid uint32, data []byte) *node.Packet {
	from, to := p.client.at(clientPort), p.server.at(s1ap.Port)
	if m == p.server {
		from, to = to, from
	}
	return &node.Packet{Transport: node.SCTP, From: from, To: to, Stream: stream, PPID: ppid, Data: data}
}

func (p pair) other(m *machine) *machine {
	if m == p.client {
		return p.server
	}
	return p.client
}

func (p pair) sees(m *machine, up bool) {
	p.t.Helper()
	ends := p.message(m, 0, 0, nil)
	m.expect(node.Association{Local: ends.From, Remote: ends.To, Up: up})
}

func (p pair) bothSee(up bool) {
	p.t.Helper()
	p.sees(p.client, up)
	p.sees(p.server, up)
}

func (p pair) idle(d time.Duration) {
	p.t.Helper()
	select {
	case in := <-p.client.inputs:
		p.t.Fatalf("the client got %+v", in)
	case <-time.After(d):
	}
}

// talk sends an S1AP message each way.
func (p pair) talk() {
	p.t.Helper()
	data, err := s1ap.Encode(&s1ap.ErrorIndication{Cause: &s1ap.Cause{Protocol: new(s1ap.CauseProtocolUnspecified)}})
	check(p.t, err)
	for i, m := range []*machine{p.client, p.server} {
		message := p.message(m, uint16(3+12*i), s1ap.PPID, data)
		m.send(message)
		p.other(m).expect(message)
	}
}

func TestSCTPOnTheWire(t *testing.T) {
	eachPair(t, func(t *testing.T, p pair) {
		p.talk()
		p.idle(2 * time.Second)
		if inGuest() {
			fmt.Printf("\n%s%x\n", capturePrefix, bytes.Join(p.take(), []byte(captureSeparator)))
		} else {
			checkCapture(t, p.take())
		}
	})
}

func checkCapture(t *testing.T, packets [][]byte) {
	c := tshark.Open(t, writeCapture(t, packets), "-o", "sctp.checksum:CRC-32C")
	if bad := c.Fields("_ws.malformed || _ws.expert.severity >= error || sctp.checksum.status != 1 || sctp.port == 5000 ||"+
		"sctp.init_nr_out_streams != 16 || sctp.initack_nr_out_streams != 16", "frame.number", "_ws.col.Info"); len(bad) > 0 {
		t.Errorf("tshark finds fault with %q", bad)
	}
	if answering := c.Fields("sctp.chunk_type == 5", "sctp.srcport"); len(slices.Compact(slices.Sorted(slices.Values(slices.Concat(answering...))))) != 2 {
		t.Errorf("heartbeats are answered by %q", answering)
	}
	got := c.Fields("s1ap", "ip.proto", "sctp.srcport", "sctp.dstport", "sctp.data_sid", "sctp.data_payload_proto_id", "s1ap.procedureCode")
	want := [][]string{{"132", "40000", "36412", "0x0003", "18", "15"}, {"132", "36412", "40000", "0x000f", "18", "15"}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("tshark reads %q, want %q", got, want)
	}
}

func TestSCTPKeepsMessagesWholeAndInOrder(t *testing.T) {
	eachPair(t, func(_ *testing.T, p pair) {
		burst := func(m *machine, count int, stream func(int) uint16) {
			var sent []node.Input
			for i := range count {
				size := 1 + i
				if i%50 == 10 {
					size = 20_000
				}
				message := p.message(m, stream(i), 0x01020300+uint32(i), bytes.Repeat([]byte{byte(i)}, size))
				m.send(message)
				sent = append(sent, message)
			}
			p.other(m).expect(sent...)
		}
		for _, m := range []*machine{p.client, p.server} {
			burst(m, 200, func(i int) uint16 { return uint16(i % node.Streams) })
		}
		n := 0
		p.setLoss(func() bool { n++; return n%11 == 3 })
		for _, m := range []*machine{p.client, p.server} {
			burst(m, 30, func(int) uint16 { return 1 })
		}
	})
}

// noticed logs how long a death took to show. The timers allow 5 s; a loaded
// machine gets as much again.
func noticed(t *testing.T, since time.Time) {
	took := time.Since(since)
	if t.Logf("noticed after %.1f s", took.Seconds()); took > 10*time.Second {
		t.Error("that is too late")
	}
}

func TestSCTPNoticesADeadPeerAndComesBack(t *testing.T) {
	eachPair(t, func(t *testing.T, p pair) {
		p.server.wire.Unplug()
		start := time.Now()
		// What the server sent before may still be on its way to the hub.
		time.AfterFunc(time.Second, func() { p.take() })
		p.sees(p.client, false)
		noticed(t, start)
		if time.Since(start) < time.Second || countFrom(p.take(), p.server.address) > 0 || len(p.server.inputs) > 0 {
			t.Error("the server was not silent")
		}
		p.listen()
		p.bothSee(true)
		p.talk()
	})
}

func TestSCTPOutlivesACut(t *testing.T) {
	eachPair(t, func(t *testing.T, p pair) {
		p.setLoss(everything)
		start := time.Now()
		p.client.send(p.message(p.client, 0, 0, []byte("lost with its association")))
		p.bothSee(false)
		noticed(t, start)
		p.setLoss(nil)
		p.bothSee(true)
		p.talk()
	})
}

func TestSCTPShowsARestartAsDownThenUp(t *testing.T) {
	eachPair(t, func(_ *testing.T, p pair) {
		for _, m := range []*machine{p.client, p.server} {
			// The first packet, the old life's ABORT, is lost, as if the machine had crashed.
			first := true
			p.setLoss(func() bool { lose := first; first = false; return lose })
			if m == p.client {
				p.dial()
			} else {
				p.listen()
			}
			p.sees(p.other(m), false)
			p.bothSee(true)
			p.talk()
		}
	})
}

func TestSCTPStaysUpWhenIdle(t *testing.T) {
	eachPair(t, func(_ *testing.T, p pair) {
		p.idle(5 * time.Second)
		p.talk()
	})
}
