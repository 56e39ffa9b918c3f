package link

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"trunklab/internal/mac"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/phy"
	"trunklab/internal/security"
	"trunklab/internal/son"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// pair is two ends that take turns, with a multiframe between one end's turns.
type pair struct {
	env    *nodetest.Env
	ends   [2]*Link
	got    [2][]string
	failed bool
	// lose decides which blocks fail their CRC.
	lose func(*phy.MeshBlock) bool
}

func newPair(retransmissions int) *pair {
	p := &pair{env: nodetest.New(), lose: func(*phy.MeshBlock) bool { return false }}
	for i := range p.ends {
		p.renew(i, retransmissions)
	}
	return p
}

func (p *pair) renew(i, retransmissions int) {
	p.ends[i] = New(p.env, Config{
		Self: i, Peer: 1 - i, Keys: &uu.Keys{Cipher: security.ZUC, Integrity: security.ZUC}, Retransmissions: retransmissions,
		Deliver: func(id mac.LCID, sdu []byte) {
			p.got[i] = append(p.got[i], fmt.Sprintf("%d:%s", id, bytes.TrimRight(sdu, ".")))
		},
		Pending: func() {}, Failed: func() { p.failed = true },
	})
	p.ends[i].Measured(9)
}

// turn has one end send up to n blocks of at most that many resource blocks, and returns them.
func (p *pair) turn(i, n, width int) (sent []phy.MeshBlock) {
	from, to := p.ends[i], p.ends[1-i]
	report := from.Report()
	to.Reported(&report)
	for range n {
		if _, ok := from.Urgency(); !ok {
			break
		}
		if b, ok := from.Next(new(mac.Builder), width); ok {
			if sent = append(sent, b); p.lose(&b) {
				b.Data = nil
			}
			to.Receive(&b)
		}
	}
	p.env.Run(80 * time.Millisecond)
	return sent
}

func (p *pair) run(multiframes int) {
	for range multiframes {
		p.turn(0, 20, 50)
		p.turn(1, 20, 50)
	}
}

func padded(text string, size int) []byte {
	return append([]byte(text), bytes.Repeat([]byte("."), size-len(text))...)
}

func TestBearersAreServedByPriority(t *testing.T) {
	p := newPair(3)
	for _, id := range []mac.LCID{son.DRB4, son.DRB5, son.DRB3, son.SRB2, son.SRB1} {
		p.ends[0].Write(id, padded("x", 200))
	}
	p.turn(0, 16, 4)
	if want := []string{"1:x", "2:x", "3:x", "5:x", "4:x"}; !slices.Equal(p.got[1], want) {
		t.Errorf("got %v, want %v", p.got[1], want)
	}
}

func TestHARQRepeatsABlockAsOftenAsConfigured(t *testing.T) {
	for retransmissions := range 4 {
		p, sent := newPair(retransmissions), 0
		p.lose = func(*phy.MeshBlock) bool { sent++; return true }
		p.ends[0].Write(son.DRB5, []byte("x"))
		if p.run(10); sent != 1+retransmissions || p.ends[0].Busy() {
			t.Errorf("%d transmissions with %d retransmissions allowed", sent, retransmissions)
		}
	}
}

func TestHARQHasSixteenProcesses(t *testing.T) {
	p := newPair(3)
	for range 100 {
		p.ends[0].Write(son.DRB5, padded("x", 1000))
	}
	if first, more := len(p.turn(0, 50, 10)), len(p.turn(0, 50, 10)); first != 16 || more != 0 {
		t.Errorf("%d blocks and then %d, without feedback", first, more)
	}
}

func TestOnlyAcknowledgedBearersRecoverWhatHARQLoses(t *testing.T) {
	for id, whole := range map[mac.LCID]bool{son.SRB1: true, son.DRB4: true, son.SRB2: false, son.DRB3: false, son.DRB5: false} {
		p, n := newPair(0), 0
		p.lose = func(*phy.MeshBlock) bool { n++; return n%7 == 0 }
		var want []string
		for i := range 1200 {
			p.ends[0].Write(id, padded(fmt.Sprint(i), 30))
			p.turn(0, 1, 50)
			p.turn(1, 1, 50)
			want = append(want, fmt.Sprintf("%d:%d", id, i))
		}
		if p.run(30); slices.Equal(p.got[1], want) != whole || len(p.got[1]) < 900 || p.failed {
			t.Errorf("channel %d delivers %d of %d", id, len(p.got[1]), len(want))
		}
	}
}

func TestAcknowledgedModeStopsAtAWindowOf256(t *testing.T) {
	p := newPair(0)
	for range 2000 {
		p.ends[0].Write(son.DRB4, padded("x", 100))
	}
	if blocks := len(p.turn(0, 1000, 2)); blocks != 256 {
		t.Errorf("%d PDUs without a status report", blocks)
	}
}

func TestLinkFailsWhenARQGivesUp(t *testing.T) {
	p := newPair(3)
	p.lose = func(*phy.MeshBlock) bool { return true }
	p.ends[0].Write(son.SRB1, []byte("x"))
	if p.run(100); !p.failed {
		t.Error("the link lives on")
	}
}

func TestOldPacketsAreDiscarded(t *testing.T) {
	p := newPair(3)
	p.ends[0].Write(son.DRB3, []byte("old"))
	p.env.Run(timers.MeshUrgentDiscard.Default + time.Second)
	p.ends[0].Write(son.DRB3, []byte("new"))
	if p.run(5); !slices.Equal(p.got[1], []string{"3:new"}) {
		t.Errorf("got %v", p.got[1])
	}
}

func TestResetBringsBothEndsBackInStep(t *testing.T) {
	for _, announced := range []bool{true, false} {
		p := newPair(3)
		for range 400 {
			p.ends[0].Write(son.DRB4, []byte("before"))
			p.run(1)
		}
		// The receiver restarts. It says so, or else gets a PDU that AM cannot read.
		if p.renew(1, 3); announced {
			p.ends[1].Reset()
		} else {
			p.ends[1].Demultiplex([]byte{byte(son.DRB4), 0x70, 0})
		}
		p.run(5)
		p.got[1] = nil
		p.ends[0].Write(son.DRB4, []byte("after"))
		if p.run(5); !slices.Equal(p.got[1], []string{"4:after"}) || p.failed {
			t.Errorf("announced %v: got %v", announced, p.got[1])
		}
	}
}

func FuzzDemultiplex(f *testing.F) {
	p := newPair(3)
	for _, id := range []mac.LCID{son.SRB1, son.SRB2, son.DRB3, son.DRB4} {
		p.ends[0].Write(id, []byte("seed"))
		f.Add(p.turn(0, 1, 50)[0].Data)
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		p := newPair(3)
		p.ends[1].Demultiplex(pdu)
		p.ends[1].Reset()
		p.run(3)
		p.got[1] = nil
		p.ends[0].Write(son.SRB1, []byte("x"))
		if p.run(3); !slices.Equal(p.got[1], []string{"1:x"}) {
			t.Fatalf("after %x and a reset: %v", pdu, p.got[1])
		}
	})
}
