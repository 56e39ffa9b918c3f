package sched

import (
	"cmp"
	"slices"

	"trunklab/internal/bearer"
	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/uu"
)

// UE is the MAC's context for one RNTI, from the random-access response on.
type UE struct {
	RNTI lte.RNTI
	// Bearers is nil until Accept.
	Bearers *uu.Bearers
	// SR is nil if the cell had no resource left. The UE then asks for grants by
	// random access (TS 36.321, 5.4.4).
	SR *SR

	// Gaps are kept free of the UE's blocks and acknowledgements.
	Gaps phy.Gaps

	cell    *Cell
	removed bool
	// known is set once message 3 has said who the UE is.
	known bool
	// away is set until a UE that is handed over has arrived. Its data waits.
	away bool
	// group is the call that the UE has reported. It may be limited to the common
	// search space, and may follow the group's gaps.
	group              *Group
	limited, groupGaps bool
	// request is the CCCH SDU of message 3, and reply that of message 4 until it is sent.
	request, reply []byte
	// copies counts the duplicates of reply that a fault has made, and that have yet to follow it.
	copies int

	down     downlinkQuality
	downlink []downlinkProcess
	// busy has a bit for each of those that has a block.
	busy      uint16
	isSending bool
	// lastSent is the subframe of the latest transmission, and lastServed that of the latest new block.
	lastSent, lastServed lte.Subframe

	up          uplinkQuality
	uplink      []uplinkProcess
	backlog     backlog
	isGranting  bool
	lastGranted lte.Subframe
	timing      timing
}

func (c *Cell) newUE() *UE {
	rnti, ok := c.rntis.take()
	if !ok {
		return nil
	}
	u := &UE{
		RNTI: rnti, cell: c,
		downlink: make([]downlinkProcess, c.Cell.TDD.DownlinkProcesses()),
		uplink:   make([]uplinkProcess, c.Cell.TDD.UplinkProcesses()),
	}
	u.down.report(firstCQI, c.done-cqiFresh)
	// Until it reports its headroom, take the UE to be at full power in message 3.
	u.up.headroomDB = lte.BlocksDB(msg3Blocks)
	c.ues[uint32(rnti)] = u
	return u
}

// Accept gives the UE its bearer set and, if one is free, an SR resource.
func (u *UE) Accept(h bearer.Handler) {
	c := u.cell
	u.Bearers = uu.NewBearers(c.env, h, u.wantDownlink)
	if n := len(c.freeSR) - 1; n >= 0 {
		u.SR = new(c.freeSR[n])
		c.freeSR = c.freeSR[:n]
		c.listenFor(u.RNTI, u.SR)
	}
}

// Expect returns the context of a UE that will arrive by handover, or nil when no
// C-RNTI is left. Accept must follow.
func (c *Cell) Expect() *UE {
	u := c.newUE()
	if u != nil {
		u.known, u.away = true, true
	}
	return u
}

// Reply sends message 4. A UE that was not accepted is removed once it has gone.
func (u *UE) Reply(sdu []byte) {
	switch {
	case u.removed:
		return
	case u.reply != nil:
		u.copies++
	}
	u.reply = sdu
	u.wantDownlink()
}

// Remove forgets the UE at once.
func (u *UE) Remove() {
	if u.removed {
		return
	}
	u.removed = true
	c := u.cell
	u.leaveGroup()
	delete(c.ues, uint32(u.RNTI))
	c.rntis.free(u.RNTI)
	if u.SR != nil {
		c.freeSR = append(c.freeSR, *u.SR)
		c.listenFor(0, u.SR)
	}
	if u.Bearers != nil {
		u.Bearers.Close()
	}
}

// candidate is a UE that competes for a subframe.
type candidate struct {
	ue       *UE
	priority int
	since    lte.Subframe
}

func rank(queue []candidate) {
	slices.SortStableFunc(queue, func(a, b candidate) int {
		if a.priority != b.priority {
			return a.priority - b.priority
		}
		return cmp.Compare(a.since, b.since)
	})
}
