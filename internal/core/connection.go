package core

import (
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/nas"
	"trunklab/internal/node"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/timers"
)

// connection is a UE-associated logical S1 connection.
type connection struct {
	enb   *enb
	id    uint32
	enbID int
	// area and cell are where the UE last was.
	area nas.TAI
	cell uint32
	// user is set once the UE has proved who it is. It stays while releasing.
	user *user
	// attach is the attach under way, until its accept.
	attach *attach

	// ready is set while the eNB has the context and the default bearer.
	ready, releasing bool
	bearers          [lastDedicated + 1]*bearer

	// hop and hops are the key chain's NH and its count (TS 33.401, 7.2.8).
	hop  security.KeNB
	hops int
	// handover is shared with the connection through the other eNB, while there is one.
	handover *handover

	// guard runs while the eNB owes an answer about the context.
	guard node.Timer
	// retry runs while the UE owes an answer to resend.
	retry  node.Timer
	resend func()
	wait   time.Duration
	tries  int
}

// initialUEMessage opens a connection (TS 36.413, 8.6.2.1).
func (c *Core) initialUEMessage(e *enb, m *s1ap.InitialUEMessage) {
	if old := e.connections[m.ENBUES1APID]; old != nil {
		c.forget(old) // the eNB reuses the ID, so it has dropped that one
	}
	conn := c.newConnection(e, m.ENBUES1APID)
	c.locate(conn, m.TAI, m.EUTRANCGI)
	e.connections[conn.enbID] = conn
	if c.closing || !c.initialNAS(conn, m) {
		c.release(conn, causeUnspecified)
	}
}

// noID stands for an eNB UE S1AP ID that the eNB has yet to give.
const noID = -1

func (c *Core) newConnection(e *enb, enbID int) *connection {
	conn := &connection{enb: e, id: newID(c, c.connections), enbID: enbID}
	conn.retry = c.env.NewTimer(func() { c.unanswered(conn) })
	conn.guard = c.env.NewTimer(func() {
		if conn.releasing {
			c.forget(conn)
		} else {
			c.contextFailed(conn, "no answer")
		}
	})
	c.connections[conn.id] = conn
	return conn
}

// locate notes where a UE is, unless the eNB left that out.
func (c *Core) locate(conn *connection, area s1ap.TAI, cell s1ap.EUTRANCGI) {
	if area.TAC != nil {
		conn.area = nas.TAI{PLMN: c.config.PLMN, TAC: uint16(ap.Number(area.TAC))}
	}
	if cell.PLMNidentity != nil {
		conn.cell = uint32(cell.CellID)
	}
}

// bind makes conn the user's connection. A UE has only one, so any other is stale.
func (c *Core) bind(conn *connection, u *user) {
	if u.conn != nil {
		c.release(u.conn, causeNormal)
	}
	conn.user, u.conn = u, conn
	u.reachable.Stop()
	u.paging.Stop()
}

// unbind leaves the connection's user idle, and without its dedicated bearers.
func (c *Core) unbind(conn *connection) {
	c.dropHandover(conn)
	conn.ready, conn.attach = false, nil
	conn.retry.Stop()
	if u := conn.user; u != nil && u.attachment != nil && u.conn == conn {
		u.conn = nil
		if period := c.timer(timers.T3412); period != timers.Infinity { // TS 24.301, 5.3.5
			u.reachable.After(period + c.timer(timers.ImplicitDetach))
		}
		c.connectionLost(u)
	}
}

// releaseRequested is TS 36.413, 8.3.2.
func (c *Core) releaseRequested(conn *connection, cause s1ap.Cause) {
	if cause.RadioNetwork == nil {
		cause = causeUnspecified
	}
	c.release(conn, cause)
}

// release is TS 36.413, 8.3.3.
func (c *Core) release(conn *connection, cause s1ap.Cause) {
	if conn.releasing {
		return
	}
	conn.releasing = true
	conn.guard.After(c.timer(timers.ContextGuard))
	ids := s1ap.UES1APIDs{MMEUES1APID: &conn.id}
	if conn.enbID != noID {
		ids = s1ap.UES1APIDs{UES1APIDPair: &s1ap.UES1APIDPair{MMEUES1APID: conn.id, ENBUES1APID: conn.enbID}}
	}
	c.sendOn(conn, &s1ap.UEContextReleaseCommand{UES1APIDs: ids, Cause: cause})
	c.unbind(conn)
}

// forget ends a connection without signalling, and pages its UE if something waits for it.
func (c *Core) forget(conn *connection) {
	conn.releasing = true
	conn.guard.Stop()
	c.unbind(conn)
	for _, b := range conn.bearers {
		if b != nil {
			c.removeBearer(b)
		}
	}
	delete(c.connections, conn.id)
	delete(conn.enb.connections, conn.enbID)
	if u := conn.user; u != nil && u.attachment != nil && u.wanted() {
		u.paging.Stop() // a UE that was still connected did not hear it
		c.page(u)
	}
}
