package view

import (
	"slices"
	"time"

	"trunklab/internal/event"
)

const (
	// bucket is the lab time that one point of a per-frame series covers.
	bucket = time.Second
	// voiceDeadline is how long a frame may take before it counts as lost.
	voiceDeadline = 500 * time.Millisecond
)

// Voice counts the speech frames that were sent to a group in one second.
type Voice struct {
	TimeUS int64  `json:"time_us"`
	Group  string `json:"group"`
	Sent   int    `json:"sent"`
	// Expected counts each frame once for each listener that had joined the call.
	Expected int `json:"expected"`
	Lost     int `json:"lost"`
}

type frameID struct {
	ssrc uint32
	seq  uint16
}

// frame is on its way.
type frame struct {
	id       frameID
	at       time.Duration
	talker   *member
	group    *group
	expected int
	awaited  map[*member]bool
}

type voice struct {
	flying []*frame
	byID   map[frameID]*frame
	// spare has settled frames, for the sake of their maps.
	spare []*frame
	// open has the points of the second that is being settled.
	open   []Voice
	points ring[Voice]
}

func newVoice() voice { return voice{byID: map[frameID]*frame{}, points: ring[Voice]{size: keptVoice}} }

func (v *View) voiceSent(n *member, e event.VoiceSent) {
	s, f := &v.voice, &frame{}
	if last := len(s.spare) - 1; last >= 0 {
		f, s.spare = s.spare[last], s.spare[:last]
	} else {
		f.awaited = map[*member]bool{}
	}
	f.id, f.at, f.talker, f.group = frameID{e.SSRC, e.Seq}, v.now, n, v.group(e.Group)
	for l := range f.group.listeners {
		if l != n && l.core == n.core {
			f.awaited[l] = true
		}
	}
	f.expected = len(f.awaited)
	s.flying, s.byID[f.id] = append(s.flying, f), f
	v.totals.voiceSent++
}

func (v *View) voiceReceived(n *member, e event.VoiceReceived) {
	v.totals.voiceReceived++
	n.heard = v.now
	if f := v.voice.byID[frameID{e.SSRC, e.Seq}]; f != nil {
		if delete(f.awaited, n); n.Hearing != f.talker.Name {
			n.Hearing = f.talker.Name
			v.touch(n)
		}
	}
}

// settleVoice judges the frames that were sent before a time.
func (v *View) settleVoice(before time.Duration) {
	s, done := &v.voice, 0
	for ; done < len(s.flying) && s.flying[done].at < before; done++ {
		f := s.flying[done]
		if f.group.name == "" { // a private call
			delete(s.byID, f.id)
			s.spare = append(s.spare, f)
			continue
		}
		v.closeVoice(f.at)
		i := slices.IndexFunc(s.open, func(p Voice) bool { return p.Group == f.group.name })
		if i < 0 {
			i, s.open = len(s.open), append(s.open, Voice{TimeUS: f.at.Truncate(bucket).Microseconds(), Group: f.group.name})
		}
		s.open[i].Sent++
		s.open[i].Expected += f.expected
		s.open[i].Lost += len(f.awaited)
		v.totals.voiceExpected += f.expected
		v.totals.voiceLost += len(f.awaited)
		for l := range f.awaited {
			l.missed++
		}
		clear(f.awaited)
		delete(s.byID, f.id)
		s.spare = append(s.spare, f)
	}
	s.flying = slices.Delete(s.flying, 0, done)
	v.closeVoice(before)
}

// closeVoice publishes the open points, if their second is over at t.
func (v *View) closeVoice(t time.Duration) {
	if s := &v.voice; len(s.open) > 0 && (t-bucket).Microseconds() >= s.open[0].TimeUS {
		for _, p := range s.open {
			s.points.add(v.next(), p)
		}
		s.open = s.open[:0]
	}
}
