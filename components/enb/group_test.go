package enb

import (
	"testing"
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/phy"
	"trunklab/internal/t1ap"
)

func release(n int) *t1ap.GroupContextReleaseCommand {
	return &t1ap.GroupContextReleaseCommand{GroupT1APIDs: t1ap.GroupT1APIDs{PDST1APID: new(uint32(n))}, Cause: normal}
}

func cellID(id t1ap.Bits28) *t1ap.EUTRANCGI {
	return &t1ap.EUTRANCGI{PLMNidentity: ap.PLMN(home), CellID: id}
}

func TestContextSetupFailures(t *testing.T) {
	p := ready(t)
	refused := func(m *t1ap.InitialGroupContextSetupRequest, cause string) *t1ap.InitialGroupContextSetupFailure {
		t.Helper()
		p.send(m)
		failure := p.want("InitialGroupContextSetupFailure").(*t1ap.InitialGroupContextSetupFailure)
		p.equal("cause", failure.Cause, cause)
		p.equal("stream", p.streams, []int{dedicated})
		return failure
	}
	noGBR, badQCI, elsewhere := speech(1), speech(1), setup(1, speech(1))
	noGBR.TRABLevelQoSParameters.GBRQosInformation, badQCI.TRABLevelQoSParameters.QCI, elsewhere.TargetCellID = nil, 200, cellID(999)
	refused(setup(1, noGBR), "invalid-qos-combination")
	refused(setup(1, badQCI), "not-supported-QCI-value")
	refused(setup(1, speech(1), speech(1)), "multiple-T-RAB-ID-instances")
	refused(setup(1, trab(1, 8, 50_000_000)), "radio-resources-not-available")
	refused(elsewhere, "cell-not-available")
	p.wantEmpty()

	response := p.call(setup(1, speech(2), speech(3), speech(3), noGBR))
	p.equal("set up", len(response.TRABSetupList), 1)
	p.equal("failed", causes(response.TRABFailedToSetupList), "[3:multiple-T-RAB-ID-instances 1:invalid-qos-combination]")
	p.equal("the existing context", refused(setup(1, speech(1)), "message-not-compatible-with-receiver-state").ENBT1APID, response.ENBT1APID)
}

func TestReleaseTakesPrecedenceOverASetup(t *testing.T) {
	p := ready(t)
	p.send(setup(1, speech(1)))
	p.send(release(1))
	p.send(release(7))
	p.wantEmpty()
	p.want("GroupContextReleaseComplete GroupContextReleaseComplete")
}

func TestTRABSetupAndReleaseAbnormalCases(t *testing.T) {
	p := ready(t)
	id := p.call(setup(1, speech(1))).ENBT1APID
	p.equal("stream", p.streams, []int{dedicated})
	noGBR := speech(4)
	noGBR.TRABLevelQoSParameters.GBRQosInformation = nil
	p.send(&t1ap.TRABSetupRequest{PDST1APID: 1, ENBT1APID: id, NASPDU: []byte{1}, TRABToBeSetupList: []t1ap.TRABToBeSetupItem{speech(1), speech(2), noGBR}})
	response := p.want("TRABSetupResponse").(*t1ap.TRABSetupResponse)
	p.equal("set up", response.TRABSetupList[0].TRABID, 2)
	p.equal("failed", causes(response.TRABFailedToSetupList), "[1:multiple-T-RAB-ID-instances 4:invalid-qos-combination]")
	p.equal("NAS messages passed on", p.count(0, "DLTrunkingInformationTransfer"), 1)

	items := []t1ap.TRABItem{{TRABID: 2, Cause: normal}, {TRABID: 2, Cause: normal}, {TRABID: 9, Cause: normal}}
	p.send(&t1ap.TRABReleaseCommand{PDST1APID: 1, ENBT1APID: id, TRABToBeReleasedList: items})
	released := p.want("TRABReleaseResponse").(*t1ap.TRABReleaseResponse)
	p.equal("released", len(released.TRABReleaseList), 1)
	p.equal("failed", causes(released.TRABFailedToReleaseList), "[9:unknown-T-RAB-ID]")
	p.equal("tunnels", p.enb.Held()["tunnels"], 1)

	p.send(&t1ap.TRABSetupRequest{PDST1APID: 5, ENBT1APID: id, TRABToBeSetupList: []t1ap.TRABToBeSetupItem{speech(2)}})
	p.equal("another's", causes(p.want("TRABSetupResponse").(*t1ap.TRABSetupResponse).TRABFailedToSetupList), "[2:unknown-pair-t1ap-id]")
	p.send(&t1ap.TRABReleaseCommand{PDST1APID: 5, ENBT1APID: id, TRABToBeReleasedList: items[:1]})
	p.equal("another's", causes(p.want("TRABReleaseResponse").(*t1ap.TRABReleaseResponse).TRABFailedToReleaseList), "[2:unknown-pair-t1ap-id]")
}

