package pcap

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"
	"time"

	"trunklab/internal/gtpu"
	"trunklab/internal/node"
	"trunklab/internal/plan"
)

// Options adjust Read.
type Options struct {
	// T1 has T1AP's numbers, where they are not the default ones.
	T1 plan.T1
	// UserPlane keeps the G-PDUs of GTP-U.
	UserPlane bool
}

// Message is a whole message of "s1ap", "t1ap", "sip" or "gtpu".
type Message struct {
	// Frame counts from 1, as in Wireshark. It is the one that completed the message.
	Frame int
	// Time counts from the first frame.
	Time     time.Duration
	From, To netip.AddrPort
	Protocol string
	Stream   uint16
	Data     []byte
}

// Capture is the signalling in a file.
type Capture struct {
	Options
	Frames   int
	Messages []Message
	// Notes tell of all that is not among the messages.
	Notes []string
	// Damage says why the file could not be read to its end, or is nil.
	Damage error
}

type reader struct {
	Capture
	start, now    time.Time
	pieces        map[packetID][]piece
	flows         map[flowID][]*flow
	skipped       map[string]int
	retransmitted int
	// original has the true bytes of the next S1AP message, or is nil.
	original []byte
}

// Read returns what can be read. It fails only if that is not even one frame.
func Read(in io.Reader, opts Options) (*Capture, error) {
	r := &reader{Capture: Capture{Options: opts}, pieces: map[packetID][]piece{}, flows: map[flowID][]*flow{}, skipped: map[string]int{}}
	err := readFrames(in, func(f frame) {
		if r.Frames++; r.Frames == 1 {
			r.start = f.time
		}
		r.now = f.time
		r.link(f)
	})
	switch {
	case errors.Is(err, io.EOF):
	case r.Frames == 0:
		return nil, err
	default:
		r.Damage = fmt.Errorf("nothing can be read after frame %d: %w", r.Frames, err)
	}
	r.takeNotes()
	return &r.Capture, nil
}

const otherProtocols = "of other protocols"

func (r *reader) skip(why string) { r.skipped[why]++ }

func (r *reader) add(m Message) {
	if m.Protocol == "s1ap" && r.original != nil {
		m.Data, r.original = r.original, nil
	}
	m.Frame, m.Time = r.Frames, r.now.Sub(r.start)
	r.Messages = append(r.Messages, m)
}

func (r *reader) udp(d datagram) {
	if len(d.data) < 8 {
		r.skip(cutShort)
		return
	}
	m := Message{From: netip.AddrPortFrom(d.from, be.Uint16(d.data)), To: netip.AddrPortFrom(d.to, be.Uint16(d.data[2:]))}
	on := func(port uint16) bool { return m.From.Port() == port || m.To.Port() == port }
	d.data = d.data[8:]
	firstLine, _, _ := bytes.Cut(d.data, []byte("\r\n"))
	switch {
	case on(node.SCTPOverUDP):
		r.sctp(d)
		return
	case on(gtpu.Port) && len(d.data) >= gtpu.HeaderSize:
		if m.Protocol = "gtpu"; gtpu.Type(d.data[1]) == gtpu.GPDU && !r.UserPlane {
			r.skip("of user data in GTP-U")
			return
		}
	case bytes.HasPrefix(firstLine, []byte("SIP/2.0 ")), bytes.HasSuffix(firstLine, []byte(" SIP/2.0")):
		m.Protocol = "sip"
	default:
		r.skip(otherProtocols)
		return
	}
	m.Data = slices.Clone(d.data)
	r.add(m)
}

func (r *reader) takeNotes() {
	note := func(n int, noun, rest string) {
		if n > 1 {
			noun += "s"
		}
		if n > 0 {
			r.Notes = append(r.Notes, fmt.Sprintf("left out %d %s %s", n, noun, rest))
		}
	}
	for _, why := range slices.Sorted(maps.Keys(r.skipped)) {
		note(r.skipped[why], "frame", why)
	}
	parts := 0
	for _, all := range r.flows {
		for _, f := range all {
			parts += len(f.parts)
		}
	}
	note(r.retransmitted, "SCTP chunk", "sent or captured twice")
	note(parts, "SCTP fragment", "whose message is not whole in the capture")
	note(len(r.pieces), "fragmented IP packet", "with a fragment missing")
}
