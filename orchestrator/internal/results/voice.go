package results

import (
	"time"

	"trunklab/internal/event"
)

const (
	// ringSize frames of 20 ms are about 10 s: a frame that arrives later than
	// that is counted as received, but gives no delay sample.
	ringSize = 512
	// streamsPerNode bounds memory when a talker takes a new SSRC for each burst.
	streamsPerNode = 4
)

// stream remembers when the latest frames of one SSRC were sent.
type stream struct {
	ssrc   uint32
	frames [ringSize]frame
}

type frame struct {
	at  time.Duration
	seq uint16
	// spurt is nil in a slot that was never used.
	spurt *spurt
}

func (c *Collector) voiceSent(n *nodeState, now time.Duration, e event.VoiceSent) {
	s := c.voice[e.SSRC]
	if s == nil {
		if len(n.streams) == streamsPerNode {
			c.heard = nil
			delete(c.voice, n.streams[0].ssrc)
			n.streams = append(n.streams[:0], n.streams[1:]...)
		}
		s = &stream{ssrc: e.SSRC}
		n.streams = append(n.streams, s)
		c.voice[e.SSRC] = s
	}
	if n.spurt == nil {
		n.spurt = &spurt{n}
	}
	s.frames[e.Seq%ringSize] = frame{at: now, seq: e.Seq, spurt: n.spurt}
}

func (c *Collector) voiceReceived(n *nodeState, now time.Duration, e event.VoiceReceived) {
	if c.heard == nil || c.heard.ssrc != e.SSRC {
		c.heard = c.voice[e.SSRC]
	}
	s := c.heard
	if s == nil {
		return
	}
	if f := s.frames[e.Seq%ringSize]; f.spurt != nil && f.seq == e.Seq {
		c.measureGaps(n, now, f)
		c.sample(mouthToEar, now-f.at)
	}
}
