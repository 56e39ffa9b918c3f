package narrate

import (
	"fmt"
	"strings"

	"trunklab/internal/event"
)

var serviceWords = map[string]string{
	"full_duplex": "private call", "half_duplex": "half-duplex call", "listen": "listening", "barge_in": "barge-in",
	"short_data": "short data", "release": "forced release", "join": "regrouping", "leave": "regrouping", "floor": "floor request",
}

func words(service string) string {
	if text, ok := serviceWords[service]; ok {
		return text
	}
	return strings.ReplaceAll(service, "_", " ")
}

var orderWords = map[string]string{
	"stun": "stuns", "kill": "kills", "revive": "revives", "release": "releases the call of", "join": "adds", "leave": "removes",
}

// service narrates the trunking services but the group call, and reports whether the event was about one.
func (n *Narrator) service(node string, ev event.Event) bool {
	switch e := ev.(type) {
	case event.VoiceSent:
		return e.Group == ""
	case event.VoiceReceived:
		return e.Group == ""
	case event.Session:
		if e.State == event.Dialling || !e.Rejected {
			state := map[string]string{event.Dialling: "is being set up", event.Connected: "is connected", event.Ended: "has ended"}[e.State]
			n.one(Call, fmt.Sprintf("the %s from %s to %s %s%s", words(e.Service), n.name(e.Caller), n.name(e.Called), state, because(e.Cause)))
		}
	case event.PrivateFloor:
		n.one(Floor, node+choose(e.Granted, " talks", choose(e.Queued, " waits for the floor", " stops talking"))+" in its half-duplex call")
	case event.Refused:
		n.one(Problem, fmt.Sprintf("the %s of %s%s failed%s", words(e.Service), node, choose(e.Peer != "", " for "+n.name(e.Peer), ""), because(e.Cause)))
	case event.TextReceived:
		n.many(Call, node, fmt.Sprintf(" got a text from %s: %q", n.name(e.From), e.Body))
	case event.StatusReceived:
		n.many(Call, node, fmt.Sprintf(" got status %d from %s", e.Status, n.name(e.From)))
	case event.TextConfirmed:
		n.one(choose(e.Read, Call, Signal), fmt.Sprintf("%s learnt that %s %s its message", node, n.name(e.Peer), choose(e.Read, "has read", "has")))
	case event.Ordered:
		group := choose(e.Group == "", "", choose(e.Action == "join", " to ", " from ")+n.name(string(e.Group)))
		n.one(Network, fmt.Sprintf("%s %s %s%s", n.name(e.By), orderWords[e.Action], n.name(e.Target), group))
	case event.Standing:
		n.many(Attach, node, " is now "+e.State)
	case event.Deregistered:
		n.many(Attach, node, " deregistered"+because(e.Cause))
	case event.DispatcherBound:
		n.one(choose(n.external[e.Number], Attach, Signal), node+choose(e.Registered, " registered ", " deregistered ")+n.name(e.Number))
	case event.Notified:
		n.one(Signal, fmt.Sprintf("%s was notified of %s: %s %s", node, e.Topic, n.name(e.Subject), e.State))
	case event.Congestion:
		n.one(choose(e.Active, Problem, Network), "cell "+e.Cell+choose(e.Active, " is short of room for guaranteed bit rates", " is no longer congested"))
	default:
		return false
	}
	return true
}
