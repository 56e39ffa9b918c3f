package rlc

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"
)

var amConfig = Config{Mode: AM, PollRetransmit: 45 * ms, MaxRetx: 4, Reordering: 35 * ms}

// script drives one entity with hexadecimal PDUs.
type script struct {
	*testing.T
	Entity
	now time.Duration
	out Output
}

func newScript(t *testing.T, c Config) *script { return &script{T: t, Entity: must(t, c)} }

func unhex(s string) []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	return b
}

func (s *script) write(sdus ...string) {
	s.Helper()
	for _, sdu := range sdus {
		if err := s.Write(s.now, unhex(sdu)); err != nil {
			s.Fatal(err)
		}
	}
}

func (s *script) pull(limit int, want string) {
	s.Helper()
	if got := s.Pull(s.now, nil, limit); !bytes.Equal(got, unhex(want)) {
		s.Fatalf("pulled %x, want %s", got, want)
	}
}

func (s *script) receive(pdu, wantSDUs string) {
	s.Helper()
	if err := s.Receive(s.now, unhex(pdu), &s.out); err != nil {
		s.Fatal(err)
	}
	s.delivered(wantSDUs)
}

func (s *script) expire(deadline time.Duration, wantSDUs string) {
	s.Helper()
	if s.now = s.Entity.Deadline(); s.now != deadline {
		s.Fatalf("the deadline is %v, want %v", s.now, deadline)
	}
	s.Expire(s.now, &s.out)
	s.delivered(wantSDUs)
}

func (s *script) delivered(want string) {
	s.Helper()
	if got := fmt.Sprintf("%x", s.out.SDUs); got != "["+want+"]" {
		s.Fatalf("delivered %s, want [%s]", got, want)
	}
	s.out.SDUs = nil
}

func TestTM(t *testing.T) {
	s := newScript(t, Config{Mode: TM})
	s.write("aabb", "cc")
	s.pull(1, "")
	s.pull(9, "aabb")
	s.pull(9, "cc")
	s.receive("dd", "dd")
}

func TestUMSegmentsAndConcatenates(t *testing.T) {
	s := newScript(t, Config{Mode: UM, TxSNBits: 10})
	s.write("a1", "b1b2", "c1c2c3", "d1")
	if got := s.Pending(); got != 14 {
		t.Errorf("%d bytes pending, want 14", got)
	}
	s.pull(9, "0c00 801002 a1 b1b2 c1")
	s.pull(2, "")
	s.pull(6, "1001 c2c3")
	s.pull(6, "0002 d1")
}

func TestLongSDUEndsItsPDU(t *testing.T) {
	s := newScript(t, Config{Mode: UM, TxSNBits: 5})
	long := strings.Repeat("ee", maxLI+1)
	s.write(long, "a1")
	s.pull(5000, "00"+long)
	s.pull(5000, "01 a1")
}

func TestUMReordering(t *testing.T) {
	s := newScript(t, Config{Mode: UM, RxSNBits: 5, Reordering: 10 * ms})
	s.receive("01 b1", "")
	s.receive("00 a1", "a1 b1")
	s.receive("42 c1", "")
	s.receive("a4 0010 c3 d1", "")
	s.expire(10*ms, "d1")
	s.receive("c3 c2", "")
}

func TestUMJoinsAtAnySN(t *testing.T) {
	for sn := range 1024 {
		s := newScript(t, Config{Mode: UM, RxSNBits: 10, Join: true})
		s.receive(fmt.Sprintf("%04x 0010 a2 b1", 0x1400|sn), "b1")
		s.receive(fmt.Sprintf("%04x c1", (sn+3)%1024), "c1")
		if s.Entity.Deadline() != Never {
			t.Fatal("t-Reordering of zero left a timer running")
		}
	}
}

func TestAMResegments(t *testing.T) {
	s := newScript(t, amConfig)
	s.write("a1a2", "b1b2b3b4")
	s.pull(99, "a400 0020 a1a2 b1b2b3b4")
	s.receive("0006 0020 007f ff80", "")
	s.pull(4, "")
	s.pull(8, "dc00 0001 0010 a2 b1")
	s.pull(99, "f000 8003 b2b3b4")
	if s.receive("0004", ""); !s.Drained() || s.Entity.Deadline() != Never {
		t.Error("the acknowledgement was not noticed")
	}
}

func TestAMStatusWaitsForReorderingAndProhibit(t *testing.T) {
	c := amConfig
	c.StatusProhibit = 20 * ms
	s := newScript(t, c)
	s.receive("8000 a1", "a1")
	s.receive("a003 d1", "")
	s.pull(99, "")
	s.expire(35*ms, "")
	s.pull(4, "000a 0080") // Room to name SN 1 but not SN 2, so ACK_SN is 2.
	s.receive("a001 b1", "b1")
	s.pull(99, "")
	s.expire(55*ms, "")
	s.pull(99, "0012 0100")
	s.receive("8002 c1", "c1 d1")
}

