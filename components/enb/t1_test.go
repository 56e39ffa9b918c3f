package enb

import (
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/exchange"
	"trunklab/internal/gtpu"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/s1ap"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

var normal = t1ap.Cause{NAS: new(t1ap.CauseNasNormalRelease)}

func TestSetupIsRepeatedAndWaits(t *testing.T) {
	p := newPDS(t)
	p.send(setup(1, speech(1)))
	p.env.Run(timers.T1Setup.Default)
	p.want("SetupRequest")
	p.send(&t1ap.SetupFailure{Cause: normal, TimeToWait: new(t1ap.TimeToWaitV10s)})
	p.env.Run(10*time.Second - ms)
	p.want("")
	p.env.Run(ms)
	p.want("SetupRequest")
	p.send(&t1ap.SetupResponse{ServedGUPDSIs: served(home)})
	p.env.Run(time.Minute)
	p.want("")
	p.wantEmpty()
}

func TestPartialResetIsAcknowledgedInOrder(t *testing.T) {
	p := ready(t)
	first := p.call(setup(1, speech(1)))
	p.call(setup(2, speech(1)))
	p.call(setup(3, speech(1)))
	items := []t1ap.ConnectionItem{{PDST1APID: new(uint32(77))}, {}, {ENBT1APID: &first.ENBT1APID}, {PDST1APID: new(uint32(2))}}
	p.send(&t1ap.Reset{Cause: normal, ResetType: t1ap.ResetType{PartOfT1Interface: items}})
	got := p.want("ResetAcknowledge").(*t1ap.ResetAcknowledge).ConnectionList
	p.equal("the list", []any{len(got), *got[0].PDST1APID, *got[2].ENBT1APID, *got[3].PDST1APID}, []int{4, 77, first.ENBT1APID, 2})
	p.equal("stream", p.streams, []int{0})
	p.equal("contexts left", p.enb.Held()["contexts"], 1)
}

func TestResetAbortsASetupAndCrossesOurOwn(t *testing.T) {
	p := ready(t)
	p.enb.Handle(node.Reset{})
	p.want("Reset")
	p.send(paging(1))
	p.send(setup(1, speech(1)))
	p.send(&t1ap.Reset{Cause: normal, ResetType: t1ap.ResetType{T1Interface: new(t1ap.ResetAllResetAll)}})
	p.env.Run(timers.T1Retry.Default)
	p.want("ResetAcknowledge Reset")
	p.send(&t1ap.ResetAcknowledge{})
	p.wantEmpty()
	p.want("")
}

func TestConfigurationUpdatesGoInTurnAndWait(t *testing.T) {
	p := ready(t)
	name := func() string { return *p.want("ENBConfigurationUpdate").(*t1ap.ENBConfigurationUpdate).ENBname }
	p.enb.Handle(node.Configure{Name: "one"})
	p.enb.Handle(node.Configure{Name: "two"})
	p.equal("first", name(), "one")
	p.env.Run(timers.T1Retry.Default)
	p.equal("unanswered", name(), "one")
	p.send(&t1ap.ENBConfigurationUpdateFailure{Cause: normal, TimeToWait: new(t1ap.TimeToWaitV5s)})
	p.env.Run(5*time.Second - ms)
	p.want("")
	p.env.Run(ms)
	p.equal("after the wait", name(), "one")
	p.send(&t1ap.ENBConfigurationUpdateAcknowledge{})
	p.equal("second", name(), "two")
	p.env.Run(time.Minute)
	p.equal("tries", len(p.take()), exchange.OnT1(nil).Tries-1)
}

func TestPDSUpdateMustKeepOurNetwork(t *testing.T) {
	p := ready(t)
	p.send(&t1ap.PDSConfigurationUpdate{})
	p.send(&t1ap.PDSConfigurationUpdate{ServedGUPDSIs: served(home)})
	p.send(&t1ap.PDSConfigurationUpdate{ServedGUPDSIs: served(ident.PLMN{MCC: "460", MNC: "00"})})
	m := p.want("PDSConfigurationUpdateAcknowledge PDSConfigurationUpdateAcknowledge PDSConfigurationUpdateFailure")
	p.equal("cause", m.(*t1ap.PDSConfigurationUpdateFailure).Cause, "unknown-PLMN")
}

func TestFaultyMessagesAreAnsweredOrDropped(t *testing.T) {
	p := ready(t)
	// A PDS with another number for an element sends one that is unknown, and lacks the right one.
	other := must(t1ap.NewCodec(nil, map[string]int{"GroupID": 900, "GroupHoldOn": 901, "ServedGUPDSIs": 902}))
	p.input(t1ap.Port, must(other.Encode(setup(1, speech(1)))))
	p.equal("cause", p.want("InitialGroupContextSetupFailure").(*t1ap.InitialGroupContextSetupFailure).Cause, "abstract-syntax-error-reject")
	p.input(t1ap.Port, must(other.Encode(&t1ap.PDSConfigurationUpdate{ServedGUPDSIs: served(home)})))
	p.want("PDSConfigurationUpdateFailure")
	p.input(t1ap.Port, must(other.Encode(paging(1))))
	p.input(t1ap.Port, []byte{0xff})
	p.want("")
	p.equal("reported", len(nodetest.Events[event.BadPDU](p.env)), 4)
	p.wantEmpty()

	ignorable := must(t1ap.NewCodec(nil, map[string]int{"GroupHoldOn": 901}))
	p.input(t1ap.Port, must(ignorable.Encode(setup(1, speech(1)))))
	p.env.Run(400 * ms)
	p.want("InitialGroupContextSetupResponse")
}

// T1AP has no message that could notify the sender, and asks nothing of an eNB for a call of high quality.
func TestNotifyCriticalityAndHighQualityLeaveASetupAlone(t *testing.T) {
	m := setup(1, speech(1))
	m.HighQualityRequired = new(t1ap.HighQualityRequired(0))
	const unknown, ignore, notify = "\x03\x85", "\x40", "\x80" // element 901, and its criticality
	pdu := string(must(must(t1ap.NewCodec(nil, map[string]int{"GroupHoldOn": 901})).Encode(m)))
	if !strings.Contains(pdu, unknown+ignore) {
		t.Fatalf("%x lacks the element", pdu)
	}
	p := ready(t)
	p.input(t1ap.Port, []byte(strings.Replace(pdu, unknown+ignore, unknown+notify, 1)))
	p.env.Run(400 * ms)
	p.equal("T-RABs", len(p.want("InitialGroupContextSetupResponse").(*t1ap.InitialGroupContextSetupResponse).TRABSetupList), 1)
}

// FuzzSignalling gives an eNB with a call any bytes on each of its ports.
func FuzzSignalling(f *testing.F) {
	codec := must(t1ap.NewCodec(nil, nil))
	for _, m := range []t1ap.Message{paging(2), setup(2, speech(1)), &t1ap.DownlinkNASTransportExtension{GroupID: tgid(3), NASPDU: []byte{1}}} {
		f.Add(must(codec.Encode(m)))
	}
	f.Add(gtpu.Encode(1, []byte{1}))
	f.Fuzz(func(t *testing.T, data []byte) {
		p := ready(t)
		p.call(setup(1, speech(1)))
		for _, port := range []uint16{t1ap.Port, s1ap.Port, gtpu.Port} {
			p.input(port, data)
		}
		p.env.Run(100 * ms)
		p.send(&t1ap.Reset{Cause: normal, ResetType: t1ap.ResetType{T1Interface: new(t1ap.ResetAllResetAll)}})
		p.env.Run(3 * time.Second)
		p.wantEmpty()
	})
}
