package core

import (
	"errors"
	"net/netip"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/s1ap"
)

var (
	causeNormal         = s1ap.Cause{NAS: new(s1ap.CauseNasNormalRelease)}
	causeDetach         = s1ap.Cause{NAS: new(s1ap.CauseNasDetach)}
	causeAuthentication = s1ap.Cause{NAS: new(s1ap.CauseNasAuthenticationFailure)}
	causeUnspecified    = s1ap.Cause{NAS: new(s1ap.CauseNasUnspecified)}
	causeWrongState     = s1ap.Cause{Protocol: new(s1ap.CauseProtocolMessageNotCompatibleWithReceiverState)}
)

func (c *Core) sendS1(to netip.AddrPort, stream uint16, m s1ap.Message) {
	data, err := s1ap.Encode(m)
	if err != nil {
		c.warn("cannot send S1AP to %v: %v", to.Addr(), err)
		return
	}
	c.env.Emit(event.Message{Protocol: "s1ap", Name: m.MessageName(), Peer: to.Addr().String(), Data: data})
	c.env.Send(&node.Packet{Transport: node.SCTP, From: c.local(s1ap.Port), To: to, Stream: stream, PPID: s1ap.PPID, Data: data})
}

func (c *Core) sendOn(conn *connection, m s1ap.Message) {
	c.sendS1(conn.enb.remote, streamFor(uint64(conn.id)), m)
}

func (c *Core) receiveS1(p *node.Packet) {
	m, err := s1ap.Decode(p.Data)
	if err != nil {
		c.badPDU("s1ap", p.Data, err)
		c.reportS1Fault(p.From, err)
		return
	}
	e := c.enbAt(p.From)
	switch m := m.(type) {
	case *s1ap.S1SetupRequest:
		c.s1Setup(p.From, m)
	case *s1ap.ErrorIndication:
		c.errorIndicated(p.From, m)
	default:
		if e == nil || !c.dispatchS1(e, m) { // TS 36.413, 10.4
			c.warn("the eNB at %v sent %s before S1 set-up, or the core does not support it", p.From.Addr(), m.MessageName())
			c.sendS1(p.From, commonStream, &s1ap.ErrorIndication{Cause: &causeWrongState})
		}
	}
}

func (c *Core) dispatchS1(e *enb, m s1ap.Message) (known bool) {
	on := func(id uint32, enbID int, handle func(*connection)) {
		if conn := c.connectionOf(e, id, enbID); conn != nil && !conn.releasing {
			handle(conn)
		}
	}
	switch m := m.(type) {
	case *s1ap.Reset:
		c.s1Reset(e, m)
	case *s1ap.InitialUEMessage:
		c.initialUEMessage(e, m)
	case *s1ap.UplinkNASTransport:
		on(m.MMEUES1APID, m.ENBUES1APID, func(conn *connection) { c.uplinkNAS(conn, m) })
	case *s1ap.NASNonDeliveryIndication:
		// The sender of each message that matters repeats it.
	case *s1ap.InitialContextSetupResponse:
		on(m.MMEUES1APID, m.ENBUES1APID, func(conn *connection) { c.contextReady(conn, m) })
	case *s1ap.InitialContextSetupFailure:
		on(m.MMEUES1APID, m.ENBUES1APID, func(conn *connection) { c.contextFailed(conn, m.Cause.String()) })
	case *s1ap.ERABSetupResponse:
		on(m.MMEUES1APID, m.ENBUES1APID, func(conn *connection) { c.bearersAnswered(conn, m) })
	case *s1ap.ERABReleaseResponse:
		on(m.MMEUES1APID, m.ENBUES1APID, func(conn *connection) { c.bearersReleased(conn, m) })
	case *s1ap.ERABReleaseIndication:
		on(m.MMEUES1APID, m.ENBUES1APID, func(conn *connection) { c.bearersLost(conn, m.ERABReleasedList) })
	case *s1ap.UEContextReleaseRequest:
		on(m.MMEUES1APID, m.ENBUES1APID, func(conn *connection) { c.releaseRequested(conn, m.Cause) })
	case *s1ap.UEContextReleaseComplete:
		// The last message of a connection draws no error (TS 36.413, 10.6).
		if conn := c.connections[m.MMEUES1APID]; conn != nil && conn.enb == e && (conn.enbID == m.ENBUES1APID || conn.enbID == noID) {
			c.forget(conn)
		}
	case *s1ap.ENBConfigurationUpdate:
		c.s1Update(e, m)
	case *s1ap.HandoverRequired:
		on(m.MMEUES1APID, m.ENBUES1APID, func(conn *connection) { c.handoverRequired(conn, m) })
	case *s1ap.HandoverRequestAcknowledge:
		c.handoverPrepared(e, m)
	case *s1ap.HandoverFailure:
		c.handoverRefused(e, m)
	case *s1ap.HandoverNotify:
		on(m.MMEUES1APID, m.ENBUES1APID, func(conn *connection) { c.handoverDone(conn, m) })
	case *s1ap.HandoverCancel:
		on(m.MMEUES1APID, m.ENBUES1APID, c.handoverCancelled)
	default:
		return false
	}
	return true
}

