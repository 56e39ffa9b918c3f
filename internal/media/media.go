// Package media is the microphone, camera, loudspeaker and screen of a UE or a dispatcher.
package media

import (
	"cmp"
	"fmt"
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// mostSources bounds the video sources that a terminal follows, and its own that it remembers.
const mostSources = 64

// Devices are those of one terminal.
type Devices struct {
	env     node.Env
	record  bool
	own     []uint32
	screens map[uint32]*video.Assembler
}

// New returns devices that are idle. With record, all that they receive is also emitted.
func New(env node.Env, record bool) *Devices {
	return &Devices{env: env, record: record, screens: map[uint32]*video.Assembler{}}
}

// Player sends one stream. A nil one is silent.
type Player struct{ timer node.Timer }

// Stop ends the stream.
func (p *Player) Stop() {
	if p != nil {
		p.timer.Stop()
	}
}

// Microphone returns a source of speech, whose packets the terminal will not hear.
func (d *Devices) Microphone() *voice.Source {
	s := voice.NewSource(d.env.Rand())
	d.claim(s.SSRC())
	return s
}

func (d *Devices) claim(ssrc uint32) {
	if d.own = append(d.own, ssrc); len(d.own) > mostSources {
		d.own = slices.Delete(d.own, 1, 2) // the first may be the microphone, which stays in use
	}
}

// Speak sends a talkspurt from a source that has been started. The codec has
// its first frame one frame time later. The group is empty in a private call.
func (d *Devices) Speak(s *voice.Source, group ident.GroupID, send func(seq uint16, datagram []byte)) *Player {
	p := &Player{}
	p.timer = d.env.NewTimer(func() {
		frame := s.Next()
		if !s.Done() {
			p.timer.After(voice.FrameTime)
		}
		d.env.Emit(event.VoiceSent{Group: group, SSRC: frame.SSRC, Seq: frame.Seq})
		send(frame.Seq, frame.Append(make([]byte, 0, 48)))
	})
	p.timer.After(voice.FrameTime)
	return p
}

// Film sends a clip's video.
func (d *Devices) Film(clip node.Clip, send func(datagram []byte)) *Player {
	p, s := &Player{}, video.NewSource(d.env.Rand(), []byte(clip.Video), clip.FrameRate)
	d.claim(s.SSRC())
	p.timer = d.env.NewTimer(func() {
		size := 0
		for _, packet := range s.Next() {
			size += len(packet)
			send(packet)
		}
		if size > 0 {
			d.env.Emit(event.VideoSent{SSRC: s.SSRC(), Bytes: size})
			p.timer.After(s.Interval)
		}
	})
	p.timer.After(s.Interval)
	return p
}

// VideoRate returns the kbit/s that a clip's video needs.
func VideoRate(clip node.Clip) uint16 { return cmp.Or(clip.VideoRate, video.SampleRate) }

// Within returns what the camera sends in a call that has agreed on a rate. A file
// cannot be encoded anew, so the sample stands in for one that needs more.
func (d *Devices) Within(rate uint16, clip node.Clip) node.Clip {
	if clip.Video == "" || rate == 0 || clip.VideoRate <= rate {
		return clip
	}
	d.env.Emit(event.Warning{Text: fmt.Sprintf(
		"the video file needs %d kbit/s and the call has agreed on %d, so the built-in sample is sent: encode it at a lower rate, or raise max_video_kbps", clip.VideoRate, rate)})
	return node.Clip{}
}

// Hear plays a frame of speech that came in a datagram.
func (d *Devices) Hear(group ident.GroupID, frame voice.Packet, datagram []byte) {
	if slices.Contains(d.own, frame.SSRC) { // a group's channel brings it back
		return
	}
	d.env.Emit(event.VoiceReceived{Group: group, SSRC: frame.SSRC, Seq: frame.Seq})
	if d.record {
		d.env.Emit(event.Recorded{RTP: datagram})
	}
}

// Receive takes a datagram of speech or video.
func (d *Devices) Receive(group ident.GroupID, isVideo bool, datagram []byte) {
	var err error
	if isVideo {
		err = d.see(group, datagram)
	} else {
		var frame voice.Packet
		if frame, err = voice.Parse(datagram); err == nil {
			d.Hear(group, frame, datagram)
		}
	}
	if err != nil {
		d.env.Emit(event.BadPDU{Protocol: "rtp", Cause: err.Error(), Data: datagram})
	}
}

func (d *Devices) see(group ident.GroupID, datagram []byte) error {
	p, err := video.Parse(datagram)
	if err != nil || slices.Contains(d.own, p.SSRC) {
		return err
	}
	if d.screens[p.SSRC] == nil {
		if len(d.screens) == mostSources {
			clear(d.screens)
		}
		d.screens[p.SSRC] = &video.Assembler{}
	}
	if _, whole := d.screens[p.SSRC].Add(p); whole {
		d.env.Emit(event.VideoReceived{Group: group, SSRC: p.SSRC})
	}
	if d.record {
		d.env.Emit(event.Recorded{Video: true, RTP: datagram})
	}
	return nil
}
