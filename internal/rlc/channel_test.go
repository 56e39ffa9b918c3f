package rlc

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

const ms = time.Millisecond

// channel carries one direction's PDUs, and loses, duplicates and delays them.
type channel struct {
	from, to              Entity
	rand                  *rand.Rand
	loss, repeat          float64
	maxDelay, least, most int
	flying                []flight
	pdus                  int
	out                   Output
	written               [][]byte
}

type flight struct {
	at        time.Duration
	pdu, copy []byte
}

func drawChannel(t *rapid.T, from, to Entity, leastGrant int) *channel {
	return &channel{
		from: from, to: to, rand: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)),
		loss:     rapid.SampledFrom([]float64{0, 0.02, 0.3}).Draw(t, "loss"),
		repeat:   rapid.SampledFrom([]float64{0, 0.2}).Draw(t, "duplication"),
		maxDelay: rapid.SampledFrom([]int{0, 3, 12}).Draw(t, "delay"),
		least:    leastGrant,
		most:     rapid.SampledFrom([]int{30, 200, 5000}).Draw(t, "grant"),
	}
}

// write queues an SDU that starts with its index and is otherwise random.
func (c *channel) write(t *rapid.T, now time.Duration) {
	size := c.rand.IntN(c.most/2 + 1)
	if c.rand.IntN(4) > 0 {
		size %= 12
	}
	sdu := binary.BigEndian.AppendUint16(nil, uint16(len(c.written)))
	for range size {
		sdu = append(sdu, byte(c.rand.Uint32()))
	}
	if err := c.from.Write(now, sdu); err != nil {
		t.Fatal(err)
	}
	c.written = append(c.written, slices.Clone(sdu))
}

func (c *channel) step(t *rapid.T, now time.Duration) {
	if c.to.Deadline() <= now {
		c.to.Expire(now, &c.out)
	}
	grant, pending := c.least+c.rand.IntN(c.most), c.from.Pending()
	pdu := c.from.Pull(now, nil, grant)
	if len(pdu) > grant || len(pdu) > pending || len(pdu) == 0 && pending > 0 && grant >= 5 {
		t.Fatalf("pulled %d bytes with %d granted and %d pending", len(pdu), grant, pending)
	}
	if len(pdu) > 0 {
		c.pdus++
		for copies := 1 + int(bit(c.rand.Float64() < c.repeat)); copies > 0; copies-- {
			if c.rand.Float64() >= c.loss {
				c.flying = append(c.flying, flight{now + time.Duration(c.rand.IntN(c.maxDelay+1))*ms, pdu, slices.Clone(pdu)})
			}
		}
	}
	c.flying = slices.DeleteFunc(c.flying, func(f flight) bool {
		if f.at > now {
			return false
		}
		if err := c.to.Receive(now, f.pdu, &c.out); err != nil || !bytes.Equal(f.pdu, f.copy) {
			t.Fatalf("receiving %x left %x: %v", f.copy, f.pdu, err)
		}
		return true
	})
}

func must(t interface{ Fatal(...any) }, c Config) Entity {
	e, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestAMDeliversEverythingOnceInOrder(t *testing.T) {
	wrapped := false
	rapid.Check(t, func(t *rapid.T) {
		timer := func(name string, choices ...time.Duration) time.Duration {
			return rapid.SampledFrom(choices).Draw(t, name) * ms
		}
		config := Config{
			Mode: AM, MaxRetx: 1000, QueueLimit: 1 << 24,
			Window:         rapid.SampledFrom([]int{0, 256, 16}).Draw(t, "window"),
			PollPDU:        rapid.SampledFrom([]int{0, 4}).Draw(t, "pollPDU"),
			PollByte:       rapid.SampledFrom([]int{0, 500}).Draw(t, "pollByte"),
			PollRetransmit: timer("poll", 5, 45), Reordering: timer("reordering", 0, 10, 35), StatusProhibit: timer("prohibit", 0, 20),
		}
		a, b := must(t, config), must(t, config)
		both := []*channel{drawChannel(t, a, b, 0), drawChannel(t, b, a, 0)}
		counts := []int{rapid.SampledFrom([]int{1, 40, 1300}).Draw(t, "SDUs"), rapid.IntRange(0, 60).Draw(t, "SDUs back")}
		for now, busy := time.Duration(0), true; busy; now += ms {
			if now > 5*time.Minute {
				t.Fatal("the link has stalled")
			}
			busy = false
			for i, c := range both {
				if len(c.written) < counts[i] {
					c.write(t, now)
				}
				c.step(t, now)
				if c.from.Drained() && len(c.out.SDUs) != len(c.written) {
					t.Fatalf("drained with %d of %d delivered", len(c.out.SDUs), len(c.written))
				}
				busy = busy || len(c.written) < counts[i] || len(c.flying) > 0 ||
					!c.from.Drained() || c.from.Pending() > 0 || c.from.Deadline() != Never || c.to.Pending() > 0 || c.to.Deadline() != Never
			}
		}
		for _, c := range both {
			if !slices.EqualFunc(c.written, c.out.SDUs, bytes.Equal) {
				t.Fatalf("%d SDUs were written and %d, or other ones, delivered", len(c.written), len(c.out.SDUs))
			}
		}
		wrapped = wrapped || a.(*am).tx.base > 1024
	})
	if !wrapped {
		t.Error("no run took the SN past its wrap")
	}
}

func TestUMNeverDamagesOrReorders(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bits := rapid.SampledFrom([]int{5, 10}).Draw(t, "SN bits")
		config := Config{
			Mode: UM, RxSNBits: bits, Join: rapid.Bool().Draw(t, "join"),
			Reordering: rapid.SampledFrom([]time.Duration{0, 2 * ms, 20 * ms}).Draw(t, "reordering"),
		}
		c := drawChannel(t, must(t, Config{Mode: UM, TxSNBits: bits}), must(t, config), 0)
		for now := time.Duration(0); now < 1300*ms || !c.from.Drained() || len(c.flying) > 0 || c.to.Deadline() != Never; now += ms {
			if now < 1300*ms {
				c.write(t, now)
			}
			c.step(t, now)
		}
		last := -1
		for _, sdu := range c.out.SDUs {
			i := int(binary.BigEndian.Uint16(sdu))
			if i <= last || i >= len(c.written) || !bytes.Equal(sdu, c.written[i]) {
				t.Fatalf("after SDU %d came %x", last, sdu)
			}
			last = i
		}
		least := len(c.written) / 20
		if c.loss == 0 && (c.maxDelay == 0 || !config.Join && config.Reordering > time.Duration(c.maxDelay)*ms) {
			least = len(c.written)
		}
		if len(c.out.SDUs) < least {
			t.Fatalf("%d SDUs were delivered, want at least %d", len(c.out.SDUs), least)
		}
	})
}
