package enb

import (
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/rrc"
	"trunklab/internal/t1ap"
)

// answered has a member answer the paging of group 1, and returns the eNB T1AP ID.
func (p *pds) answered() int {
	p.t.Helper()
	m := paging(1)
	m.SetupDirect = nil
	p.send(m)
	p.enb.cells[0].memberHeard("90000000001")
	id := p.want("GroupPagingResponse").(*t1ap.GroupPagingResponse).ENBT1APID
	p.equal("on a stream for groups", p.streams[0] != 0, true)
	return id
}

func TestNASMessageCompletesAConnectionWithoutAContext(t *testing.T) {
	p := ready(t)
	id := p.answered()
	p.send(&t1ap.DownlinkNASTransport{PDST1APID: 1, ENBT1APID: id, NASPDU: []byte{1}})
	p.env.Run(200 * ms)
	p.equal("sent to the group", p.count(0, "DLTrunkingInformationTransfer"), 3)
	p.send(release(1))
	p.equal("released by the PDS's ID", p.want("GroupContextReleaseComplete").(*t1ap.GroupContextReleaseComplete).ENBT1APID, id)
	p.equal("connections", p.enb.Held()["contexts"], 0)
}

func TestResetEndsAConnectionWithoutAContext(t *testing.T) {
	p := ready(t)
	p.send(&t1ap.Reset{Cause: normal, ResetType: t1ap.ResetType{PartOfT1Interface: []t1ap.ConnectionItem{{ENBT1APID: new(p.answered())}}}})
	p.want("ResetAcknowledge")
	p.wantEmpty()
}

func TestContextKeepsTheStreamOfItsPagingResponse(t *testing.T) {
	p := ready(t)
	m := setup(1, speech(1))
	m.ENBT1APID = new(p.answered())
	first := p.streams
	p.equal("ID", p.call(m).ENBT1APID, *m.ENBT1APID)
	p.equal("stream", p.streams, first)
}

func TestReusedPDSIDAndZeroAggregateRatesAreRefused(t *testing.T) {
	p := ready(t)
	id := p.call(setup(1, speech(1))).ENBT1APID
	reused, zero := setup(2, speech(1)), setup(3, speech(1))
	reused.PDST1APID, zero.GroupAggregateMaximumBitRate = 1, t1ap.GroupAggregateMaximumBitRate{}
	p.send(reused)
	p.equal("reused", p.want("InitialGroupContextSetupFailure").(*t1ap.InitialGroupContextSetupFailure).Cause, "unknown-pds-t1ap-id")
	p.send(zero)
	p.equal("zero", p.want("InitialGroupContextSetupFailure").(*t1ap.InitialGroupContextSetupFailure).Cause, "semantic-error")
	p.send(&t1ap.TRABSetupRequest{
		PDST1APID: 1, ENBT1APID: id, GroupAggregateMaximumBitRate: &zero.GroupAggregateMaximumBitRate, TRABToBeSetupList: []t1ap.TRABToBeSetupItem{speech(2)},
	})
	p.equal("zero, later", causes(p.want("TRABSetupResponse").(*t1ap.TRABSetupResponse).TRABFailedToSetupList), "[2:semantic-error]")
}

func TestGroupHasEightTRABsAtMost(t *testing.T) {
	p := ready(t)
	id := p.call(setup(1, speech(0), speech(1), speech(2), speech(3), speech(4), speech(5), speech(6))).ENBT1APID
	p.send(&t1ap.TRABSetupRequest{PDST1APID: 1, ENBT1APID: id, TRABToBeSetupList: []t1ap.TRABToBeSetupItem{speech(7), speech(8)}})
	p.equal("failed", causes(p.want("TRABSetupResponse").(*t1ap.TRABSetupResponse).TRABFailedToSetupList), "[8:radio-resources-not-available]")
}

func TestTRABsOfOneRequestDoNotPreemptEachOther(t *testing.T) {
	p := ready(t)
	response := p.call(setup(1, trab(1, 12, 900_000), trab(2, 3, 900_000)))
	p.equal("set up", []int{len(response.TRABSetupList), response.TRABSetupList[0].TRABID}, []int{1, 2})
	p.equal("failed", causes(response.TRABFailedToSetupList), "[1:radio-resources-not-available]")
}

func TestReleaseRequestIsRepeatedUntilTheCommand(t *testing.T) {
	p := ready(t)
	m := setup(1, speech(1))
	m.GroupHoldOn = nil
	p.call(m)
	p.env.Run(9 * time.Second)
	p.equal("cause", p.want("GroupContextReleaseRequest GroupContextReleaseRequest").(*t1ap.GroupContextReleaseRequest).Cause, "no-user-in-group-call")
	p.send(release(1))
	p.send(&t1ap.GroupPagingCancel{GroupID: tgid(1)})
	p.env.Run(5 * time.Second)
	p.want("GroupContextReleaseComplete")
	p.wantEmpty()
}

func TestReleaseCommandsNASGoesWithTheRelease(t *testing.T) {
	p := ready(t)
	p.call(setup(1, speech(1)))
	m := release(1)
	m.NASPDU = []byte{7}
	p.send(m)
	p.env.Run(0)
	sent := nodetest.Events[event.Message](p.env)
	last := sent[len(sent)-1]
	p.equal("NAS", must(rrc.Decode(rrc.TCCH, last.Data)).(*rrc.GroupCallRelease).DedicatedInfoNAS, m.NASPDU)
}

func TestFaultyTRABRequestsAreAnswered(t *testing.T) {
	p := ready(t)
	id := p.call(setup(1, speech(1))).ENBT1APID
	other, rates := must(t1ap.NewCodec(nil, map[string]int{"GroupAggregateMaximumBitRate": 900})), &t1ap.GroupAggregateMaximumBitRate{Downlink: 1}
	p.input(t1ap.Port, must(other.Encode(&t1ap.TRABSetupRequest{
		PDST1APID: 1, ENBT1APID: id, GroupAggregateMaximumBitRate: rates, TRABToBeSetupList: []t1ap.TRABToBeSetupItem{speech(2)},
	})))
	p.equal("set-up", causes(p.want("TRABSetupResponse").(*t1ap.TRABSetupResponse).TRABFailedToSetupList), "[2:abstract-syntax-error-reject]")
	p.input(t1ap.Port, must(other.Encode(&t1ap.TRABReleaseCommand{
		PDST1APID: 1, ENBT1APID: id, GroupAggregateMaximumBitRate: rates, TRABToBeReleasedList: []t1ap.TRABItem{{TRABID: 1, Cause: normal}},
	})))
	p.equal("release", causes(p.want("TRABReleaseResponse").(*t1ap.TRABReleaseResponse).TRABFailedToReleaseList), "[1:abstract-syntax-error-reject]")
	p.equal("tunnels", p.enb.Held()["tunnels"], 1)
}
