package modem

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/fft"
	"trunklab/radio/internal/stream"
	"trunklab/radio/internal/uplink"
)

// Cell is the modem of one cell. Sample 0 of its port is the start of subframe 0.
type Cell struct {
	host Host
	tape *tape
	on   bool
	cfg  phy.StartCell
	// since is the first subframe that it was on for.
	since  lte.Subframe
	signal downlink.Cell
	tx     *downlink.Transmitter
	rx     *uplink.Receiver

	downlinks ring[phy.Downlink]
	uplinks   ring[awaited]
	// requesters is indexed by subframe number.
	requesters [10][]phy.Requester
	buffers    buffers

	samples []complex64
	out     phy.Uplink
	shown   phy.Block
	blocks  arena
	scope   scope
}

// NewCell returns a modem that is switched off.
func NewCell(host Host, port stream.Port) *Cell {
	return &Cell{host: host, tape: newTape(port), samples: make([]complex64, port.Size.Subframe())}
}

// Start switches the cell on.
func (c *Cell) Start(now time.Duration, r *phy.StartCell) (err error) {
	switch {
	case c.on:
		return errors.New("it has been started already")
	case r.Cell.Carrier != c.tape.Carrier:
		return fmt.Errorf("it is on EARFCN %d, and its radio on %d", r.Cell.Carrier.EARFCN, c.tape.Carrier.EARFCN)
	}
	c.signal = downlink.CellOf(r.Cell)
	if c.tx, err = downlink.NewTransmitter(c.signal, c.tape.Size); err != nil {
		return err
	}
	if err := uplink.CheckCommon(r.Common, r.Cell.PRBs); err != nil {
		return err
	}
	c.on, c.cfg, c.since = true, *r, lte.SubframeAt(now+time.Millisecond-1)
	c.rx = uplink.NewReceiver(r.Cell.PCI, r.Cell.PRBs, c.tape.Size)
	return nil
}

// Reset switches the cell off. What it had yet to send is lost.
func (c *Cell) Reset() {
	c.on, c.requesters, c.buffers = false, [10][]phy.Requester{}, buffers{}
	c.downlinks.forget()
	c.uplinks.forget()
}

func (c *Cell) checkSubframe(now time.Duration, s lte.Subframe, up bool) error {
	switch tdd := c.cfg.Cell.TDD; {
	case !c.on:
		return errors.New("the cell has not been started")
	case tdd.Uplink(s) != up:
		return fmt.Errorf("subframe %d goes the other way in TDD configuration %d (%s)", s, tdd, tdd.Pattern())
	}
	return checkTime(now, s)
}

// Downlink takes what the cell is to send in one subframe.
func (c *Cell) Downlink(now time.Duration, r *phy.Downlink) error {
	if err := c.checkSubframe(now, r.Subframe, false); err != nil {
		return err
	}
	for _, q := range r.Requesters {
		if q.Subframe < 0 || q.Subframe >= len(c.requesters) || !c.rx.HasResource(q.Resource) {
			return fmt.Errorf("there is no PUCCH resource %d in subframe %d", q.Resource, q.Subframe)
		}
	}
	d, fresh := c.downlinks.claim(r.Subframe)
	if !fresh {
		return fmt.Errorf("the cell sends subframe %d twice", r.Subframe)
	}
	*d = phy.Downlink{
		Subframe: r.Subframe, MIB: r.MIB,
		Assignments: append(d.Assignments[:0], r.Assignments...), Grants: append(d.Grants[:0], r.Grants...),
		Feedback: append(d.Feedback[:0], r.Feedback...), Releases: append(d.Releases[:0], r.Releases...),
	}
	for _, q := range r.Requesters {
		list := slices.DeleteFunc(c.requesters[q.Subframe], func(old phy.Requester) bool { return old.Resource == q.Resource })
		if q.RNTI != 0 {
			list = append(list, q)
		}
		c.requesters[q.Subframe] = list
	}
	return nil
}

