package bearer

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"trunklab/internal/mac"
	"trunklab/internal/pdcp"
	"trunklab/internal/rlc"
	"trunklab/internal/security"
)

const ms = time.Millisecond

type fataler interface{ Fatal(...any) }

func add(t fataler, s *Set, c Config) *Bearer {
	b, err := s.Add(0, c)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func write(t fataler, b *Bearer, now time.Duration, sdu string) {
	if err := b.Write(now, []byte(sdu)); err != nil {
		t.Fatal(err)
	}
}

func block(s *Set, now time.Duration, size int) []byte {
	var b mac.Builder
	b.Reset(size)
	s.Fill(now, &b)
	return b.Finish()
}

func voice(id mac.LCID, atUE bool) Config {
	return Config{
		Channel: mac.Channel{LCID: id, Priority: 5, Group: 1},
		RLC:     rlc.Config{Mode: rlc.UM, TxSNBits: 10, RxSNBits: 10, Join: true},
		PDCP:    pdcp.Config{SNBits: pdcp.LongSN, Identity: 2, Uplink: atUE},
	}
}

func protection() pdcp.Protection {
	return pdcp.Protection{
		Integrity: security.NewIntegrity(security.AES, security.Key{1}),
		Cipher:    security.NewCipher(security.AES, security.Key{2}),
	}
}

// remembersItsLinks compares what a set has cached with what its RLC entities say.
func remembersItsLinks(t fataler, s *Set) {
	deadline := Never
	for _, b := range s.bearers {
		if deadline = min(deadline, b.link.Deadline()); b.Pending() != b.link.Pending() {
			t.Fatal("the pending bytes are stale on channel", b.id)
		}
	}
	urgent, _ := s.Urgency()
	if want, _ := s.mux.MostUrgent(); urgent != want.Priority || s.Deadline() != deadline || s.Pending() != s.mux.Pending() {
		t.Fatal("the set's summary is stale")
	}
}

func TestBearersShareALossyLink(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		var sent, got [3][]string
		invalid := func(err error) { t.Fatal(err) }
		enb := NewSet(Handler{Invalid: invalid})
		ue := NewSet(Handler{Invalid: invalid, Deliver: func(b *Bearer, sdu []byte) {
			got[b.LCID()-1] = append(got[b.LCID()-1], string(sdu))
		}})
		for _, s := range []*Set{enb, ue} {
			data := SRB(3, s == ue)
			data.PDCP.SNBits, data.Channel.Rate, data.Channel.BucketDuration = pdcp.LongSN, 8000, 100*ms
			for _, c := range []Config{SRB(1, s == ue), SRB(2, s == ue), data} {
				b := add(t, s, c)
				b.PDCP.Tx, b.PDCP.Rx = protection(), protection()
			}
		}
		for now := time.Duration(0); now < 150*ms || enb.Pending() > 0 || enb.Deadline() != Never; now += ms {
			if now > time.Minute {
				t.Fatal("the link has stalled")
			}
			if i := r.IntN(3); now < 150*ms {
				sent[i] = append(sent[i], fmt.Sprintf("%*d", r.IntN(200), now/ms))
				write(t, enb.Bearers()[i], now, sent[i][len(sent[i])-1])
			}
			enb.Expire(now)
			ue.Expire(now)
			if pdu := block(enb, now, 1+r.IntN(300)); r.IntN(5) > 0 {
				ue.Demultiplex(now, mac.DLSCH, pdu)
			}
			if pdu := block(ue, now, 1+r.IntN(30)); r.IntN(5) > 0 {
				enb.Demultiplex(now, mac.ULSCH, pdu)
			}
			remembersItsLinks(t, enb)
			remembersItsLinks(t, ue)
		}
		for i := range sent {
			if !slices.Equal(sent[i], got[i]) {
				t.Fatalf("channel %d: sent %d SDUs and got %d, or other ones", i+1, len(sent[i]), len(got[i]))
			}
		}
	})
}

// The command and the first ciphered message share a block, as TS 36.331, 5.3.1.1 allows.
func TestSecurityStartsBetweenTwoSDUs(t *testing.T) {
	var log []string
	enb := NewSet(Handler{Acknowledged: func(*Bearer) { log = append(log, "acknowledged") }})
	ue := NewSet(Handler{Deliver: func(b *Bearer, sdu []byte) {
		log = append(log, string(sdu))
		if string(sdu) == "command" && b.PDCP.VerifyLast(protection().Integrity) {
			b.PDCP.Rx = protection()
		}
	}})
	srb := add(t, enb, SRB(1, false))
	add(t, ue, SRB(1, true))
	srb.PDCP.Tx.Integrity = protection().Integrity
	write(t, srb, 0, "command")
	srb.PDCP.Tx = protection()
	write(t, srb, 0, "secret")
	ue.Demultiplex(0, mac.DLSCH, block(enb, 0, enb.Pending()))
	enb.Demultiplex(0, mac.ULSCH, block(ue, 0, ue.Pending()))
	if got := fmt.Sprint(log); got != "[command secret acknowledged]" {
		t.Errorf("got %s", got)
	}
}

