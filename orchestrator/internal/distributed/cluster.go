package distributed

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/sdr"
	"trunklab/orchestrator/internal/frontend"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/roster"
)

// HostsInCluster names the host of each node. They are those of Split, except that the
// nodes of a front end all go to the host of the first, which opens it.
func HostsInCluster(lab *plan.Lab) map[string]string {
	hosts := map[string]string{}
	for _, e := range roster.Of(lab) {
		hosts[e.Name] = hostOf(e)
	}
	for _, f := range lab.Radio.FrontEnds() {
		for _, name := range f.Nodes {
			hosts[name] = hosts[f.Nodes[0]]
		}
	}
	return hosts
}

// Terms say how a lab uses a cluster.
type Terms struct {
	// Standby gives way to any other lab, and waits for the medium without end.
	Standby bool
	// Punctual is that of frontend.Options.
	Punctual bool
}

func offerOf(lab *plan.Lab, seed uint64, terms Terms) (offer, error) {
	hosts := HostsInCluster(lab)
	configs := divide(lab, func(e roster.Entry) string { return hosts[e.Name] })
	for _, n := range lab.MeshNodes {
		configs[0].Relays = append(configs[0].Relays, relay{n.Name, n.Attached})
	}
	o := offer{map[string][]byte{}, terms.Standby}
	for _, c := range configs {
		c.Seed, c.Modelled, c.Punctual = seed, true, terms.Punctual
		c.FrontEnds = slices.DeleteFunc(slices.Clone(lab.Radio.FrontEnds()), func(f plan.FrontEnd) bool { return hosts[f.Nodes[0]] != c.Name })
		var err error
		if o.Configs[c.Name], err = c.encode(); err != nil {
			return o, err
		}
	}
	return o, nil
}

// Start runs a lab on the cluster, and returns once all its hosts are there.
func (c Cluster) Start(ctx context.Context, lab *plan.Lab, opts hosting.Options, terms Terms) (hosting.Runtime, error) {
	o, err := offerOf(lab, opts.Seed, terms)
	if err != nil {
		return nil, err
	}
	limit := patience
	if terms.Standby {
		limit = 0
	}
	life, end := context.WithCancel(ctx)
	conn, err := c.reach(life, greeting{}, limit)
	if err == nil {
		err = c.propose(conn, o)
	}
	var controller *Controller
	if err == nil {
		controller = newController(life, newStream(conn), lab, opts, nil)
		if err = controller.lost(controller.medium.send(hello{Record: opts.Recorder != nil})); err == nil {
			err = controller.follow()
		}
	}
	if err != nil {
		end()
		return nil, errors.Join(ctx.Err(), err)
	}
	return tenancy{controller, end}, nil
}

// tenancy is a controller that also ends its connection's context.
type tenancy struct {
	*Controller
	end context.CancelFunc
}

func (t tenancy) Close() error {
	defer t.end()
	return t.Controller.Close()
}

func (c Cluster) propose(conn net.Conn, o offer) error {
	err := writeFrame(conn, o)
	for said := ""; err == nil; {
		var r reply
		switch err = readFrame(conn, longestFrame, &r); {
		case err != nil:
		case r.Refusal != "":
			return errors.New(r.Refusal)
		case r.Waiting == "":
			return nil
		case r.Waiting != said:
			said = r.Waiting
			c.Say(said)
		}
	}
	return fmt.Errorf("%w: %w", ErrMediumLost, err)
}

// ServeHost hosts the nodes of that name for one lab after another. It returns when ctx
// ends, or if the medium refuses it.
func (c Cluster) ServeHost(ctx context.Context, name string) error {
	for {
		shedStartUp()
		life, end := context.WithCancel(ctx)
		conn, err := c.reach(life, greeting{Host: name}, 0)
		if err == nil {
			if err := c.attend(life, conn); err != nil && ctx.Err() == nil {
				c.Say(err.Error())
			}
		}
		if end(); !sleep(ctx, redial) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// attend takes part in one lab.
func (c Cluster) attend(ctx context.Context, conn net.Conn) error {
	var data []byte
	if err := readFrame(conn, longestFrame, &data); err != nil {
		return fmt.Errorf("%w: %w", ErrMediumLost, err)
	}
	cfg, err := parseConfig(data)
	var h *host
	if err == nil {
		h, err = newHost(cfg, func(func(node.Input)) wire { return noWire{} })
	}
	if err == nil && len(cfg.FrontEnds) > 0 {
		if h.frontEnds, err = c.openFrontEnds(ctx, cfg, h); err == nil {
			defer func() { _ = h.frontEnds.Close() }()
		}
	}
	if err != nil {
		return errors.Join(err, writeFrame(conn, reply{Refusal: err.Error()}))
	}
	h.medium = newStream(conn)
	if err := errors.Join(writeFrame(conn, reply{}), h.medium.send(hello{Host: cfg.Name})); err != nil {
		return fmt.Errorf("%w: %w", ErrMediumLost, err)
	}
	c.Say("joined a lab")
	return h.work(ctx)
}

// openFrontEnds passes the samples of a host's front ends to the medium, until ctx ends.
// RunUntil of the result has their nodes report what they missed.
func (c Cluster) openFrontEnds(ctx context.Context, cfg *config, h *host) (hosting.Runtime, error) {
	observe := func(r event.Record) {
		h.guests[slices.IndexFunc(h.guests, func(g *guest) bool { return g.Name == r.Node })].Emit(r.Event)
	}
	var streams []sdr.Stream
	opened, err := frontend.Start(ctx, cfg.FrontEnds, frontend.Options{Punctual: cfg.Punctual, Waiting: c.Say}, hosting.Options{Observe: observe},
		func(opts hosting.Options) (hosting.Runtime, error) {
			streams = opts.FrontEnds
			return elsewhere{}, nil
		})
	if err != nil {
		return nil, err
	}
	for i, s := range streams {
		conn, err := c.greet(ctx, greeting{FrontEnd: cfg.FrontEnds[i].Name})
		if err != nil {
			return nil, errors.Join(err, opened.Close())
		}
		go serveSamples(conn, s)
	}
	return opened, nil
}

// elsewhere is a runtime that another process drives.
type elsewhere struct{}

func (elsewhere) Schedule(plan.Action)         {}
func (elsewhere) RunUntil(time.Duration) error { return nil }
func (elsewhere) Close() error                 { return nil }