func TestAMSignalsMaxRetx(t *testing.T) {
	s := newScript(t, amConfig)
	s.write("a1")
	for i := range time.Duration(amConfig.MaxRetx + 1) {
		if s.out.MaxRetx {
			t.Fatalf("signalled after %d transmissions", i)
		}
		s.pull(99, "a000 a1")
		s.expire((i+1)*45*ms, "")
	}
	if !s.out.MaxRetx {
		t.Error("no signal after maxRetxThreshold retransmissions")
	}
}

func TestAMPollsAfterDiscard(t *testing.T) {
	c := amConfig
	c.MaxAge = 50 * ms
	s := newScript(t, c)
	s.write("a1", "b1")
	s.pull(3, "8000 a1")
	s.expire(50*ms, "")
	s.expire(95*ms, "")
	s.pull(99, "a000 a1")
}

func TestQueueLimitAndAge(t *testing.T) {
	s := newScript(t, Config{Mode: UM, TxSNBits: 5, QueueLimit: 4, MaxAge: 50 * ms})
	s.write("a1a2", "b1b2")
	if err := s.Write(0, []byte{1}); !errors.Is(err, ErrQueueFull) {
		t.Errorf("a full queue gave %v", err)
	}
	s.pull(2, "40 a1")
	s.now = 10 * ms
	s.write("c1")
	s.expire(50*ms, "")
	if got := fmt.Sprintf("%x", s.out.Discarded); got != "[b1b2]" {
		t.Errorf("discarded %s", got)
	}
	s.pull(99, "a1 0010 a2 c1")
}

func TestInvalidInput(t *testing.T) {
	for _, c := range []Config{
		{Mode: 9}, {Mode: UM}, {Mode: UM, TxSNBits: 7}, {Mode: UM, RxSNBits: 5, Window: 17}, {Mode: AM}, {MaxAge: -1},
	} {
		if _, err := New(c); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
	for _, pdu := range []string{"", "80", "8000", "8400 00", "8400 0000 aa", "8400 0010 aa", "c000 7fff aa", "1000", "0002"} {
		if err := must(t, amConfig).Receive(0, unhex(pdu), new(Output)); err == nil {
			t.Errorf("%q was accepted", pdu)
		}
	}
}

func FuzzPDU(f *testing.F) {
	for _, seed := range []string{"0c00801002a1b1b2c1", "dc0000010010a2b1", "00060020007fff80", "a40010c3d1"} {
		f.Add(unhex(seed))
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		// Reserved and padding bits may change on re-encoding, but no field may.
		check := func(first any, second any, err error) {
			if err != nil || fmt.Sprint(first) != fmt.Sprint(second) {
				t.Fatalf("%x read as %v, then as %v: %v", pdu, first, second, err)
			}
		}
		for _, bits := range []int{5, 10} {
			if p, err := parseUMD(nil, pdu, bits); err == nil {
				again, err := parseUMD(nil, p.append(nil, bits), bits)
				check(p, again, err)
			}
		}
		if p, err := parseAMD(nil, pdu); err == nil {
			again, err := parseAMD(nil, p.append(nil))
			check(p, again, err)
		}
		if s, err := parseStatus(nil, pdu); err == nil {
			again, err := parseStatus(nil, s.append(nil))
			check(s, again, err)
		}
	})
}

// FuzzReceive feeds a run of length-prefixed PDUs to busy entities, which must
// go on sending only what a peer can read.
func FuzzReceive(f *testing.F) {
	f.Add(unhex("03 8000a1 08 dc0100010010a2b1 07 f0018003b2b3b4 08 00060020007fff80 02 0004"))
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, c := range []Config{amConfig, {Mode: UM, TxSNBits: 5, RxSNBits: 5, Reordering: 20 * ms}} {
			e, peer := must(t, c), must(t, c)
			var out Output
			for now, rest := time.Duration(0), input; len(rest) > 0; now += 9 * ms {
				n := min(int(rest[0]), len(rest)-1)
				_ = e.Write(now, rest[:n+1])
				_ = e.Receive(now, rest[1:n+1], &out)
				if e.Expire(now, &out); e.Deadline() <= now {
					t.Fatalf("the deadline is still %v at %v", e.Deadline(), now)
				}
				if pdu := e.Pull(now, nil, 3+n); len(pdu) > 0 {
					if err := peer.Receive(now, pdu, &out); err != nil || len(pdu) > 3+n {
						t.Fatalf("sent %x in %d bytes: %v", pdu, 3+n, err)
					}
				}
				rest = rest[n+1:]
			}
		}
	})
}
