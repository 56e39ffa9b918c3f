package distributed

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"strconv"

	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/timeq"
	"trunklab/orchestrator/internal/fault"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/sockets"
)

// The order within an instant, in a host and in the medium, is that of the embedded runtime.
const (
	rankRadio = iota
	rankWire
	rankAction
	rankTimer
)

// wire is a node's sockets, as in package sockets.
type wire interface {
	Send(node.Output) error
	Unplug()
	Close()
}

type wireMaker func(deliver func(node.Input)) wire

func realWire(deliver func(node.Input)) wire { return sockets.New(sockets.Options{Deliver: deliver}) }

// host is a process with nodes.
type host struct {
	seed    uint64
	medium  *stream
	newWire wireMaker
	queue   timeq.Queue
	guests  []*guest
	inbox   *inbox
	court   court
	// dials wait for the next step with Wire, by when a peer that starts at the
	// same instant listens.
	dials []func()
	// modelled is set if the medium has the wires.
	modelled bool
	// frontEnds is nil unless the host has opened some.
	frontEnds hosting.Runtime
	err       error
}

func newHost(c *config, newWire wireMaker) (*host, error) {
	h := &host{seed: c.Seed, modelled: c.Modelled, newWire: newWire, inbox: newInbox()}
	for i, e := range c.Nodes {
		n := e.New()
		if n == nil {
			return nil, fmt.Errorf("%s is of no known kind", e.Name)
		}
		h.guests = append(h.guests, &guest{host: h, index: i, Entry: e, node: fault.Wrap(e.Name, n, &h.court), rand: node.NewRand(c.Seed, e.Name)})
	}
	return h, nil
}

func serveHost(ctx context.Context, c *config, newWire wireMaker) error {
	h, err := newHost(c, newWire)
	if err != nil {
		return err
	}
	if h.medium, err = dial(ctx, c.Medium, hello{Host: c.Name}); err != nil {
		return err
	}
	return h.work(ctx)
}

// work follows the medium until the lab ends.
func (h *host) work(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer h.close()
	batches := make(chan []item)
	h.court = court{ctx: ctx, host: h, batches: batches}
	go func() {
		defer cancel()
		post := func(batch []item) {
			select {
			case batches <- batch:
			case <-ctx.Done():
			}
		}
		readBatches(h.medium, post, func(body any) bool {
			switch body.(type) {
			case step, fault.Verdict:
				return true
			}
			return false
		})
	}()
	h.serve(ctx, batches)
	if h.err != nil {
		_ = h.medium.send(failure{h.err.Error()})
	}
	return h.err
}

func (h *host) serve(ctx context.Context, batches <-chan []item) {
	defer func() {
		if p := recover(); p != nil {
			h.fail(fmt.Errorf("this is a bug in trunklab: %v\n%s", p, debug.Stack()))
		}
	}()
	// asked is set while the medium knows that something waits.
	asked := false
	for {
		var answer any
		select {
		case <-ctx.Done():
			return
		case batch := <-batches:
			if h.run(ctx, batch); h.err != nil {
				return
			}
			next, _ := h.queue.Next()
			asked = len(h.dials) > 0 || !h.inbox.empty()
			answer = done{Next: next, Waiting: asked}
		case <-h.inbox.filled:
			if asked || h.inbox.empty() {
				continue
			}
			asked, answer = true, knock{}
		}
		if h.medium.send(answer) != nil {
			return
		}
	}
}

// run plays one instant.
func (h *host) run(ctx context.Context, batch []item) {
	s := batch[len(batch)-1].Body.(step)
	for _, it := range batch[:len(batch)-1] {
		switch g := h.guests[it.Node]; body := it.Body.(type) {
		case restarted:
			// Identifiers drawn at random must differ from those of the last process.
			for _, g := range h.guests {
				g.rand = node.NewRand(h.seed, g.Name+" "+strconv.Itoa(body.Times))
			}
		case fault.Wanted:
			h.court.wanted = body
		case plan.Action:
			h.queue.NewTimer(rankAction, func() { g.act(body) }).At(s.Now)
		case pathChange:
			h.queue.NewTimer(rankAction, func() { g.changePath(body) }).At(s.Now)
		default:
			h.queue.NewTimer(rankRadio, func() { g.handle(body) }).At(s.Now)
		}
	}
	if s.Wire {
		h.queue.NewTimer(rankWire, func() { h.takeIn(ctx, s.Await) }).At(s.Now)
	}
	h.queue.RunUntil(s.Now)
	if h.frontEnds != nil {
		h.fail(h.frontEnds.RunUntil(s.Now))
	}
}

func (h *host) takeIn(ctx context.Context, await []arrival) {
	for _, dial := range h.dials {
		dial()
	}
	h.dials = nil
	if h.err != nil {
		return
	}
	var due []arrival
	for _, a := range await {
		if h.guests[a.Node].on {
			due = append(due, a)
		}
	}
	for _, l := range h.inbox.take(ctx, due) {
		if g := h.guests[l.Node]; l.boot == g.boot {
			g.receive(l.input)
		}
	}
}

func (h *host) fail(err error) { h.err = cmp.Or(h.err, err) }

func (h *host) close() {
	h.medium.close()
	for _, g := range h.guests {
		if g.wire != nil {
			g.wire.Close()
		}
	}
}
