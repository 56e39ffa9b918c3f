package sip

import (
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
)

// pair is a client and a server on a wire that loses what drop says.
type pair struct {
	env            *nodetest.Env
	client, server *Agent
	drop           func(first string) bool
	wire           []*node.Packet
}

func newPair() *pair {
	p := &pair{env: nodetest.New(), drop: func(string) bool { return false }}
	p.client, p.server = NewAgent(p.env, netip.MustParseAddr("10.0.0.1")), NewAgent(p.env, netip.MustParseAddr("10.0.0.2"))
	return p
}

func (p *pair) dial() *Dialog { return p.client.Dial(p.server.local, "1", "2", "") }

func (p *pair) run(d time.Duration) {
	for end := p.env.Now() + d; p.env.Now() < end; p.env.Run(10 * time.Millisecond) {
		for _, packet := range p.env.TakePackets() {
			first, _, _ := strings.Cut(string(packet.Data), "\r")
			if p.wire = append(p.wire, packet); p.drop(first) {
				continue
			}
			map[bool]*Agent{true: p.server, false: p.client}[packet.To == p.server.local].Receive(packet)
		}
	}
}

func (p *pair) wantNothingLeft(t *testing.T) {
	t.Helper()
	p.run(4 * p.client.timeout())
	for _, a := range []*Agent{p.client, p.server} {
		if n := len(a.clients) + len(a.servers) + len(a.dialogs) + len(a.unacknowledged); n > 0 {
			t.Errorf("%v still holds %d things", a.local, n)
		}
	}
}

func TestACallSurvivesTheLossOfAnyTwoDatagrams(t *testing.T) {
	const datagrams = 12
	for lost := range datagrams * datagrams {
		p, n := newPair(), -1
		p.drop = func(string) bool { n++; return n == lost/datagrams || n == lost%datagrams }
		var seen []string
		p.server.Handle = func(r *Request) {
			d := r.Dialog()
			d.Handle = func(r *Request) { seen = append(seen, r.Get(FloorField)); r.Respond(200, Content{}) }
			d.Ended = func(m *Message) { seen = append(seen, m.Cause().String()) }
			seen = append(seen, r.Method)
			r.Respond(180, Content{})
			r.Respond(200, Content{})
		}
		d := p.dial()
		d.Request(Invite, Content{}, func(m *Message) {
			if m.Status == 200 {
				d.Request(Info, Fields(FloorField, FloorRequest), nil)
				d.Request(Info, Fields(FloorField, FloorRelease), nil)
				d.HangUp(trunking.CauseForced)
			}
		})
		if p.wantNothingLeft(t); strings.Join(seen, " ") != "INVITE request release forced_release" {
			t.Fatalf("without datagrams %d and %d, the server saw %q", lost/datagrams, lost%datagrams, seen)
		}
	}
}

func TestHangingUpBeforeTheAnswer(t *testing.T) {
	for _, answer := range []int{180, 200} {
		p, ended := newPair(), ""
		p.server.Handle = func(r *Request) {
			r.Dialog().Ended = func(m *Message) { ended += m.Method }
			r.Respond(answer, Content{})
		}
		d := p.dial()
		d.Request(Invite, Content{}, func(m *Message) { t.Errorf("a closed dialog was given %d", m.Status) })
		d.HangUp(trunking.CauseNormal)
		if p.wantNothingLeft(t); ended != map[int]string{180: cancel, 200: bye}[answer] {
			t.Errorf("after %d the call was ended by %q", answer, ended)
		}
	}
}

func TestASilentPeerTimesOut(t *testing.T) {
	p, status := newPair(), 0
	p.drop = func(string) bool { return true }
	p.dial().Request(Invite, Content{}, func(m *Message) { status = m.Status })
	if p.wantNothingLeft(t); status != 408 || len(p.wire) != 7 { // RFC 3261, 17.1.1.2
		t.Errorf("status %d after %d transmissions", status, len(p.wire))
	}
}

