package enb

import (
	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/exchange"
	"trunklab/internal/s1ap"
	"trunklab/internal/timers"
)

func (s *station) newS1() *link {
	return &link{
		station: s, name: "s1", port: s1ap.Port, ppid: s1ap.PPID, encode: s1ap.Encode, decode: s1ap.Decode,
		request: s.s1SetupRequest, outcome: s1Outcome, handle: s.handleS1, faulty: s.faultyS1, lost: s.releaseConnections,
		setupRetry: s.Timers.Of(timers.S1Setup), patience: exchange.Patience{Wait: s.Timers.Of(timers.S1Update), Tries: s.Timers.Count(timers.S1Tries)},
	}
}

// s1SetupRequest starts TS 36.413, 8.7.3.
func (s *station) s1SetupRequest() ap.Message {
	m := &s1ap.S1SetupRequest{GlobalENBID: s.s1ID(s.ID), ENBname: s.printableName(), SupportedTAs: s.s1Areas()}
	if len(s.cells) > 0 {
		m.DefaultPagingDRX.SetNumber(s.cells[0].PagingCycle)
	}
	return m
}

func (s *station) s1ID(id uint32) s1ap.GlobalENBID {
	return s1ap.GlobalENBID{PLMNidentity: ap.PLMN(s.PLMN), ENBID: s1ap.ENBID{MacroENBID: new(s1ap.Bits20(id))}}
}

func (s *station) s1Areas() []s1ap.SupportedTAsItem {
	return []s1ap.SupportedTAsItem{{TAC: ap.Uint16(s.TAC), BroadcastPLMNs: []per.Octets{ap.PLMN(s.PLMN)}}}
}

func s1Cause(c s1ap.CauseRadioNetwork) s1ap.Cause { return s1ap.Cause{RadioNetwork: &c} }

func s1Outcome(l *link, m ap.Message) bool {
	switch m := m.(type) {
	case *s1ap.S1SetupResponse:
		l.accepted()
	case *s1ap.S1SetupFailure:
		l.refused(m.Cause.String(), exchange.Wait(m.TimeToWait))
	default:
		return false
	}
	return true
}

func (s *station) handleS1(m ap.Message) {
	switch m := m.(type) {
	case *s1ap.ENBConfigurationUpdateAcknowledge:
		s.s1.updates.Answered()
	case *s1ap.ENBConfigurationUpdateFailure:
		s.warn("the PDS refused a configuration update on s1: %s", m.Cause)
		s.s1.updates.Refused(exchange.Wait(m.TimeToWait))
	case *s1ap.HandoverRequest:
		s.handoverRequest(m)
	case *s1ap.HandoverCommand:
		if c := s.connectionOf(m.MMEUES1APID, m.ENBUES1APID); c != nil {
			c.handoverCommand(m)
		}
	case *s1ap.HandoverPreparationFailure:
		if c := s.connectionOf(m.MMEUES1APID, m.ENBUES1APID); c != nil && c.move == preparing {
			c.begin(staying)
		}
	case *s1ap.HandoverCancelAcknowledge:
	case *s1ap.Reset:
		s.resetS1(m)
	case *s1ap.Paging:
		s.paging(m)
	case *s1ap.ErrorIndication:
		s.errorIndication(m)
	case *s1ap.UEContextReleaseCommand:
		s.contextRelease(m)
	case *s1ap.DownlinkNASTransport:
		if c := s.connectionOf(m.MMEUES1APID, m.ENBUES1APID); c != nil {
			c.downlinkNAS(m.NASPDU)
		}
	case *s1ap.InitialContextSetupRequest:
		if c := s.connectionOf(m.MMEUES1APID, m.ENBUES1APID); c != nil {
			c.initialContextSetup(m)
		}
	case *s1ap.ERABSetupRequest:
		if c := s.connectionOf(m.MMEUES1APID, m.ENBUES1APID); c != nil {
			c.bearerSetup(m)
		}
	case *s1ap.ERABReleaseCommand:
		if c := s.connectionOf(m.MMEUES1APID, m.ENBUES1APID); c != nil {
			c.bearerRelease(m)
		}
	default:
		s.s1.sendCommon(&s1ap.ErrorIndication{Cause: &s1ap.Cause{Protocol: new(s1ap.CauseProtocolMessageNotCompatibleWithReceiverState)}})
	}
}

// faultyS1 answers a message that could not be understood (10.2 and 10.3).
func (s *station) faultyS1(e *ap.Error) {
	if _, isError := e.Partial.(*s1ap.ErrorIndication); isError || e.Fault == ap.UnknownProcedure && e.Header.Criticality == ap.Ignore {
		return
	}
	s.s1.sendCommon(&s1ap.ErrorIndication{Cause: new(s1ap.CauseOf(e.Fault))})
}

// connectionOf finds a UE by its pair of IDs, and reports a pair that names none (10.6).
func (s *station) connectionOf(coreID uint32, id int) *connection {
	c, cause := s.connections.byID[id], s1ap.CauseRadioNetworkUnknownEnbUES1apID
	switch {
	case c == nil || c.phase == settingUp:
	case c.linked && c.coreID != coreID:
		cause = s1ap.CauseRadioNetworkUnknownPairUES1apID
	default:
		c.link(coreID)
		return c
	}
	s.s1.send(id, &s1ap.ErrorIndication{MMEUES1APID: &coreID, ENBUES1APID: &id, Cause: &s1ap.Cause{RadioNetwork: &cause}})
	return nil
}

// named finds a UE by whichever of its IDs are given.
func (s *station) named(coreID *uint32, id *int) *connection {
	switch {
	case id != nil:
		if c := s.connections.byID[*id]; c != nil && (coreID == nil || !c.linked || c.coreID == *coreID) {
			return c
		}
	case coreID != nil:
		return s.connections.find(func(c *connection) bool { return c.linked && c.coreID == *coreID })
	}
	return nil
}

// errorIndication releases a context that the PDS does not know (10.6).
func (s *station) errorIndication(m *s1ap.ErrorIndication) {
	if c := s.named(m.MMEUES1APID, m.ENBUES1APID); c != nil && m.Cause != nil && m.Cause.RadioNetwork != nil {
		c.release()
	} else if m.Cause != nil && m.Cause.RadioNetwork == nil {
		s.warn("the PDS reports an error on S1: %s", m.Cause)
	}
}

// contextRelease is 8.3.3. A context that has already gone counts as released.
func (s *station) contextRelease(m *s1ap.UEContextReleaseCommand) {
	coreID, id := m.UES1APIDs.MMEUES1APID, (*int)(nil)
	if pair := m.UES1APIDs.UES1APIDPair; pair != nil {
		coreID, id = &pair.MMEUES1APID, &pair.ENBUES1APID
	}
	if c := s.named(coreID, id); c != nil {
		id = &c.id
		c.release()
	}
	if id != nil {
		s.s1.send(*id, &s1ap.UEContextReleaseComplete{MMEUES1APID: *coreID, ENBUES1APID: *id})
	}
}

// resetS1 is 8.7.1.2.1.
func (s *station) resetS1(m *s1ap.Reset) {
	if m.ResetType.S1Interface != nil {
		s.releaseConnections()
	}
	for _, item := range m.ResetType.PartOfS1Interface {
		if c := s.named(item.MMEUES1APID, item.ENBUES1APID); c != nil {
			c.release()
		}
	}
	s.s1.sendCommon(&s1ap.ResetAcknowledge{UEAssociatedLogicalS1ConnectionListResAck: m.ResetType.PartOfS1Interface})
}

func (s *station) releaseConnections() {
	for _, c := range s.connections.all() {
		c.release()
	}
}
