package core

import (
	"trunklab/internal/nas"
	"trunklab/internal/security"
	"trunklab/internal/timers"
)

// accessPoint names the only packet data network.
const accessPoint = "trunking"

type attachStep uint8

const (
	identifying attachStep = iota
	authenticating
	securing
)

// attach is an attach that is not yet accepted (TS 24.301, 5.5.1.2). Until then
// it changes nothing of the user's, since anyone can claim an identity.
type attach struct {
	step    attachStep
	request *nas.AttachRequest
	pdn     *nas.PDNConnectivityRequest

	// imsi is empty until the UE has given it.
	imsi           string
	user           *user
	ksi            uint8
	vector         security.Vector
	resynchronised bool
	context        *nas.Context
}

func (c *Core) attachRequested(conn *connection, m *nas.AttachRequest) {
	a := &attach{request: m, imsi: m.Identity.IMSI}
	conn.attach = a
	esm, _ := nas.Decode(m.ESM)
	a.pdn, _ = esm.(*nas.PDNConnectivityRequest)
	switch {
	case a.pdn == nil:
		c.refuse(conn, &nas.AttachReject{Cause: nas.CauseInvalidMandatory}, causeUnspecified)
	case a.pdn.PDNType != nas.PDNTypeIPv4 && a.pdn.PDNType != nas.PDNTypeIPv4v6:
		refusal := c.encode(&nas.PDNConnectivityReject{Session: a.pdn.Session, Cause: nas.ESMIPv4Only})
		c.refuse(conn, &nas.AttachReject{Cause: nas.CauseESMFailure, ESM: new(nas.Octets(refusal))}, causeUnspecified)
	case !nas.Supports(m.Capability, c.config.Cipher, c.config.Integrity):
		c.refuse(conn, &nas.AttachReject{Cause: nas.CauseCapabilityMismatch}, causeUnspecified)
	case a.imsi != "":
		c.identified(conn, a.imsi)
	default:
		if a.user = c.userOf(m.Identity.GUTI); a.user != nil {
			c.authenticate(conn)
		} else {
			c.identify(conn)
		}
	}
}

// identify is TS 24.301, 5.4.4.
func (c *Core) identify(conn *connection) {
	conn.attach.step = identifying
	c.ask(conn, timers.T3470, &nas.IdentityRequest{Type: nas.IdentityIMSI})
}

func (c *Core) identified(conn *connection, imsi string) {
	a := conn.attach
	if a.imsi, a.user = imsi, c.byIMSI[imsi]; a.user == nil {
		c.refuse(conn, &nas.AttachReject{Cause: nas.CauseEPSNotAllowed}, causeUnspecified) // TS 29.272, annex A
		return
	}
	c.authenticate(conn)
}

// attachNAS takes a message of a UE that has not yet proved who it is.
func (c *Core) attachNAS(conn *connection, pdu []byte) {
	a := conn.attach
	if a.step == securing && nas.HeaderOf(pdu) == nas.CipheredNew {
		c.securityModeAnswered(conn, pdu)
		return
	}
	m, err := peek(pdu)
	switch m := m.(type) {
	case nil:
		c.badPDU("nas", pdu, err)
	case *nas.AttachRequest:
		c.attachRequested(conn, m)
	case *nas.IdentityResponse:
		if a.step == identifying && m.Identity.IMSI != "" {
			c.identified(conn, m.Identity.IMSI)
		}
	case *nas.AuthenticationResponse:
		if a.step == authenticating {
			c.authenticationAnswered(conn, m)
		}
	case *nas.AuthenticationFailure:
		if a.step == authenticating {
			c.authenticationFailed(conn, m)
		}
	case *nas.SecurityModeReject:
		c.warn("UE %s refused the security mode: %v", a.imsi, m.Cause)
		c.release(conn, causeUnspecified)
	case *nas.DetachRequest:
		c.detachRequested(conn, m)
	}
}

// acceptAttach is TS 24.301, 5.5.1.2.4.
func (c *Core) acceptAttach(conn *connection) {
	a, u := conn.attach, conn.attach.user
	conn.attach = nil
	c.admit(u, a.context, a.request.Capability)
	c.bind(conn, u)
	u.areas = nas.TAIList{conn.area}
	activate := &nas.ActivateDefaultEPSBearerContextRequest{
		Session: nas.Session{Bearer: defaultBearer, PTI: a.pdn.PTI},
		QoS:     nas.QoS{QCI: defaultQCI},
		APN:     accessPoint,
		Address: u.Address,
	}
	if a.pdn.PDNType == nas.PDNTypeIPv4v6 {
		c.offerIPv6(u, activate)
	}
	accept := &nas.AttachAccept{
		Result: nas.EPSOnly, T3412: c.t3412(), TAIs: u.areas, ESM: c.encode(activate), GUTI: new(c.guti(u.tmsi)),
	}
	c.setUpContext(conn, c.seal(conn, accept))
	conn.expect(c.timer(timers.T3450), func() { c.sendNAS(conn, accept) })
}