// connectionOf finds a connection, or reports that there is none (TS 36.413, 10.6).
func (c *Core) connectionOf(e *enb, id uint32, enbID int) *connection {
	if conn := e.connections[enbID]; conn != nil && conn.id == id {
		return conn
	}
	cause := s1ap.CauseRadioNetworkUnknownPairUES1apID
	if c.connections[id] == nil {
		cause = s1ap.CauseRadioNetworkUnknownMMEUES1apID
	}
	c.sendS1(e.remote, streamFor(uint64(id)), &s1ap.ErrorIndication{MMEUES1APID: &id, ENBUES1APID: &enbID, Cause: &s1ap.Cause{RadioNetwork: &cause}})
	return nil
}

// reportS1Fault answers a message that could not be decoded (TS 36.413, 10.2, 10.3 and 10.5).
func (c *Core) reportS1Fault(to netip.AddrPort, err error) {
	fault, ok := errors.AsType[*ap.Error](err)
	if !ok {
		return
	}
	cause, h := s1ap.CauseOf(fault.Fault), fault.Header
	var diagnostics *s1ap.CriticalityDiagnostics
	if fault.Fault != ap.TransferSyntax {
		diagnostics = &s1ap.CriticalityDiagnostics{
			ProcedureCode:        &h.Code,
			TriggeringMessage:    new(s1ap.CriticalityDiagnosticsTriggeringMessage(h.Role)),
			ProcedureCriticality: new(s1ap.Criticality(h.Criticality)),
		}
	}
	switch fault.Partial.(type) {
	case *s1ap.ErrorIndication:
	case *s1ap.S1SetupRequest:
		c.sendS1(to, commonStream, &s1ap.S1SetupFailure{Cause: cause, CriticalityDiagnostics: diagnostics})
	default:
		ignored := fault.Fault == ap.UnknownProcedure && h.Criticality == ap.Ignore
		if response := fault.Partial != nil && h.Role != ap.Initiating; !ignored && !response {
			c.sendS1(to, commonStream, &s1ap.ErrorIndication{Cause: &cause, CriticalityDiagnostics: diagnostics})
		}
	}
}

// errorIndicated drops a connection that the eNB does not know (TS 36.413, 10.6).
func (c *Core) errorIndicated(from netip.AddrPort, m *s1ap.ErrorIndication) {
	var cause s1ap.Cause
	if m.Cause != nil {
		cause = *m.Cause
	}
	r := cause.RadioNetwork
	if r == nil || m.MMEUES1APID == nil || *r < s1ap.CauseRadioNetworkUnknownMMEUES1apID || *r > s1ap.CauseRadioNetworkUnknownPairUES1apID {
		c.warn("the eNB at %v reports an S1AP error: %v", from.Addr(), cause)
	} else if conn := c.connections[*m.MMEUES1APID]; conn != nil && conn.enb.remote == from {
		c.forget(conn)
	}
}
