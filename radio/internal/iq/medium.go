// Package iq is the radio medium at iq fidelity: a modem for each radio, with nothing
// but samples between them.
package iq

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/timeq"
	"trunklab/radio/internal/block"
	"trunklab/radio/internal/channel"
	"trunklab/radio/internal/modem"
	"trunklab/radio/internal/ofdm"
	"trunklab/radio/internal/propagation"
	"trunklab/radio/internal/stream"
)

// Options connect a medium to its owner.
type Options struct {
	// Deliver and Tap are described by radio.New, and Observe by radio.Medium.
	Deliver func(radio int, ind phy.Indication)
	Tap     func(*phy.Block)
	Observe func(radio int, e event.Event)
	// Ports, unless nil, returns the front end of a radio, or nothing for one on the virtual
	// channel. It is asked once for each cell of an eNB, which takes one port, and once for
	// a UE, as cell 0, which takes one for each carrier that it can use.
	Ports func(radio, cell int) ([]stream.Port, error)
}

// Medium is described by radio.Medium.
type Medium struct {
	opts     Options
	cfg      plan.Radio
	field    *propagation.Field
	channel  *channel.Channel
	carriers []lte.Carrier
	queue    *timeq.Queue
	tick     *timeq.Timer
	radios   []radio
	// cells has every cell that was ever started or heard, by its number.
	cells []numbered
	err   error
}

// radio is one antenna. Its requests make it an eNB or a UE.
type radio struct {
	units []unit
	cells map[int]*modem.Cell
	ue    *modem.Terminal
}

// unit is a modem, whose receiver runs lag subframes behind its transmitter.
type unit struct {
	modem interface {
		Send(lte.Subframe) error
		Receive(lte.Subframe) error
		Reset()
	}
	lag lte.Subframe
}

// New returns a silent medium for cfg.IQ. It shares the geometry and the queue of a
// medium at block fidelity, which goes on moving the antennas.
func New(cfg plan.Radio, seed uint64, ground *block.Medium, opts Options) *Medium {
	m := &Medium{opts: opts, cfg: cfg, radios: make([]radio, len(cfg.Antennas))}
	size := ofdm.SizeFor(0)
	for _, c := range cfg.IQ.Cells {
		if size = max(size, ofdm.SizeFor(c.PRBs)); !slices.Contains(m.carriers, c.Carrier) {
			m.carriers = append(m.carriers, c.Carrier)
		}
	}
	if len(m.carriers) == 0 { // A UE searches in vain, but needs somewhere to do it.
		band := lte.Bands()[0]
		m.carriers = []lte.Carrier{{Band: band.Number, EARFCN: band.FirstEARFCN}}
	}
	m.field, m.queue = ground.Shared()
	m.channel = channel.New(cfg, seed, size, m.field, ground.Travelled)
	m.tick = m.queue.NewTimer(0, m.endSubframe)
	return m
}

// Submit takes a request. The error is the request's own; see also Err.
func (m *Medium) Submit(now time.Duration, index int, req phy.Request) error {
	if index < 0 || index >= len(m.radios) {
		return errors.New("the node has no antenna")
	}
	if m.err != nil {
		return nil //nolint:nilerr // Err reports it, and the request is not to blame.
	}
	m.tick.Before((lte.SubframeAt(now) + 1).Start())
	r := &m.radios[index]
	switch req := req.(type) {
	case *phy.StartCell:
		return m.startCell(now, index, req)
	case *phy.Downlink:
		return r.inCell(req.Index, func(c *modem.Cell) error { return c.Downlink(now, req) })
	case *phy.Expect:
		return r.inCell(req.Index, func(c *modem.Cell) error { return c.Expect(now, req) })
	}
	if r.ue == nil {
		ports, host := m.connect(index, channel.NoCell, m.carriers)
		if len(ports) == 0 {
			return nil
		}
		r.ue = modem.NewTerminal(host, ports)
		r.units = append(r.units, unit{r.ue, lagOf(host)})
	}
	return r.ue.Submit(now, req)
}

func (r *radio) inCell(index int, do func(*modem.Cell) error) error {
	if r.cells[index] == nil {
		return fmt.Errorf("cell %d has not been started", index)
	}
	if err := do(r.cells[index]); err != nil {
		return fmt.Errorf("cell %d: %w", index, err)
	}
	return nil
}

func (m *Medium) startCell(now time.Duration, index int, req *phy.StartCell) error {
	r := &m.radios[index]
	if r.cells[req.Index] == nil {
		ports, host := m.connect(index, req.Index, []lte.Carrier{req.Cell.Carrier})
		if len(ports) == 0 {
			return nil
		}
		if r.cells == nil {
			r.cells = map[int]*modem.Cell{}
		}
		r.cells[req.Index] = modem.NewCell(host, ports[0])
		r.units = append(r.units, unit{r.cells[req.Index], lagOf(host)})
	}
	m.numberOf(index, req.Index, req.Cell)
	return r.inCell(req.Index, func(c *modem.Cell) error { return c.Start(now, req) })
}

// connect returns the ports of a modem: those of its front end, or else of the virtual channel.
// It returns none if the front end fails, which stops the medium.
func (m *Medium) connect(index, cell int, carriers []lte.Carrier) (ports []stream.Port, host modem.Host) {
	if m.opts.Ports != nil {
		var err error
		if ports, err = m.opts.Ports(index, max(cell, 0)); err != nil {
			m.fail(index, err)
			return nil, host
		}
	}
	host = modem.Host{
		Remote:  len(ports) > 0,
		Deliver: func(ind phy.Indication) { m.opts.Deliver(index, ind) },
		Observe: func(e event.Event) { m.opts.Observe(index, e) },
	}
	if m.opts.Tap != nil {
		host.Sent = func(b *phy.Block) { m.show(index, cell, b) }
	}
	if host.Remote { // The other end's blocks are known only as they are received.
		host.Received = host.Sent
		return ports, host
	}
	for _, carrier := range carriers {
		ports = append(ports, m.channel.Port(index, cell, carrier))
	}
	return ports, host
}

// lagOf gives a front end the time that HARQ leaves, to send ahead of the air.
func lagOf(h modem.Host) lte.Subframe {
	if h.Remote {
		return phy.MaxLag
	}
	return 0
}

// endSubframe has every radio send the subframe that is over, and only then receive.
func (m *Medium) endSubframe() {
	s := lte.SubframeAt(m.queue.Now()) - 1
	for i := range m.radios {
		for _, u := range m.radios[i].units {
			m.fail(i, u.modem.Send(s))
		}
	}
	for i := range m.radios {
		for _, u := range m.radios[i].units {
			if s >= u.lag && m.err == nil {
				m.fail(i, u.modem.Receive(s-u.lag))
			}
		}
	}
	if m.err == nil {
		m.tick.At((s + 2).Start())
	}
}

// Reset switches a radio off.
func (m *Medium) Reset(index int) {
	if index >= 0 && index < len(m.radios) {
		for _, u := range m.radios[index].units {
			u.modem.Reset()
		}
	}
}

// Err returns what has stopped the medium, or nil.
func (m *Medium) Err() error { return m.err }

func (m *Medium) fail(index int, err error) {
	if err != nil {
		m.err = cmp.Or(m.err, fmt.Errorf("the radio of %s: %w", m.cfg.Antennas[index].Node, err))
	}
}