func TestHandlerMayClearTheSet(t *testing.T) {
	var log []string
	enb := NewSet(Handler{})
	var ue *Set
	ue = NewSet(Handler{
		Deliver: func(_ *Bearer, sdu []byte) { log = append(log, string(sdu)); ue.Clear() },
		Invalid: func(err error) { log = append(log, fmt.Sprint(errors.Is(err, ErrNoBearer))) },
	})
	add(t, ue, TCCH(true))
	add(t, ue, voice(mac.FirstTTCH, true))
	tcch := add(t, enb, TCCH(false))
	write(t, add(t, enb, voice(mac.FirstTTCH, false)), 0, "speech")
	write(t, tcch, 0, "release")
	write(t, tcch, 0, "release again")
	pdu := block(enb, 0, 60)
	if !bytes.Contains(pdu, []byte("\x00release\x00\x00\x00\x00")) {
		t.Errorf("no zero MAC-I in %x", pdu)
	}
	if ue.Demultiplex(0, mac.Group, pdu); fmt.Sprint(log) != "[release true]" {
		t.Errorf("got %v", log)
	}
}

func TestDiscardsKeepCipheringInStep(t *testing.T) {
	discarded, got := 0, ""
	enb := NewSet(Handler{Deliver: func(_ *Bearer, sdu []byte) { got = string(sdu) }})
	ue := NewSet(Handler{Discarded: func(*Bearer, []byte) { discarded++ }})
	for _, s := range []*Set{enb, ue} {
		c := voice(4, s == ue)
		c.PDCP.SNBits, c.RLC.MaxAge = pdcp.ShortSN, 100*ms
		b := add(t, s, c)
		b.PDCP.Tx, b.PDCP.Rx = protection(), protection()
	}
	for range 300 {
		write(t, ue.Bearer(4), 0, "stale")
	}
	ue.Expire(ue.Deadline())
	write(t, ue.Bearer(4), 100*ms, "fresh")
	if want := [4]int{1: 8}; ue.PendingByGroup() != want {
		t.Errorf("groups hold %v, want %v", ue.PendingByGroup(), want)
	}
	if enb.Demultiplex(100*ms, mac.ULSCH, block(ue, 100*ms, 20)); discarded != 300 || got != "fresh" {
		t.Errorf("%d discarded, then %q delivered", discarded, got)
	}
}

func TestSilentPeerFailsTheBearer(t *testing.T) {
	var now, failedAt time.Duration
	s := NewSet(Handler{Failed: func(*Bearer) { failedAt = now }})
	write(t, add(t, s, SRB(1, false)), 0, "hello")
	for failedAt == 0 && now < time.Second {
		block(s, now, 50)
		now = s.Deadline()
		s.Expire(now)
	}
	if failedAt != 5*45*ms {
		t.Errorf("failed at %v", failedAt)
	}
}

func TestAddRefuses(t *testing.T) {
	s := NewSet(Handler{})
	add(t, s, SRB(1, true))
	for _, c := range []Config{SRB(1, true), SRB(0, true), {Channel: mac.Channel{LCID: 3}}} {
		if _, err := s.Add(0, c); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
	s.Remove(1)
	add(t, s, SRB(1, true))
}

func FuzzDemultiplex(f *testing.F) {
	f.Add([]byte("\x01\xa0\x00\x00hello\x00\x00\x00\x00"))
	f.Add([]byte("\x3d\x04\x1f\x00\x00\x80\x00speech"))
	f.Fuzz(func(t *testing.T, pdu []byte) {
		s := NewSet(Handler{Deliver: func(b *Bearer, sdu []byte) { write(t, b, 0, string(sdu)) }})
		peer := NewSet(Handler{Invalid: func(err error) { t.Fatal(err) }})
		for _, s := range []*Set{s, peer} {
			add(t, s, SRB(1, s != peer))
			add(t, s, voice(4, s != peer))
		}
		s.Demultiplex(0, mac.DLSCH, pdu)
		peer.Demultiplex(0, mac.ULSCH, block(s, 0, len(pdu)+9))
	})
}

func BenchmarkListener(b *testing.B) {
	enb, ue := NewSet(Handler{}), NewSet(Handler{Deliver: func(*Bearer, []byte) {}})
	ttch := add(b, enb, voice(mac.FirstTTCH, false))
	add(b, ue, TCCH(true))
	add(b, ue, voice(mac.FirstTTCH, true))
	blocks := make([][]byte, 4096) // A whole cycle of both SNs.
	for i := range blocks {
		write(b, ttch, 0, string(make([]byte, 73)))
		blocks[i] = block(enb, 0, 85)
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		ue.Demultiplex(0, mac.Group, blocks[i%len(blocks)])
	}
}
