package core

import (
	"encoding/binary"
	"strings"

	"trunklab/internal/nas"
	"trunklab/internal/security"
	"trunklab/internal/timers"
)

// authenticate challenges the UE (TS 24.301, 5.4.2).
func (c *Core) authenticate(conn *connection) {
	var challenge [16]byte
	binary.BigEndian.PutUint64(challenge[:], c.env.Rand().Uint64())
	binary.BigEndian.PutUint64(challenge[8:], c.env.Rand().Uint64())
	a := conn.attach
	a.step, a.vector = authenticating, a.user.sim.Vector(challenge, c.config.PLMN)
	a.ksi = (a.request.KSI&7 + 1) % nas.NoKey // any but the UE's present one (5.4.2.2)
	c.ask(conn, timers.T3460, &nas.AuthenticationRequest{KSI: a.ksi, RAND: a.vector.RAND, AUTN: a.vector.AUTN})
}

func (c *Core) authenticationAnswered(conn *connection, m *nas.AuthenticationResponse) {
	if conn.attach.vector.Accepts(m.RES) {
		c.commandSecurityMode(conn)
	} else {
		c.rejectAuthentication(conn)
	}
}

// authenticationFailed resynchronises once (TS 24.301, 5.4.2.7).
func (c *Core) authenticationFailed(conn *connection, m *nas.AuthenticationFailure) {
	a := conn.attach
	if m.Cause == nas.CauseSynchFailure && m.AUTS != nil && !a.resynchronised && a.user.sim.Resynchronise(a.vector.RAND, *m.AUTS) == nil {
		a.resynchronised = true
		c.authenticate(conn)
	} else {
		c.rejectAuthentication(conn)
	}
}

// rejectAuthentication first rules out a GUTI that now means someone else (TS 24.301, 5.4.2.5).
func (c *Core) rejectAuthentication(conn *connection) {
	if conn.attach.imsi == "" {
		c.identify(conn)
	} else {
		c.refuse(conn, &nas.AuthenticationReject{}, causeAuthentication)
	}
}

// commandSecurityMode is TS 24.301, 5.4.3.
func (c *Core) commandSecurityMode(conn *connection) {
	a := conn.attach
	a.step, a.imsi = securing, a.user.IMSI
	a.context = nas.NewContext(security.Downlink, a.ksi, a.vector.KASME, c.config.Cipher, c.config.Integrity)
	command := &nas.SecurityModeCommand{
		Cipher: c.config.Cipher, Integrity: c.config.Integrity, KSI: a.ksi, Capability: nas.SecurityCapability(a.request.Capability),
	}
	if a.user.IMEI != "" {
		command.IMEISVRequest = &struct{}{}
	}
	send := func() { c.transport(conn, a.context.Protect(nas.ProtectedNew, c.announce(conn, command))) }
	send()
	conn.expect(c.timer(timers.T3460), send)
}

func (c *Core) securityModeAnswered(conn *connection, pdu []byte) {
	plain, err := conn.attach.context.Unprotect(pdu)
	var m nas.Message
	if err == nil {
		m, err = nas.Decode(plain)
	}
	switch complete, ok := m.(*nas.SecurityModeComplete); {
	case err != nil:
		c.badPDU("nas", pdu, err)
	case !ok:
	case conn.attach.user.allows(complete.IMEISV):
		c.acceptAttach(conn)
	default:
		c.transport(conn, conn.attach.context.Protect(nas.Ciphered, c.announce(conn, &nas.AttachReject{Cause: nas.CauseIllegalME})))
		c.release(conn, causeUnspecified)
	}
}

// allows reports whether the subscription is for a handset (TS 01.006, table 33).
func (u *user) allows(imeisv *string) bool {
	return u.IMEI == "" || imeisv != nil && strings.HasPrefix(*imeisv, u.IMEI[:nas.IMEIDigits])
}
