package upper

import (
	"net/netip"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/inet"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/voice"
)

var multicast = mediaAt(netip.MustParseAddr("239.1.0.1"))

func (r *rig) join(group ident.GroupID, priority uint8) {
	r.Helper()
	if !r.ue.GroupPaged(group, priority) {
		r.Fatalf("the UE ignores group %s", group)
	}
	r.ue.GroupJoined(group)
	r.ue.GroupNAS(group, encode(&trunking.SetupIndication{Group: group, CallID: 7, Priority: priority, Media: multicast, Caller: "1002"}))
}

func toGroup(rtp []byte) []byte {
	return must(inet.BuildUDP(netip.MustParseAddrPort("10.45.0.3:5004"), multicast.Address, rtp))
}

func TestListenerFollowsACallWhileIdle(t *testing.T) {
	r := idleRig(t)
	r.join(fire, 5)
	for _, talker := range []string{"1002", "1002", "", ""} {
		r.ue.GroupJoined(fire)
		r.ue.GroupNAS(fire, encode(&trunking.SetupIndication{Group: fire, CallID: 7, Media: multicast, Caller: "1002"}))
		r.ue.GroupNAS(fire, encode(&trunking.FloorInform{Group: fire, CallID: 7, Talker: talker}))
	}
	frame := toGroup(voice.Packet{PayloadType: voice.PayloadType, SSRC: 8, Seq: 9, Frame: voice.Frame{Type: 15}}.Append(nil))
	r.ue.GroupPacket(fire, frame)
	r.ue.GroupPacket(fire, toGroup([]byte("not RTP")))
	r.ue.GroupNAS(fire, encode(&trunking.CallRelease{Group: fire, CallID: 7, Cause: trunking.CauseIdle}))
	r.ue.GroupLeft(fire, "released")
	r.ue.GroupPacket(fire, frame)
	r.quiet(0)

	saw(r, event.CallJoined{Group: fire})
	saw(r, event.FloorInformed{Group: fire, Talker: "1002"}, event.FloorInformed{Group: fire})
	saw(r, event.VoiceReceived{Group: fire, SSRC: 8, Seq: 9})
	saw(r, event.CallLeft{Group: fire, Cause: "idle_timeout"})
	if count[event.BadPDU](r) != 1 {
		t.Errorf("got %+v", r.Events)
	}
}

func TestChoiceOfGroup(t *testing.T) {
	r := idleRig(t)
	r.join(fire, 5)
	if r.ue.GroupPaged(foreign, 1) || r.ue.GroupPaged(police, 5) {
		t.Error("the UE leaves for a foreign group, or for an equal priority")
	}
	r.join(police, 4)
	r.talk()
	r.join(fire, 5)
	if r.ue.GroupPaged(police, 1) {
		t.Error("the talker leaves its own call")
	}
	saw(r, event.CallLeft{Group: fire, Cause: "other_call"}, event.CallLeft{Group: police, Cause: "other_call"})
}

func TestTalkerDoesNotHearItself(t *testing.T) {
	r := idleRig(t)
	r.talk()
	r.join(fire, 5)
	r.Run(voice.FrameTime)
	r.ue.GroupPacket(fire, toGroup(must(inet.ParseUDP(r.packets[6][0])).Payload))
	if saw[event.VoiceReceived](r); count[event.BadPDU](r)+count[event.Discarded](r) > 0 {
		t.Errorf("got %+v", r.Events)
	}
}
