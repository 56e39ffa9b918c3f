package narrate

import (
	"fmt"
	"strings"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
)

// group follows the floor of one talk group.
type group struct {
	name string
	// holder has the floor according to the core.
	holder string
	// talker is the UE that last received a grant; turn numbers that grant, and
	// ssrc is its voice once speaking is set.
	talker   string
	turn     int
	ssrc     uint32
	speaking bool
}

func (n *Narrator) addGroup(id ident.GroupID, name string) *group {
	g := &group{name: "group." + strings.TrimPrefix(name, "group.")}
	n.groups[id] = g
	return g
}

func (n *Narrator) group(id ident.GroupID) *group {
	if g, ok := n.groups[id]; ok {
		return g
	}
	return n.addGroup(id, string(id))
}

// call narrates group calls, and reports whether the event was about one.
func (n *Narrator) call(node string, ev event.Event) bool {
	switch e := ev.(type) {
	case event.VoiceSent:
		if g := n.group(e.Group); g.talker == node {
			g.ssrc, g.speaking = e.SSRC, true
		}
	case event.VoiceReceived:
		n.voice(node, e)
	case event.KeyPressed:
		n.many(Floor, node, " pressed the key for "+n.group(e.Group).name)
	case event.KeyReleased:
		n.many(Floor, node, " released the key for "+n.group(e.Group).name)
	case event.CallStarted:
		n.one(Call, fmt.Sprintf("%s is setting up a call on %s for %s", node, n.group(e.Group).name, n.name(e.Caller)))
	case event.CallRejected:
		n.one(Problem, fmt.Sprintf("%s rejected the call of %s on %s%s", node, n.name(e.Caller), n.group(e.Group).name, because(e.Cause)))
	case event.CallEnded:
		g := n.group(e.Group)
		g.holder = ""
		n.one(Call, fmt.Sprintf("%s released the call on %s%s", node, g.name, because(e.Cause)))
	case event.CallJoined:
		n.many(Call, node, " joined the call on "+n.group(e.Group).name)
	case event.CallLeft:
		n.many(Call, node, " left the call on "+n.group(e.Group).name+because(e.Cause))
	case event.FloorChanged:
		n.floorChanged(e)
	case event.FloorGranted:
		n.granted(node, e)
	case event.FloorQueued:
		n.one(Floor, fmt.Sprintf("%s is number %d in the queue for %s", node, e.Position, n.group(e.Group).name))
	case event.FloorDenied:
		n.many(Floor, node, " did not get the floor of "+n.group(e.Group).name+because(e.Cause))
	case event.FloorRevoked:
		n.one(Floor, node+" lost the floor of "+n.group(e.Group).name+because(e.Cause))
	default:
		return false
	}
	return true
}

func (n *Narrator) floorChanged(e event.FloorChanged) {
	g := n.group(e.Group)
	if e.Talker == "" && g.holder != "" {
		n.one(Floor, "the floor of "+g.name+" is free")
	}
	g.holder = e.Talker
}

func (n *Narrator) granted(node string, e event.FloorGranted) {
	g := n.group(e.Group)
	n.turns++
	g.talker, g.turn, g.speaking = node, n.turns, false
	text := node + " has the floor of " + g.name
	if took, ok := n.timings.AccessTime(node); ok {
		text += fmt.Sprintf(": %s in %.0f ms", choose(e.Setup, "call set up", "granted"), float64(took)/float64(time.Millisecond))
	}
	n.one(Floor, text)
}

// voice narrates the first frame of a turn that each listener receives.
func (n *Narrator) voice(node string, e event.VoiceReceived) {
	g := n.group(e.Group)
	if !g.speaking || g.ssrc != e.SSRC || n.heard[node] == g.turn {
		return
	}
	n.heard[node] = g.turn
	talker := g.talker
	n.merge(Voice, fmt.Sprint("turn ", g.turn), node, func(nodes []string) string {
		return fmt.Sprintf("%s is heard by %s: %s", talker, count(len(nodes), "listener"), list(nodes))
	})
}
