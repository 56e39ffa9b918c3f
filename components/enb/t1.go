package enb

import (
	"maps"
	"slices"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/t1ap"
)

func (s *station) newT1() *link {
	codec, err := t1ap.NewCodec(s.T1.ProcedureCodes, s.T1.IEIDs)
	if err != nil {
		s.warn("T1 stays down: %v", err)
		return nil
	}
	l := &link{
		station: s, name: "t1", ppid: s.T1.PPID, encode: codec.Encode, decode: codec.Decode,
		request: s.t1SetupRequest, handle: s.handleT1, faulty: s.faultyT1, lost: s.releaseGroups,
	}
	return l.dial(s.T1.Port)
}

func (s *station) t1SetupRequest() ap.Message {
	return &t1ap.SetupRequest{
		GlobalENBID:  t1ap.GlobalENBID{PLMNidentity: ap.PLMN(s.PLMN), ENBID: t1ap.ENBID{MacroENBID: new(t1ap.Bits20(s.ID))}},
		ENBname:      new(per.Printable(s.Name, longestName)),
		SupportedTAs: []t1ap.SupportedTAsItem{{TAC: ap.Uint16(s.TAC), BroadcastPLMNs: []per.Octets{ap.PLMN(s.PLMN)}}},
	}
}

func (s *station) handleT1(m ap.Message) {
	switch m := m.(type) {
	case *t1ap.SetupResponse:
		s.t1.accepted()
	case *t1ap.SetupFailure:
		seconds := 0
		if m.TimeToWait != nil {
			seconds = m.TimeToWait.Number()
		}
		s.t1.refused(m.Cause.String(), seconds)
	case *t1ap.Reset:
		s.resetT1(m)
	case *t1ap.GroupPaging:
		s.groupPaging(m)
	case *t1ap.GroupPagingCancel:
		s.groupPagingCancel(m)
	case *t1ap.InitialGroupContextSetupRequest:
		s.groupContextSetup(m)
	case *t1ap.GroupContextReleaseCommand:
		s.groupContextRelease(m)
	case *t1ap.DownlinkNASTransport:
		if g := s.context(&m.PDST1APID, &m.ENBT1APID); g != nil {
			g.downlinkNAS(m)
		}
	default:
		s.warn("the T1AP message %s is not supported", m.MessageName())
	}
}

// faultyT1 answers a faulty request of a class 1 procedure. T1AP drops all else silently.
func (s *station) faultyT1(e *ap.Error) {
	if m, ok := e.Partial.(*t1ap.InitialGroupContextSetupRequest); ok {
		s.refuseGroup(m, t1ap.CauseOf(e.Fault))
	}
}

// context finds a group by whichever of its T1AP IDs are given.
func (s *station) context(coreID *uint32, id *int) *group {
	switch {
	case id != nil:
		if g := s.contexts.byID[*id]; g != nil && (coreID == nil || g.coreID == *coreID) {
			return g
		}
	case coreID != nil:
		return s.contexts.find(func(g *group) bool { return g.coreID == *coreID })
	}
	return nil
}

// resetT1 acknowledges each connection in the order given, known or not.
func (s *station) resetT1(m *t1ap.Reset) {
	if m.ResetType.T1Interface != nil {
		s.releaseGroups()
	}
	for _, item := range m.ResetType.PartOfT1Interface {
		if g := s.context(item.PDST1APID, item.ENBT1APID); g != nil {
			g.end()
		}
	}
	s.t1.sendCommon(&t1ap.ResetAcknowledge{ConnectionList: m.ResetType.PartOfT1Interface})
}

func (s *station) releaseGroups() {
	for _, id := range slices.Sorted(maps.Keys(s.groups)) {
		s.groups[id].end()
	}
}
