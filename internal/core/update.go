package core

import (
	"slices"
	"time"

	"trunklab/internal/nas"
)

// An idle UE updates after t3412, and counts as gone reachableMargin later (TS 24.301, 5.3.5).
const (
	t3412           = 54 * time.Minute
	reachableMargin = 4 * time.Minute
)

// areasAround returns a UE's tracking area, and as many of the core's others as a list holds.
func (c *Core) areasAround(here nas.TAI) nas.TAIList {
	areas := nas.TAIList{here}
	for _, e := range c.enbs {
		for _, tac := range e.tacs {
			if t := (nas.TAI{PLMN: c.config.PLMN, TAC: tac}); len(areas) < nas.MaxTAIs && !slices.Contains(areas, t) {
				areas = append(areas, t)
			}
		}
	}
	return areas
}

// idleUpdateRequested is the tracking area update of TS 24.301, 5.5.3.2.
func (c *Core) idleUpdateRequested(conn *connection, m *nas.TrackingAreaUpdateRequest, pdu []byte) {
	if !c.verified(conn, c.userOf(&m.OldGUTI), pdu) {
		c.refuse(conn, &nas.TrackingAreaUpdateReject{Cause: nas.CauseUnknownIdentity}, causeUnspecified)
		return
	}
	if c.acceptUpdate(conn); m.Active {
		c.setUpContext(conn, nil)
	} else {
		c.release(conn, causeNormal)
	}
}

func (c *Core) acceptUpdate(conn *connection) {
	u := conn.user
	u.areas = c.areasAround(conn.area)
	c.sendNAS(conn, &nas.TrackingAreaUpdateAccept{T3412: new(nas.TimerOf(t3412)), TAIs: &u.areas})
}
