package upper

import (
	"net/netip"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/voice"
)

// talker sends speech while the UE has the floor.
type talker struct {
	// source is nil until the first turn.
	source *voice.Source
	grant  trunking.Grant
	timer  node.Timer
	// last is the turn's latest frame, once spoke is set.
	spoke  bool
	last   uint16
	buffer []byte
}

// startTalking opens the microphone. The codec has its first frame one frame time later.
func (u *Upper) startTalking(g trunking.Grant) {
	t := &u.talker
	if t.source == nil {
		t.source = voice.NewSource(u.env.Rand())
	}
	t.grant, t.spoke = g, false
	t.source.Talk(u.env.Now(), g.Media.PayloadType)
	t.timer.After(voice.FrameTime)
}

// sendFrame never queues a frame: late speech is of no use.
func (u *Upper) sendFrame() {
	t := &u.talker
	t.timer.After(voice.FrameTime)
	frame := t.source.Next()
	u.env.Emit(event.VoiceSent{Group: t.grant.Group, SSRC: frame.SSRC, Seq: frame.Seq})
	t.buffer = frame.Append(t.buffer[:0])
	packet, err := inet.BuildUDP(netip.AddrPortFrom(u.session.address, voice.Port), t.grant.Media.Address, t.buffer)
	switch {
	case err != nil:
		u.env.Emit(event.Discarded{Packets: 1, Cause: "bad_media_address"})
	case !u.access.SendPacket(t.grant.Bearer, packet):
		u.env.Emit(event.Discarded{Packets: 1, Cause: trunking.CauseNoBearer.String()})
	default:
		t.spoke, t.last = true, frame.Seq
	}
}

// lastFrame returns the sequence number for FLOOR RELEASE, or nil.
func (t *talker) lastFrame() *uint16 {
	if !t.spoke {
		return nil
	}
	return new(t.last)
}

// owns reports whether a frame is the UE's own, which the group channel brings back.
func (t *talker) owns(ssrc uint32) bool { return t.source != nil && t.source.SSRC() == ssrc }
