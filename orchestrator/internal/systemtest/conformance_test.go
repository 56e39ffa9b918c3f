package systemtest

import (
	"bytes"
	"slices"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/rrc"
)

func TestMembersTalkOverAForwardedVideo(t *testing.T) {
	r := startTwo(t, options{more: desk + `;ue "scout" { position = [100, 50] }`})
	r.do("video_pull by=dispatcher.desk ue=ue.scout hold=3s")
	r.do("video_forward at=500ms by=dispatcher.desk source=ue.scout to=group.g hold=2s")
	r.do("ptt at=1s ue=ue.talker group=group.g hold=1s")
	r.quiet(8 * s)
	r.clear("ue.listener", 0)
	within(r, "pictures", len(all[event.VideoReceived](r, "ue.listener")), 24, 30)
	r.clean()
}

const leaver = `ue "leaver" {;position = [100, 50];groups = [group.g];}`

// keysGiven returns the group keys that the core has sent to the lab's nth UE.
func (r *rig) keysGiven(n int) (keys []trunking.GroupKey) {
	for _, m := range r.messages("pds", "nas.TrunkingRegisterAccept") {
		if accept, _ := trunking.Decode(m.Data); m.Peer == r.lab.Plan.UEs[n].IMSI {
			keys = append(keys, accept.(*trunking.RegisterAccept).Keys...)
		}
	}
	return keys
}

func (r *rig) keyVersionPaged() int {
	return last(decoded[*rrc.TrunkingPaging](r, "enb.west")).NonCriticalExtension.GroupSecurityConfigList[0].GroupSecurityVer
}

// The leaver is away and never hears of it, so only the key keeps it out of the next call.
func TestGroupKeyChangesWhenAMemberLeaves(t *testing.T) {
	for _, order := range []string{"regroup group=group.g remove=[ue.leaver]", "kill ue=ue.leaver"} {
		r := startTwo(t, options{pds: `timers = { order_retry = "1h", paging_tries = 1 }`, group: `cipher = "aes"`, more: desk + ";" + leaver})
		r.do("cut between=enb.west,ue.leaver")
		r.do("restore at=150ms between=enb.west,ue.leaver")
		r.do("%s by=dispatcher.desk", order)
		r.run(3 * s)
		r.talk(s)
		r.run(s + 500*ms)
		r.clear("ue.listener", 0)
		keys := r.keysGiven(1)
		r.equal("the listener's keys", []any{len(keys), keys[0].Key == last(keys).Key, r.keyVersionPaged()}, []any{2, false, 1})
		r.equal("the leaver's keys, and frames", []any{r.keysGiven(2), r.heard("ue.leaver")}, []any{keys[:1], 0})
		r.equal("the leaver has not been told", []int{r.sent("ue.leaver", "nas.TrunkingRegisterRequest"), r.sent("ue.leaver", "nas.StunComplete")}, []int{1, 0})
		r.clean()
	}
}

func TestGroupKeyOutlastsItsCallAndARestart(t *testing.T) {
	for _, restart := range []bool{false, true} {
		r := startTwo(t, options{group: `cipher = "aes"`, more: desk + ";" + leaver})
		r.do("power_off node=ue.listener")
		r.talk(3 * s)
		r.do("regroup at=500ms by=dispatcher.desk group=group.g remove=[ue.leaver]")
		r.do("power_on at=1s node=ue.listener")
		r.run(3 * s)
		within(r, "a late listener's frames", r.heard("ue.listener"), 50, 100)
		r.equal("version during the call", r.keyVersionPaged(), 0)
		if restart {
			r.do("power_off node=pds.core")
			r.do("power_on at=100ms node=pds.core")
		}
		r.run(15 * s)
		r.serves()
		r.equal("version of the next call", r.keyVersionPaged(), 1)
	}
}

func TestIdleListenerGetsItsCallByATrackingAreaUpdate(t *testing.T) {
	r := startTwo(t, options{pds: "direct_setup = false"})
	r.talk(9 * s)
	r.do("move at=1s node=ue.listener to=700,0 speed=40")
	r.run(500 * ms)
	r.forget()
	r.quiet(15 * s)
	updates := r.messages("ue.listener", "nas.TrackingAreaUpdateRequest")
	r.equal("updates, service requests", []int{len(updates), r.sent("ue.listener", "nas.ServiceRequest")}, []int{1, 0})
	r.equal("paging responses", r.sent("enb.east", "t1ap.GroupPagingResponse"), 0)
	within(r, "gap", r.kpi("reselection_gap_ms").Mean, 10*ms, 400*ms)
	r.clear("ue.listener", 20)
	r.clean()
}

