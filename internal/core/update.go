package core

import (
	"time"

	"trunklab/internal/nas"
)

// An idle UE updates after t3412, and counts as gone reachableMargin later (TS 24.301, 5.3.5).
const (
	t3412           = 54 * time.Minute
	reachableMargin = 4 * time.Minute
)

// areasAfter returns the list for a UE that is now here. It keeps the area that
// the UE came from, so that one on the border does not update at every step.
func areasAfter(old nas.TAIList, here nas.TAI) nas.TAIList {
	if len(old) == 0 || old[0] == here {
		return append(nas.TAIList{here}, old[min(len(old), 1):]...)
	}
	return nas.TAIList{here, old[0]}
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
	u.areas = areasAfter(u.areas, conn.area)
	c.sendNAS(conn, &nas.TrackingAreaUpdateAccept{T3412: new(nas.TimerOf(t3412)), TAIs: &u.areas})
}
