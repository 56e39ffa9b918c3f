package dispatcher

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/media"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/sip"
)

// key is the push-to-talk key. A press for one group ends that for another.
type key struct {
	node.PressKey
	// holds counts overlapping presses for the group.
	holds int
	// line is nil unless the press waits for the floor, or has it.
	line *line
	// joined is set if the press asked on a line that was already there.
	joined bool
}

func (c *console) lineOf(group ident.GroupID) *line {
	if at := slices.IndexFunc(c.lines, func(l *line) bool { return l.group == group }); at >= 0 {
		return c.lines[at]
	}
	return nil
}

func flags(p node.PressKey) string {
	var names []string
	for i, set := range []bool{p.Emergency, p.Broadcast, p.Barge, p.Video} {
		if set {
			names = append(names, []string{"emergency", "broadcast", "barge_in", "video"}[i])
		}
	}
	return strings.Join(names, ", ")
}

func (c *console) pressKey(p node.PressKey) {
	holds := 1
	if p.Group == c.key.Group {
		holds += c.key.holds
	}
	if c.key.line != nil && p == c.key.PressKey {
		c.key.holds = holds
		return
	}
	c.giveUp()
	c.key = key{PressKey: p, holds: holds}
	c.env.Emit(event.KeyPressed{Group: p.Group})
	c.ask()
}

// ask requests the floor: with INFO on the group's line, or else in the INVITE that opens one.
func (c *console) ask() {
	k := &c.key
	pairs := []string{sip.FlagsField, flags(k.PressKey)}
	if k.Video {
		pairs = append(pairs, sip.RateField, fmt.Sprint(media.VideoRate(k.Clip)))
	}
	if k.line = c.lineOf(k.Group); k.line != nil {
		k.joined = true
		c.askFloor(k.line, sip.FloorRequest, pairs...)
		return
	}
	k.line, k.joined = c.open(&line{group: k.Group}, c.dial(string(k.Group))), false
	c.invite(k.line, append(pairs, sip.ServiceField, sip.GroupService, sip.FloorField, sip.FloorRequest)...)
}

func (c *console) releaseKey(r node.ReleaseKey) {
	if k := &c.key; k.Group == r.Group && k.holds > 0 {
		if k.holds--; k.holds == 0 {
			c.env.Emit(event.KeyReleased{Group: r.Group})
			c.giveUp()
		}
	}
}

func (c *console) giveUp() {
	if l := c.key.line; l != nil {
		c.key.line = nil
		l.silence()
		c.askFloor(l, sip.FloorRelease)
	}
}

// floorChanged takes the core's INFO about a group's floor.
func (c *console) floorChanged(l *line, r *sip.Request) {
	switch state := r.Token(sip.FloorField); {
	case state == sip.FloorTaken || state == sip.FloorIdle:
		c.env.Emit(event.FloorInformed{Group: l.group, Talker: r.Get(sip.TalkerField)})
	case c.key.line != l:
	case state == sip.FloorQueued:
		position, _ := strconv.Atoi(r.Get(sip.PlaceField))
		c.env.Emit(event.FloorQueued{Group: l.group, Position: position})
	case state == sip.FloorDenied || state == sip.FloorRevoked:
		c.lose(l.speech != nil, r.Cause())
	case state == sip.FloorGranted && l.speech == nil && l.up(): // the core repeats a grant until it hears speech
		c.env.Emit(event.FloorGranted{Group: l.group, Setup: r.Token(sip.FlagsField) == "setup"})
		l.clip = c.key.Clip
		if c.speak(l); c.key.Video {
			c.shoot(l)
		}
	}
}

func (c *console) lose(talking bool, cause trunking.Cause) {
	l := c.key.line
	c.key.line = nil
	if l.silence(); talking {
		c.env.Emit(event.FloorRevoked{Group: l.group, Cause: cause.String()})
	} else {
		c.env.Emit(event.FloorDenied{Group: l.group, Cause: cause.String()})
	}
}

// groupClosed follows the end of a group's line. A press that crossed the end of the call starts the next.
func (c *console) groupClosed(l *line, talking bool, cause trunking.Cause) {
	if l.up() {
		c.env.Emit(event.CallLeft{Group: l.group, Cause: cause.String()})
	} else if l.lasting {
		c.env.Emit(event.Refused{Service: l.service.String(), Peer: l.peer, Cause: cause.String()})
	}
	switch {
	case c.key.line != l:
	case c.key.joined && !talking && (cause == trunking.CauseIdle || cause == trunking.CauseUnreachable):
		c.ask()
	default:
		c.lose(talking, cause)
	}
}
