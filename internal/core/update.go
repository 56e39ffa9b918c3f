package core

import (
	"trunklab/internal/nas"
	"trunklab/internal/timers"
)

// t3412 is zero if UEs need not update (TS 01.006, 8.1.13).
func (c *Core) t3412() nas.Timer { return nas.TimerOf(max(c.timer(timers.T3412), 0)) }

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
	if c.acceptUpdate(conn); m.Type != nas.PeriodicUpdating { // TS 01.006, 5.2.1.1
		for _, k := range c.calls {
			c.join(conn.user, k.Group.ID)
		}
	}
	if m.Active {
		c.setUpContext(conn, nil)
	} else {
		c.release(conn, causeNormal)
	}
}

func (c *Core) acceptUpdate(conn *connection) {
	u := conn.user
	u.areas = areasAfter(u.areas, conn.area)
	c.sendNAS(conn, &nas.TrackingAreaUpdateAccept{T3412: new(c.t3412()), TAIs: &u.areas})
}