func TestDigest(t *testing.T) {
	for _, c := range []struct {
		given, known string
		want         int
	}{{"right", "right", 200}, {"wrong", "right", 403}, {"any", "", 403}, {"", "right", 401}} {
		p, status := newPair(), 0
		p.client.Password = c.given
		p.server.Handle = func(r *Request) {
			if r.Authenticate(c.known) {
				r.Respond(200, Content{})
			}
		}
		p.dial().Request(Register, Content{}, func(m *Message) { status = m.Status })
		if p.run(time.Second); status != c.want {
			t.Errorf("%+v: %d", c, status)
		}
		if status != 200 {
			continue
		}
		again := *p.wire[2]
		again.Data = []byte(strings.Replace(string(again.Data), "z9hG4bK", "z9hG4bKx", 1))
		p.server.Receive(&again)
		if answer := string(p.env.TakePackets()[0].Data); !strings.Contains(answer, " 401 ") || !strings.Contains(answer, "stale=true") {
			t.Errorf("a nonce that was used twice got %s", answer)
		}
	}
}

const offer = "v=0\r\na=sendonly\r\nm=audio 4000 RTP/AVP 0 96 97\r\na=rtpmap:96 AMR/8000\r\na=rtpmap:97 amr/8000/1\r\na=fmtp:97 mode-set=0,7; octet-align=1\r\n" +
	"m=video 4002 RTP/AVP 99\r\nb=AS:300\r\na=rtpmap:99 H264/90000\r\na=sendrecv\r\nm=video 4004 RTP/AVP 31\r\n"

func TestOfferAndAnswer(t *testing.T) {
	own := Session{{Kind: "audio", Port: 5004, Sends: true, Receives: true, Modes: 0x80}, {Kind: "video", Port: 5006, Sends: true, Rate: 256}}
	got := ParseSession(ParseSession(offer).Answer(own).Content(netip.IPv6Loopback(), 1).Body)
	want := Session{{"audio", 5004, 97, false, true, 0x80, 0}, {"video", 5006, 99, true, false, 0, 256}, {Kind: "video", Sends: true, Receives: true}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func FuzzReceive(f *testing.F) {
	f.Add("INVITE sip:2@h SIP/2.0\r\nv: SIP/2.0/UDP h;branch=b\r\nf: <sip:1@h>;tag=a\r\nt: sip:2@h\r\ni: c\r\nCSeq: 1 INVITE\r\nm: <sip:h>;expires=5\r\n" +
		`Authorization: Digest username="1", nonce="n", uri="u", response="r"` + "\r\n\r\n" + offer)
	f.Fuzz(func(t *testing.T, datagram string) {
		p := newPair()
		p.server.Handle = func(r *Request) {
			ParseSession(r.Body).Answer(nil)
			if d := r.Dialog(); r.Authenticate("secret") {
				t.Error("the request was authenticated without a challenge")
			} else {
				d.HangUp(trunking.CauseBusy)
			}
		}
		p.server.Receive(&node.Packet{From: p.client.local, Data: []byte(datagram)})
		p.env.Run(3 * p.client.timeout())
	})
}

func TestOtherSpellings(t *testing.T) {
	m, err := Parse([]byte("SUBSCRIBE sip:1@h SIP/2.0\r\nv: SIP/2.0/UDP h;branch=z9hG4bK1\r\nf: <sip:2@h>;tag=1\r\nt: sip:1@h\r\ni: 1\r\n" +
		"CSeq: 1 SUBSCRIBE\r\no: trunk-calls\r\nc: Text/Plain\r\nl: 0\r\n\r\n"))
	if err != nil || m.Token("Event") != "trunk-calls" || m.Token("Content-Type") != TextType {
		t.Errorf("compact names give %+v, %v", m, err)
	}
	audio := ParseSession("v=0\nm=audio 4000 RTP/AVP 0 96\na=rtpmap:96 amr/8000/1\na=fmtp:96 Mode-Set=0,2; Octet-Align=1\n").Find("audio")
	if audio.Port != 4000 || audio.Modes != 0b101 {
		t.Errorf("capitals in the parameters give %+v", audio)
	}
}
