package enb

import (
	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/exchange"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

func (s *station) newT1() *link {
	return &link{
		station: s, name: "t1", port: s.T1.Port, ppid: s.T1.PPID, encode: s.codec.Encode, decode: s.codec.Decode,
		request: s.t1SetupRequest, outcome: t1Outcome, handle: s.handleT1, faulty: s.faultyT1, lost: s.releaseGroups,
		setupRetry: s.Timers.Of(timers.T1Setup), patience: exchange.OnT1(s.Timers),
	}
}

func (s *station) t1SetupRequest() ap.Message {
	return &t1ap.SetupRequest{GlobalENBID: s.t1ID(s.ID), ENBname: s.printableName(), SupportedTAs: s.t1Areas()}
}

func (s *station) t1ID(id uint32) t1ap.GlobalENBID {
	return t1ap.GlobalENBID{PLMNidentity: ap.PLMN(s.PLMN), ENBID: t1ap.ENBID{MacroENBID: new(t1ap.Bits20(id))}}
}

func (s *station) t1Areas() []t1ap.SupportedTAsItem {
	return []t1ap.SupportedTAsItem{{TAC: ap.Uint16(s.TAC), BroadcastPLMNs: []per.Octets{ap.PLMN(s.PLMN)}}}
}

func t1Outcome(l *link, m ap.Message) bool {
	switch m := m.(type) {
	case *t1ap.SetupResponse:
		l.accepted()
	case *t1ap.SetupFailure:
		l.refused(m.Cause.String(), exchange.Wait(m.TimeToWait))
	default:
		return false
	}
	return true
}

// handleT1 takes the common procedures. A message that names an unknown connection
// is dropped, unless its procedure has an answer that can say so.
func (s *station) handleT1(m ap.Message) {
	switch m := m.(type) {
	case *t1ap.Reset:
		s.resetT1(m)
	case *t1ap.ResetAcknowledge:
		s.t1.resets.Answered()
	case *t1ap.PDSConfigurationUpdate:
		s.coreUpdated(m)
	case *t1ap.ENBConfigurationUpdateAcknowledge:
		s.t1.updates.Answered()
	case *t1ap.ENBConfigurationUpdateFailure:
		s.warn("the PDS refused a configuration update on t1: %s", m.Cause)
		s.t1.updates.Refused(exchange.Wait(m.TimeToWait))
	case *t1ap.GroupPaging:
		s.groupPaging(m)
	case *t1ap.GroupPagingCancel:
		s.groupPagingCancel(m)
	default:
		s.handleGroupService(m)
	}
}

func (s *station) handleGroupService(m ap.Message) {
	switch m := m.(type) {
	case *t1ap.InitialGroupContextSetupRequest:
		s.groupContextSetup(m)
	case *t1ap.GroupContextReleaseCommand:
		s.groupContextRelease(m)
	case *t1ap.TRABSetupRequest:
		s.trabSetup(m)
	case *t1ap.TRABReleaseCommand:
		s.trabRelease(m)
	case *t1ap.DownlinkNASTransport:
		if g := s.logical(&m.PDST1APID, &m.ENBT1APID); g != nil {
			g.downlinkNAS(m)
		}
	case *t1ap.DownlinkNASTransportExtension:
		s.downlinkNASExtension(m)
	case *t1ap.InstantGroupConfigNotify:
		if g := s.context(&m.PDST1APID, &m.ENBT1APID); g != nil {
			g.announceNow(m.TargetCellID)
		}
	case *t1ap.PDSNeighbouringInfoUpdate:
		s.neighbourUpdated(m.GroupResourceContainer)
	case *t1ap.PDSNeighbouringInfoRequest:
		s.neighbourAsked(m)
	default:
		s.warn("the PDS sent %s, which only an eNB sends", m.MessageName())
	}
}

// faultyT1 answers a faulty request of a class 1 procedure. T1AP drops all else silently.
func (s *station) faultyT1(e *ap.Error) {
	cause := t1ap.CauseOf(e.Fault)
	switch m := e.Partial.(type) {
	case *t1ap.InitialGroupContextSetupRequest:
		s.refuseGroup(m, 0, cause)
	case *t1ap.PDSConfigurationUpdate:
		s.t1.sendCommon(&t1ap.PDSConfigurationUpdateFailure{Cause: cause})
	case *t1ap.TRABSetupRequest:
		s.refuseTRABs(m, cause)
	case *t1ap.TRABReleaseCommand:
		s.refuseTRABRelease(m, cause)
	}
}

// logical finds a group's logical T1 connection by whichever of its T1AP IDs are
// given. One that a paging response has opened may have no context yet.
func (s *station) logical(coreID *uint32, id *int) *group {
	switch {
	case id != nil:
		if g := s.contexts.byID[*id]; g != nil && (coreID == nil || !g.linked || g.coreID == *coreID) {
			return g
		}
	case coreID != nil:
		return s.contexts.find(func(g *group) bool { return g.linked && g.coreID == *coreID })
	}
	return nil
}

// context is logical, for a connection that has a context.
func (s *station) context(coreID *uint32, id *int) *group {
	if g := s.logical(coreID, id); g != nil && g.established {
		return g
	}
	return nil
}

var semanticError = t1ap.Cause{Protocol: new(t1ap.CauseProtocolSemanticError)}

func radioCause(c t1ap.CauseRadioNetwork) t1ap.Cause { return t1ap.Cause{RadioNetwork: &c} }
