package core

import (
	"net/netip"
	"testing"
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/ident"
	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

func (s *station) t1ID() t1ap.GlobalENBID {
	return t1ap.GlobalENBID{PLMNidentity: ap.PLMN(home), ENBID: t1ap.ENBID{MacroENBID: new(t1ap.Bits20(s.id))}}
}

// inCall returns two eNBs that carry a call.
func inCall(t *testing.T) (l *lab, near, far *station) {
	l = newLab(t)
	near, far = l.station(), l.station()
	near.phone(1).pressKey(fire)
	l.want(&near.group, offered+informed)
	l.want(&far.group, offered+informed)
	return l, near, far
}

func TestPagingResponseWithoutACallIsCancelled(t *testing.T) {
	l := newLab(t)
	s := l.station()
	s.sendT1(&t1ap.GroupPagingResponse{ENBT1APID: 4, GroupID: t1ap.Bits44(fire.BCD())})
	l.want(&s.group, "GroupPagingCancel")
}

func TestNeighbourMessagesSkipUnknownENBs(t *testing.T) {
	l, near, far := inCall(t)
	targets := []t1ap.GlobalENBID{(&station{id: 99}).t1ID(), far.t1ID()}
	near.sendT1(&t1ap.ENBNeighbouringInfoUpdate{GroupResourceContainer: []byte{1}, TargetENBList: targets})
	near.sendT1(&t1ap.ENBNeighbouringInfoRequest{SourceGlobalENBID: near.t1ID(), TargetENBList: targets})
	for _, cell := range []uint32{99 << 8, far.id << 8} {
		near.sendT1(&t1ap.NeighbourResourceSetupRequest{
			PDST1APID: near.legID(), ENBT1APID: 1, Cause: t1Normal, TargetCellID: &t1ap.EUTRANCGI{PLMNidentity: ap.PLMN(home), CellID: t1ap.Bits28(cell)},
		})
	}
	l.want(&far.group, "PDSNeighbouringInfoUpdate PDSNeighbouringInfoRequest InstantGroupConfigNotify")
	l.want(&near.group, "")
}

func TestT1ResetKeepsItsListAndRestoresTheCall(t *testing.T) {
	l, _, far := inCall(t)
	items := []t1ap.ConnectionItem{{}, {PDST1APID: new(uint32(5))}, {PDST1APID: new(far.legID())}}
	far.sendT1(&t1ap.Reset{Cause: t1Normal, ResetType: t1ap.ResetType{PartOfT1Interface: items}})
	l.pump()
	if got := far.last["ResetAcknowledge"].(*t1ap.ResetAcknowledge).ConnectionList; len(got) != 3 || *got[1].PDST1APID != 5 || far.legID() == *items[2].PDST1APID {
		t.Errorf("got %+v, and the leg %d", got, far.legID())
	}
	l.wantHeld(1, 1, 2, 1, 2)
}

func TestENBUpdateIsRefusedForAForeignNetwork(t *testing.T) {
	l := newLab(t)
	s := l.station()
	s.sendT1(&t1ap.ENBConfigurationUpdate{})
	s.sendT1(&t1ap.ENBConfigurationUpdate{SupportedTAs: []t1ap.SupportedTAsItem{{TAC: ap.Uint16(1), BroadcastPLMNs: []per.Octets{ap.PLMN(ident.PLMN{MCC: "001", MNC: "01"})}}}})
	l.want(&s.group, "ENBConfigurationUpdateAcknowledge ENBConfigurationUpdateFailure")
}

func TestPDSUpdateIsRepeatedAndWaits(t *testing.T) {
	l := newLab(t)
	s := l.station()
	l.input(node.Configure{Name: "new"})
	l.run(timers.T1Retry.Default)
	l.want(&s.group, "PDSConfigurationUpdate PDSConfigurationUpdate")
	s.sendT1(&t1ap.PDSConfigurationUpdateFailure{Cause: t1Normal, TimeToWait: new(t1ap.TimeToWaitV5s)})
	l.run(4900 * time.Millisecond)
	l.want(&s.group, "")
	l.run(100 * time.Millisecond)
	s.sendT1(&t1ap.PDSConfigurationUpdateAcknowledge{})
	l.run(time.Minute)
	l.want(&s.group, "PDSConfigurationUpdate")
}

func TestDuplicateTRABIsReleasedAndIndicationsAreTakenOnce(t *testing.T) {
	l, _, far := inCall(t)
	at := l.core.local(node.TrafficPort)
	l.core.route(must(inet.BuildUDP(at, netip.AddrPortFrom(multicast, node.TrafficPort), []byte{1})))
	l.want(&far.group, "TRABSetupRequest")
	far.sendT1(&t1ap.TRABSetupResponse{PDST1APID: far.legID(), ENBT1APID: 1, TRABFailedToSetupList: []t1ap.TRABItem{
		{TRABID: dataTRAB, Cause: t1ap.Cause{RadioNetwork: new(t1ap.CauseRadioNetworkMultipleTRABIDInstances)}},
	}})
	l.want(&far.group, "TRABReleaseCommand")
	lost := t1ap.TRABItem{TRABID: speechTRAB, Cause: t1Normal}
	far.sendT1(&t1ap.TRABReleaseIndication{PDST1APID: far.legID(), ENBT1APID: 1, TRABReleasedList: []t1ap.TRABItem{lost, lost}})
	l.want(&far.group, "GroupContextReleaseCommand")
}

func TestContextThatTheCoreForgotIsReset(t *testing.T) {
	l := newLab(t)
	near, far := l.station(), l.station()
	far.ignore["InitialGroupContextSetupRequest"] = true
	near.phone(1).pressKey(fire)
	l.want(&far.group, offered)
	far.sendT1(&t1ap.InitialGroupContextSetupFailure{PDST1APID: far.legID(), ENBT1APID: 8, Cause: t1ap.Cause{Protocol: new(t1ap.CauseProtocolMessageNotCompatibleWithReceiverState)}})
	l.want(&far.group, "Reset")
	if items := far.last["Reset"].(*t1ap.Reset).ResetType.PartOfT1Interface; len(items) != 1 || *items[0].ENBT1APID != 8 {
		t.Errorf("got %+v", items)
	}
}

func TestReleaseRequestForAnUnknownConnectionIsGranted(t *testing.T) {
	l := newLab(t)
	s := l.station()
	s.ignore["GroupContextReleaseCommand"] = true
	s.sendT1(&t1ap.GroupContextReleaseRequest{PDST1APID: 9, ENBT1APID: 4, Cause: t1Normal})
	l.want(&s.group, "GroupContextReleaseCommand")
	if pair := s.last["GroupContextReleaseCommand"].(*t1ap.GroupContextReleaseCommand).GroupT1APIDs.T1APIDPair; pair.PDST1APID != 9 || pair.ENBT1APID != 4 {
		t.Errorf("got %+v", pair)
	}
}

func TestFaultyCommonRequestsGetAFailure(t *testing.T) {
	l := newLab(t)
	s := l.station()
	other := must(t1ap.NewCodec(nil, map[string]int{"SupportedTAs": 900, "GroupID": 901}))
	areas := []t1ap.SupportedTAsItem{{TAC: ap.Uint16(1), BroadcastPLMNs: []per.Octets{ap.PLMN(home)}}}
	for _, m := range []t1ap.Message{
		&t1ap.SetupRequest{GlobalENBID: s.t1ID(), SupportedTAs: areas}, &t1ap.ENBConfigurationUpdate{SupportedTAs: areas}, &t1ap.GroupPagingResponse{},
	} {
		s.send(t1ap.Port, must(other.Encode(m)))
	}
	l.want(&s.group, "SetupFailure ENBConfigurationUpdateFailure")
	if cause := s.last["SetupFailure"].(*t1ap.SetupFailure).Cause.String(); cause != "abstract-syntax-error-reject" {
		t.Errorf("got %s", cause)
	}
}

func TestUnansweredReleaseEndsInAReset(t *testing.T) {
	l, _, far := inCall(t)
	far.ignore["GroupContextReleaseCommand"] = true
	far.sendT1(&t1ap.GroupContextReleaseRequest{
		PDST1APID: far.legID(), ENBT1APID: 1, Cause: t1ap.Cause{RadioNetwork: new(t1ap.CauseRadioNetworkNoUserInGroupCall)},
	})
	l.run(3 * timers.T1Context.Default)
	l.want(&far.group, "GroupContextReleaseCommand GroupContextReleaseCommand GroupContextReleaseCommand Reset")
}