// Send transmits subframe s. An error is the stream's, or a request that LTE has no signal for.
func (c *Cell) Send(s lte.Subframe) error {
	if !c.on || s < c.since || c.cfg.Cell.TDD.Uplink(s) {
		return nil
	}
	err := c.tx.Begin(s, lte.ControlSymbols(s))
	if d := c.downlinks.find(s); d != nil && err == nil {
		err = errors.Join(c.addBlocks(d), c.addControl(d))
	}
	if err != nil {
		return fmt.Errorf("subframe %d: %w", s, err)
	}
	c.tx.Samples(c.samples, 0)
	burst := c.samples[:c.tape.Size.Start(c.signal.Symbols(s))]
	fft.Gain(burst, burst, amplitude(&c.tape.Port, c.cfg.ReferenceDBm))
	c.tape.send(int64(s)*c.tape.subframe(), burst)
	return c.tape.err
}

func (c *Cell) addBlocks(d *phy.Downlink) error {
	s, cell := d.Subframe, c.cfg.Cell
	if d.MIB != nil {
		if err := c.tx.MIB(d.MIB, s.SFN()); err != nil {
			return err
		}
		c.show(c.host.Sent, phy.Block{Subframe: s, MIB: true, Data: d.MIB})
	}
	for i := range d.Assignments {
		a := &d.Assignments[i]
		dci := assignmentDCI(a, cell)
		shared, bytes, ok := c.signal.Assigned(s, a.RNTI, dci, isCommon(a.Kind))
		if !ok || bytes != len(a.Data) {
			return fmt.Errorf("MCS %d on %d resource blocks from %d does not carry the %d bytes for RNTI %#04x",
				a.MCS, a.Blocks.Count, a.Blocks.First, len(a.Data), a.RNTI)
		}
		err := c.tx.PDSCH(shared, a.Data)
		if err == nil && a.Schedule != phy.Recurrence {
			err = c.tx.PDCCH(a.PDCCH, a.RNTI, dci)
		}
		if err != nil {
			return err
		}
		if a.Kind == phy.Unicast {
			u := c.awaited(cell.TDD.AckAt(s)).from(a.RNTI)
			u.assignments, u.ackResource = u.assignments+1, c.cfg.Common.AckResource+cell.AckResource(s, a.PDCCH)
		}
		c.show(c.host.Sent, phy.Block{Subframe: s, RNTI: a.RNTI, Kind: a.Kind, Blocks: a.Blocks, MCS: a.MCS, HARQ: a.HARQ, Data: a.Data})
	}
	return nil
}

// addControl follows addBlocks, since a grant counts the assignments up to its own subframe.
func (c *Cell) addControl(d *phy.Downlink) (err error) {
	s, cell := d.Subframe, c.cfg.Cell
	for _, g := range d.Grants {
		if !slices.Contains(cell.TDD.GrantDelays(s), g.For-s) {
			return fmt.Errorf("it cannot grant subframe %d", g.For)
		}
		u := c.awaited(g.For).from(g.RNTI)
		u.cqi = g.ReportCQI
		err = errors.Join(err, c.tx.PDCCH(g.PDCCH, g.RNTI, grantDCI(g, s, cell, u.assignments)))
	}
	for _, r := range d.Releases {
		err = errors.Join(err, c.tx.PDCCH(r.PDCCH, r.RNTI, releaseDCI(cell.PRBs)))
	}
	for _, f := range d.Feedback {
		// A round that the process sat out has no PHICH.
		sent := previousRound(cell.TDD, f.For)
		if u := c.uplinks.find(sent).find(f.RNTI); u != nil && u.block.Blocks.Count > 0 {
			err = errors.Join(err, c.tx.PHICH(c.signal.IndicatorFor(sent, u.block.Blocks.First, 0), f.ACK))
		}
	}
	return err
}

// previousRound returns the uplink subframe before s that has the same HARQ process.
func previousRound(t lte.TDD, s lte.Subframe) lte.Subframe {
	for range t.UplinkProcesses() {
		for s--; !t.Uplink(s); {
			s--
		}
	}
	return s
}

func (c *Cell) show(to func(*phy.Block), b phy.Block) {
	if to != nil {
		c.shown = b
		c.shown.Cell = c.cfg.Cell
		to(&c.shown)
	}
}
