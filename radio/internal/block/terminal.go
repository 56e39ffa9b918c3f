package block

import (
	"slices"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/timeq"
	"trunklab/radio/internal/errormodel"
)

// Synchronisation signals of all cells coincide, so these limits apply to the
// SINR with every neighbour at full power. They are modelled on the cell
// detection and out-of-sync requirements of TS 36.133, 8.1.2.2 and 7.6.
const (
	detectDB   = -6
	loseDB     = -8
	searchTime = 200 * time.Millisecond
	loseTime   = 200 * time.Millisecond
)

// terminal is the state of a station that acts as a UE.
type terminal struct {
	camped, wantsMIB, groupsInCommonSpace bool
	// receiving is what the station is to be given for the subframe being resolved, or nil.
	receiving *inbox
	// since is when it camped; it cannot use a subframe that began before.
	since                  time.Duration
	gaps                   phy.Gaps
	view                   view
	paging, trunkingPaging phy.Occasions

	carrier lte.Carrier
	// serving is nil while the station is camped on a cell that is not there.
	serving    *cell
	rntis      []lte.RNTI
	configured phy.Configured
	// These are as in phy.Monitor, and lostAt is when losing ends.
	patience, t310, recovery, lostAt time.Duration

	// sent has the power of its last transmission without a block, and of the last with one.
	sent [2]struct{ dBm, milliwatts float64 }
	// latest is the last subframe that it has asked to send in.
	latest lte.Subframe
	// soft is indexed by HARQ process, and grows with the first failed block.
	soft []errormodel.Soft

	searching, losing, regaining *timeq.Timer
	measuring                    measuring
	// fade is nil until a path with fading is used.
	fade *fade
}

// view is how a station hears a cell. It holds for one epoch, or until a path changes.
type view struct {
	epoch   int
	signal  float64
	rsrpDBm float64
	// syncDB is the wideband SINR with every neighbour at full power.
	syncDB float64
	// floorDB is the least SINR that other cells can leave any resource block.
	floorDB float64
	// phich is the phichError, or negative until that is needed.
	phich float64
}

// phichError returns the chance of a wrong PHICH at floorDB.
func (v *view) phichError() float64 {
	if v.phich < 0 {
		v.phich = errormodel.PHICHError(errormodel.Ratio(v.floorDB))
	}
	return v.phich
}

func (m *Medium) look(st *station, c *cell) view {
	gains := m.gainsOf(st)
	signal, wide, worst := c.power*gains[c.number], st.noise, st.noise
	for i := range c.neighbours {
		n := &c.neighbours[i]
		power := n.power * gains[n.number]
		wide += power * n.overlap
		worst += power
	}
	return view{m.epoch, signal, errormodel.DB(signal), errormodel.DB(signal / wide), errormodel.DB(signal / worst), -1}
}

// servingView returns how a station hears the cell it is camped on.
func (m *Medium) servingView(st *station) *view {
	if st.view.epoch != m.epoch {
		st.view = m.look(st, st.serving)
	}
	return &st.view
}

func (m *Medium) search(now time.Duration, st *station) {
	if st.searching == nil {
		st.searching = m.queue.NewTimer(rankStation, func() { m.endSearch(st) })
	}
	st.searching.At(now + searchTime)
}

func (m *Medium) endSearch(st *station) {
	m.found.Cells = rank(m.found.Cells[:0], m.detect(st, nil, nil))
	m.deliver(st.index, &m.found)
}

// camp locks on to the strongest cell with that carrier and PCI.
func (m *Medium) camp(now time.Duration, st *station, r phy.Camp) {
	st.leave()
	if r == (phy.Camp{}) {
		return
	}
	st.camped, st.carrier, st.since = true, r.Carrier, now
	gains, best := m.gainsOf(st), 0.0
	for _, c := range m.cells {
		if signal := c.power * gains[c.number]; c.on && c.Carrier == r.Carrier && c.PCI == r.PCI && signal > best {
			st.serving, best = c, signal
		}
	}
	m.checkSync(now, st)
}

// checkSync starts or stops the count-down to a camped station's Lost.
func (m *Medium) checkSync(now time.Duration, st *station) {
	if st.losing == nil {
		st.losing = m.queue.NewTimer(rankStation, func() {
			st.leave()
			m.deliver(st.index, &phy.Lost{})
		})
	}
	switch {
	case st.serving == nil || !st.serving.on || m.servingView(st).syncDB < loseDB:
		if at := now + loseTime + st.patience; !st.losing.Running() || at < st.lostAt {
			st.lostAt = at
			st.losing.At(at)
		}
		st.stopRegaining()
	case st.recovery == 0 || !st.losing.Running() || now < st.lostAt-st.t310:
		st.losing.Stop()
	default:
		if st.regaining == nil {
			st.regaining = m.queue.NewTimer(rankStation, st.losing.Stop)
		}
		st.regaining.Before(now + st.recovery)
	}
}

func (st *station) stopRegaining() {
	if st.regaining != nil {
		st.regaining.Stop()
	}
}

func (st *station) leave() {
	st.monitor(&phy.Monitor{})
	st.camped, st.serving, st.view = false, nil, view{}
	clear(st.soft)
	st.stopMeasuring()
	st.stopRegaining()
	if st.losing != nil {
		st.losing.Stop()
	}
}

// monitor brings the cell's index of listeners up to date. It touches only what
// has changed, as the paging RNTIs can have thousands of listeners.
func (st *station) monitor(r *phy.Monitor) {
	c := st.serving
	if c == nil {
		return
	}
	st.paging, st.trunkingPaging, st.patience = r.Paging, r.TrunkingPaging, r.Patience
	st.t310, st.recovery = r.T310, r.Recovery
	st.groupsInCommonSpace, st.configured, st.gaps = r.GroupsInCommonSpace, r.Configured, r.Gaps
	if r.MIB && !st.wantsMIB {
		c.mib = append(c.mib, st)
	} else if !r.MIB && st.wantsMIB {
		c.mib = without(c.mib, st)
	}
	st.wantsMIB = r.MIB
	st.rntis = slices.DeleteFunc(st.rntis, func(rnti lte.RNTI) bool {
		if slices.Contains(r.RNTIs, rnti) {
			return false
		}
		if c.listeners[key(rnti)] = without(c.listeners[key(rnti)], st); len(c.listeners[key(rnti)]) == 0 {
			delete(c.listeners, key(rnti))
		}
		return true
	})
	for _, rnti := range r.RNTIs {
		if !slices.Contains(st.rntis, rnti) {
			st.rntis, c.listeners[key(rnti)] = append(st.rntis, rnti), append(c.listeners[key(rnti)], st)
		}
	}
}

func without(list []*station, st *station) []*station {
	i := slices.Index(list, st)
	return slices.Delete(list, i, i+1)
}

// awake reports whether the station looks for an RNTI that it monitors in s.
func (st *station) awake(s lte.Subframe, rnti lte.RNTI) bool {
	switch {
	case s.Start() < st.since || st.gaps.Has(s):
		return false
	case rnti == lte.PRNTI:
		return st.paging.Has(s)
	case rnti == lte.TPRNTI:
		return st.trunkingPaging.Has(s)
	}
	return true
}