func TestPreemptionFollowsARP(t *testing.T) {
	const third = 400_000
	fixed, meek := trab(1, 14, third), trab(1, 2, third)
	fixed.TRABLevelQoSParameters.AllocationRetentionPriority.PreEmptionVulnerability = t1ap.PreEmptionVulnerabilityNotPreEmptable
	meek.TRABLevelQoSParameters.AllocationRetentionPriority.PreEmptionCapability = t1ap.PreEmptionCapabilityShallNotTriggerPreEmption
	p := ready(t)
	p.call(setup(1, fixed))
	p.call(setup(2, speech(1), trab(2, 12, third)))
	p.call(setup(3, trab(1, 10, third)))
	for _, refused := range []t1ap.TRABToBeSetupItem{meek, trab(1, 15, third), trab(1, 12, third), trab(1, 11, 2*third)} {
		p.send(setup(4, refused))
		p.want("InitialGroupContextSetupFailure")
	}
	p.send(setup(4, trab(1, 5, third)))
	p.equal("the lowest goes first", causes(p.want("TRABReleaseIndication").(*t1ap.TRABReleaseIndication).TRABReleasedList), "[2:radio-resources-not-available]")
	p.send(setup(5, trab(1, 5, third)))
	p.equal("a last T-RAB takes its context", p.want("GroupContextReleaseRequest").(*t1ap.GroupContextReleaseRequest).PDST1APID, 3)
}

func TestAggregateRateLimitsOtherBearers(t *testing.T) {
	p := ready(t)
	m := setup(1, speech(1))
	m.TRABToBeSetupList[0].TRABLevelQoSParameters.QCI, m.GroupAggregateMaximumBitRate.Downlink = 9, 80_000
	teid := ap.Number(p.call(m).TRABSetupList[0].GTPTEID)
	for range 100 {
		p.input(gtpu.Port, gtpu.Encode(teid, make([]byte, 200)))
		p.env.Run(10 * ms)
	}
	p.equal("dropped of 160 kbit, after a burst of 20", len(nodetest.Events[event.Discarded](p.env)), 37)
}

func TestNASRetransmitTypes(t *testing.T) {
	for name, r := range map[string]struct {
		kind  *t1ap.RetransmitType
		count *int
		want  int
	}{
		"absent": {nil, nil, 1}, "null": {new(t1ap.RetransmitTypeNull), nil, 1},
		"fixed": {new(t1ap.RetransmitTypeFixed), new(2), 3}, "period": {new(t1ap.RetransmitTypePeriod), nil, 10},
	} {
		p := ready(t)
		id := p.call(setup(1, speech(1))).ENBT1APID
		p.env.Run(200 * ms)
		// The second replaces the first, which is of the same NAS Type.
		p.send(&t1ap.DownlinkNASTransport{PDST1APID: 1, ENBT1APID: id, NASPDU: []byte{1}, NASType: new(1), RetransmitType: new(t1ap.RetransmitTypePeriod)})
		p.env.Events = nil
		p.send(&t1ap.DownlinkNASTransport{PDST1APID: 1, ENBT1APID: id, NASPDU: []byte{2}, NASType: new(1), RetransmitType: r.kind, RetransmitCount: r.count})
		p.env.Run(9 * 320 * ms)
		p.equal(name, p.count(1, "DLTrunkingInformationTransfer"), r.want)
	}
}

func TestNASExtensionNeedsNoContext(t *testing.T) {
	p := ready(t)
	p.send(&t1ap.DownlinkNASTransportExtension{GroupID: tgid(1), NASPDU: []byte{1}})
	p.wantEmpty()
	p.equal("pages and messages", []int{p.count(0, "TrunkingPaging"), p.count(0, "DLTrunkingInformationTransfer")}, []int{3, 3})
}

func TestPagingIsPeriodicFixedOrCancelled(t *testing.T) {
	p := ready(t)
	p.call(setup(1, speech(1)))
	p.env.Run(time.Second)
	p.equal("periodic", p.count(0, "TrunkingPaging"), 6)
	p.send(&t1ap.GroupPagingCancel{GroupID: tgid(1)})
	p.env.Run(time.Second)
	p.equal("cancelled", p.count(0, "TrunkingPaging"), 6)
	m := paging(1)
	m.TAIList[0].TAI.TAC = ap.Uint16(2)
	p.send(m)
	p.env.Run(time.Second)
	p.equal("another area", p.count(0, "TrunkingPaging"), 6)
	m = paging(1)
	m.RetransmitType = new(t1ap.RetransmitTypeFixed)
	p.send(m)
	p.env.Run(time.Second)
	p.equal("fixed", p.count(0, "TrunkingPaging"), 9)
}

func TestInstantConfigAnnouncesOrExpands(t *testing.T) {
	p := ready(t)
	m := setup(1, speech(1))
	m.TargetCellID, m.GroupHoldOn = cellID(256), nil
	id := p.call(m).ENBT1APID
	configs := func(target *t1ap.EUTRANCGI) []int {
		p.env.Events = nil
		p.send(&t1ap.InstantGroupConfigNotify{PDST1APID: 1, ENBT1APID: id, TargetCellID: target})
		p.env.Run(40 * ms)
		return []int{p.count(0, "TrunkingPaging"), p.count(0, "GroupCallConfig"), p.count(1, "GroupCallConfig")}
	}
	p.env.Run(100 * ms)
	p.equal("in all that have it", configs(nil), []int{1, 1, 0})
	p.equal("in a new cell", configs(cellID(257)), []int{0, 0, 1})
}

func TestGroupKeepsToTheCommonSpaceFor300ms(t *testing.T) {
	p := ready(t)
	teid := ap.Number(p.call(setup(1, speech(1))).TRABSetupList[0].GTPTEID)
	for range 40 {
		p.input(gtpu.Port, gtpu.Encode(teid, make([]byte, 70)))
		p.env.Run(20 * ms)
	}
	first := -1
	for i, a := range p.air {
		if a.Kind == phy.Group && !a.PDCCH.Common() && first < 0 {
			first = int(p.times[i])
		}
	}
	// The first paging is in subframe 1.
	if first < 301 || first > 330 {
		t.Errorf("the first PDCCH in the group's own space is in subframe %d", first)
	}
}
