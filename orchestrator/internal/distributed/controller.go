package distributed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/roster"
)

// ErrMediumLost matches the error of a lab whose medium has gone away.
var ErrMediumLost = errors.New("the medium has stopped")

// Sever makes the real network drop all unicast between two wired nodes, or carry it again.
type Sever func(a, b string, cut bool) error

// Controller is the orchestrator's end of the medium. It is a hosting.Runtime.
type Controller struct {
	ctx    context.Context
	medium *stream
	opts   hosting.Options
	sever  Sever
	// names are the nodes', then the medium's.
	names   []string
	release func() bool
	err     error
}

// Connect returns once the medium and all hosts of the lab are there. When ctx
// ends, so does the lab, with the cause of ctx as its error.
func Connect(ctx context.Context, at Endpoint, lab *plan.Lab, opts hosting.Options, sever Sever) (*Controller, error) {
	s, err := dial(ctx, at, hello{Record: opts.Recorder != nil})
	if err != nil {
		return nil, err
	}
	c := newController(ctx, s, lab, opts, sever)
	if err = serveFrontEnds(ctx, at, opts.FrontEnds); err == nil {
		err = c.follow()
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func newController(ctx context.Context, s *stream, lab *plan.Lab, opts hosting.Options, sever Sever) *Controller {
	c := &Controller{ctx: ctx, medium: s, opts: opts, sever: sever, release: context.AfterFunc(ctx, s.close)}
	for _, e := range roster.Of(lab) {
		c.names = append(c.names, e.Name)
	}
	c.names = append(c.names, MediumName)
	return c
}

// Schedule implements hosting.Runtime.
func (c *Controller) Schedule(a plan.Action) { c.err = cmp.Or(c.err, c.medium.put(item{Body: a})) }

// RunUntil implements hosting.Runtime. It does not return before the wall clock has got there.
func (c *Controller) RunUntil(t time.Duration) error {
	if c.err == nil {
		c.err = c.lost(c.medium.send(runUntil{t}))
	}
	if c.err == nil {
		c.err = c.follow()
	}
	return c.err
}

// Close implements hosting.Runtime. The medium ends, and the hosts with it.
func (c *Controller) Close() error {
	c.release()
	c.medium.close()
	return nil
}

// follow takes what the medium sends, up to a reached.
func (c *Controller) follow() error {
	for {
		it, err := c.medium.read()
		if err != nil {
			return c.lost(err)
		}
		switch body := it.Body.(type) {
		case reached:
			if body.Failure != "" {
				return errors.New(body.Failure)
			}
			return nil
		case severance:
			if err := c.sever(body.A, body.B, body.Cut); err != nil {
				return fmt.Errorf("changing the path between %s and %s: %w", body.A, body.B, err)
			}
			if err := c.medium.send(body); err != nil {
				return c.lost(err)
			}
		case event.Event:
			if c.opts.Observe != nil {
				c.opts.Observe(event.Record{Time: it.At, Node: c.names[it.Node], Event: body})
			}
		case *phy.Block:
			c.opts.Recorder.Radio(it.At, body)
		case *node.Packet:
			c.opts.Recorder.Packet(it.At, body)
		case associated:
			if body.Abort {
				c.opts.Recorder.Abort(it.At, body.Client, body.Server)
			} else {
				c.opts.Recorder.Associate(it.At, body.Client, body.Server)
			}
		}
	}
}

func (c *Controller) lost(err error) error {
	if err == nil {
		return nil
	}
	return cmp.Or(context.Cause(c.ctx), fmt.Errorf("%w: %w", ErrMediumLost, err))
}
