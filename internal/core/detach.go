package core

import (
	"maps"
	"slices"

	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
)

// idleDetachRequested detaches nobody unless the request verifies, so that one UE cannot detach another.
func (c *Core) idleDetachRequested(conn *connection, m *nas.DetachRequest, pdu []byte) {
	u := c.userOf(m.Identity.GUTI)
	if known := c.byIMSI[m.Identity.IMSI]; known != nil && known.attachment != nil {
		u = known
	}
	c.verified(conn, u, pdu)
	c.detachRequested(conn, m)
}

// detachRequested is TS 24.301, 5.5.2.2.
func (c *Core) detachRequested(conn *connection, m *nas.DetachRequest) {
	if !m.SwitchOff {
		c.sendNAS(conn, &nas.DetachAccept{})
	}
	if c.release(conn, causeDetach); conn.user != nil {
		c.purge(conn.user)
	}
}

// shutDown ends the calls, and detaches the connected UEs (TS 24.301, 5.5.2.3)
// without waiting for their answers. Idle ones find out when they next ask for service.
func (c *Core) shutDown() {
	c.closing = true
	for len(c.sessions) > 0 {
		c.endSession(c.sessions[0], trunking.CauseNormal)
	}
	for _, call := range slices.Clone(c.calls) {
		c.control.EndCall(call.Call, trunking.CauseNormal)
	}
	for _, id := range slices.Sorted(maps.Keys(c.connections)) {
		conn := c.connections[id]
		if conn.user != nil && !conn.releasing {
			c.sendNAS(conn, &nas.NetworkDetachRequest{Type: nas.ReattachRequired})
			c.purge(conn.user)
			c.served[conn.user.IMSI] = true // the request may be lost, so the next start recalls it
		}
		c.release(conn, causeDetach)
	}
}