func TestVanishedDispatcherFreesTheHandset(t *testing.T) {
	for _, call := range []string{"call from=ue.talker to=dispatcher.desk", "video_pull by=dispatcher.desk ue=ue.talker"} {
		r := startTwo(t, options{pds: `timers = { sip_probe = "1s" }`, more: desk})
		r.do("%s hold=1m", call)
		r.run(4 * s)
		r.equal("probes, of a dispatcher that sends no media", r.sent("pds", "sip.OPTIONS") > 0, call[0] == 'v')
		r.equal("while it is there", last(all[event.PrivateCall](r, "ue.talker")).State, event.Connected)
		r.do("power_off node=dispatcher.desk")
		r.run(2100 * ms)
		r.equal("the call's end", last(all[event.PrivateCall](r, "ue.talker")).Cause, "unreachable")
		r.quiet(3 * s)
	}
}

func TestUserOfTwoOrganisationsKeepsThemApart(t *testing.T) {
	const police, metro = "organisations = [organisation.police]", "organisations = [organisation.metro]"
	r := startTwo(t, options{
		group: metro, talker: "organisations = [organisation.police, organisation.metro]", listener: metro,
		more: `organisation "police" {};organisation "metro" {};dispatcher "police" {;` + police + `;};dispatcher "metro" {;` + metro + ";}",
	})
	r.talk(s)
	r.do("call at=1500ms from=ue.talker to=ue.listener hold=2s")
	for _, d := range []string{"dispatcher.police", "dispatcher.metro"} {
		r.do("subscribe by=%s topic=calls to=ue.talker", d)
		r.do("listen at=2s by=%s to=ue.talker hold=500ms", d)
		r.do("barge_in at=2600ms by=%s to=ue.talker hold=500ms", d)
	}
	r.quiet(8 * s)
	r.equal("what the police hear and learn", []int{r.heard("dispatcher.police"), len(all[event.Notified](r, "dispatcher.police"))}, []int{0, 0})
	r.equal("their refusals", len(all[event.Refused](r, "dispatcher.police")), 2)
	r.some("what the metro hears", r.heard("dispatcher.metro"))
	r.equal("what it learns: two calls and their ends", len(all[event.Notified](r, "dispatcher.metro")), 4)
}

// The listener is in a private call, which gives way only to a call of higher priority.
func TestEmergencyReplacesAnOrdinaryCallOfItsGroup(t *testing.T) {
	for _, who := range []string{"ue=ue.leaver", "dispatcher=dispatcher.desk"} {
		r := startTwo(t, options{more: desk + ";" + leaver + `;ue "friend" { position = [0, 100] };ue "next" {;position = [50, 50];groups = [group.g];}`})
		r.do("call from=ue.listener to=ue.friend hold=6s")
		r.do("ptt at=500ms ue=ue.talker group=group.g hold=3s")
		r.do("ptt at=1s ue=ue.next group=group.g hold=3s")
		r.do("ptt at=1500ms %s group=group.g hold=1s emergency=true", who)
		r.run(2500 * ms)
		calls := all[event.CallStarted](r, "pds")
		r.equal("priorities", []int{calls[0].Priority, last(calls).Priority}, []int{129, 1})
		r.equal("the talker", all[event.FloorRevoked](r, "ue.talker")[0].Cause, "preempted")
		inGroup := slices.DeleteFunc(all[event.VoiceReceived](r, "ue.listener"), func(v event.VoiceReceived) bool { return v.Group == "" })
		within(r, "the listener's frames of the emergency", len(inGroup), 40, 50)
		r.equal("the dispatcher is told", slices.ContainsFunc(r.messages("pds", "sip.INFO"), func(m event.Message) bool {
			return bytes.Contains(m.Data, []byte("Trunk-Flags: emergency"))
		}), true)
		r.quiet(8 * s)
		r.equal("grants of the one who waited", len(all[event.FloorGranted](r, "ue.next")), 1)
		r.equal("the dispatcher's lines", r.Held("dispatcher.desk")["lines"], 0)
		r.clean()
	}
}
