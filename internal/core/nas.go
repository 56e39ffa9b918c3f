package core

import (
	"errors"
	"fmt"
	"time"

	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/s1ap"
	"trunklab/internal/timers"
)

// imsi names the connection's UE in events, once it is known.
func (conn *connection) imsi() string {
	switch {
	case conn.user != nil:
		return conn.user.IMSI
	case conn.attach != nil:
		return conn.attach.imsi
	}
	return ""
}

// encode returns a plain message. The core builds none that cannot be encoded,
// unless its configuration is wrong.
func (c *Core) encode(m nas.Message) []byte {
	plain, err := nas.Encode(m)
	if err != nil {
		c.warn("cannot send NAS: %v", err)
	}
	return plain
}

// announce encodes a message that is about to be sent.
func (c *Core) announce(conn *connection, m nas.Message) []byte {
	return c.enclose(nas.MessageName(m), conn.imsi(), c.encode(m))
}

// seal is announce, with protection if the connection has a user.
func (c *Core) seal(conn *connection, m nas.Message) []byte {
	plain := c.announce(conn, m)
	if conn.user == nil {
		return plain
	}
	return conn.user.security.Protect(nas.Ciphered, plain)
}

func (c *Core) sendNAS(conn *connection, m nas.Message) { c.transport(conn, c.seal(conn, m)) }

func (c *Core) transport(conn *connection, pdu []byte) {
	c.sendOn(conn, &s1ap.DownlinkNASTransport{MMEUES1APID: conn.id, ENBUES1APID: conn.enbID, NASPDU: pdu})
}

// refuse sends a last message, and ends the connection.
func (c *Core) refuse(conn *connection, m nas.Message, cause s1ap.Cause) {
	c.sendNAS(conn, m)
	c.release(conn, cause)
}

// expect calls resend while the UE does not answer what was just sent.
func (conn *connection) expect(wait time.Duration, resend func()) {
	conn.resend, conn.wait, conn.tries = resend, wait, 1
	conn.retry.After(wait)
}

// ask sends a request until the UE answers.
func (c *Core) ask(conn *connection, guard *timers.Timer, m nas.Message) {
	c.sendNAS(conn, m)
	conn.expect(c.timer(guard), func() { c.sendNAS(conn, m) })
}

func (c *Core) unanswered(conn *connection) {
	switch {
	case conn.tries < c.config.Timers.Count(timers.NASTries):
		conn.tries++
		conn.retry.After(conn.wait)
		conn.resend()
	case conn.user != nil:
		c.purge(conn.user)
	default:
		c.release(conn, causeUnspecified)
	}
}

// initialNAS takes a connection's first message, and reports whether it was usable.
func (c *Core) initialNAS(conn *connection, initial *s1ap.InitialUEMessage) bool {
	pdu := initial.NASPDU
	m, err := peek(pdu)
	switch m := m.(type) {
	case *nas.AttachRequest:
		c.attachRequested(conn, m)
	case *nas.ServiceRequest:
		c.serviceRequested(conn, initial.STMSI, pdu)
	case *nas.TrackingAreaUpdateRequest:
		c.idleUpdateRequested(conn, m, pdu)
	case *nas.DetachRequest:
		c.idleDetachRequested(conn, m, pdu)
	default:
		if err == nil {
			err = fmt.Errorf("%s cannot open a connection", nas.MessageName(m))
		}
		c.badPDU("nas", pdu, err)
		return false
	}
	return true
}

// peek decodes a message without verifying it.
func peek(pdu []byte) (nas.Message, error) {
	plain, ok := nas.Peek(pdu)
	if !ok {
		return nil, errors.New("the message is ciphered or cut short, and the connection has no security context")
	}
	return nas.Decode(plain)
}

// verified reports whether an initial message is u's, and if so binds the connection.
func (c *Core) verified(conn *connection, u *user, pdu []byte) bool {
	if u == nil {
		return false
	}
	var err error
	if nas.HeaderOf(pdu) == nas.ServiceHeader {
		err = u.security.VerifyServiceRequest(pdu)
	} else {
		_, err = u.security.Unprotect(pdu)
	}
	if err != nil {
		c.badPDU("nas", pdu, err)
		return false
	}
	c.bind(conn, u)
	return true
}

func (c *Core) uplinkNAS(conn *connection, m *s1ap.UplinkNASTransport) {
	if c.locate(conn, m.TAI, m.EUTRANCGI); conn.user == nil {
		if conn.attach != nil {
			c.attachNAS(conn, m.NASPDU)
		}
		return
	}
	plain, err := conn.user.security.Unprotect(m.NASPDU) // TS 24.301, 4.4.4.3
	switch {
	case err != nil:
		c.badPDU("nas", m.NASPDU, err)
	case trunking.Is(plain):
		c.trunkingNAS(conn.user, plain)
	default:
		c.securedNAS(conn, plain)
	}
}

func (c *Core) securedNAS(conn *connection, plain []byte) {
	m, err := nas.Decode(plain)
	switch m := m.(type) {
	case nil: // TS 24.301, 7.4 and 7.5
		c.badPDU("nas", plain, err)
		cause := nas.CauseInvalidMandatory
		if errors.Is(err, nas.ErrUnknownType) {
			cause = nas.CauseUnknownMessage
		}
		c.sendNAS(conn, &nas.EMMStatus{Cause: cause})
	case *nas.AttachComplete:
		conn.retry.Stop()
	case *nas.AttachRequest:
		c.purge(conn.user) // the UE attaches again on a new connection
	case *nas.DetachRequest:
		c.detachRequested(conn, m)
	case *nas.TrackingAreaUpdateRequest:
		c.acceptUpdate(conn)
	case *nas.ActivateDedicatedEPSBearerContextReject:
		c.bearerRefused(conn, m)
	case *nas.PDNConnectivityRequest:
		c.sendNAS(conn, &nas.PDNConnectivityReject{Session: m.Session, Cause: nas.ESMNotSupported})
	case *nas.EMMStatus:
		c.warn("UE %s reports %v", conn.imsi(), m.Cause)
	case *nas.ESMStatus:
		c.warn("UE %s reports ESM cause %d", conn.imsi(), m.Cause)
	case *nas.ActivateDedicatedEPSBearerContextAccept, *nas.DeactivateEPSBearerContextAccept,
		*nas.TrackingAreaUpdateComplete, *nas.SecurityModeComplete:
		// Nothing waits for these: bearers follow the eNB's answers, which come sooner.
	default:
		c.sendNAS(conn, &nas.EMMStatus{Cause: nas.CauseWrongState})
	}
}
