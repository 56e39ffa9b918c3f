// Package fault applies message faults, injects messages and plays captures, alike on
// every runtime. A Tap stands between each node and its host. One Judge for the whole
// lab keeps the faults and their counts, and taps ask it only about the messages that
// a fault is waiting for.
package fault

import (
	"slices"
	"strings"

	"trunklab/internal/event"
	"trunklab/internal/pdu"
	"trunklab/internal/plan"
)

// AnyMessage is the name that selects all messages of a protocol.
const AnyMessage = "*"

// CorePeer stands in Selector.Peers for the core that a UE's NAS messages go to.
const CorePeer = "core"

// Selects reports whether a selector chooses a message that a node sends. It cannot
// tell which UE an RNTI belongs to; a Judge can.
func Selects(s *plan.Selector, sender string, m event.Message) bool {
	return names(s, sender, m) && addressed(s, sender, m) && contains(s, sender, m)
}

func names(s *plan.Selector, sender string, m event.Message) bool {
	return s.Protocol == m.Protocol && (s.Name == m.Name || s.Name == AnyMessage) && (len(s.From) == 0 || slices.Contains(s.From, sender))
}

func addressed(s *plan.Selector, sender string, m event.Message) bool {
	peer := m.Peer[strings.LastIndexByte(m.Peer, '/')+1:]
	if m.Protocol == "nas" && strings.HasPrefix(sender, "ue.") {
		peer = CorePeer
	}
	return len(s.To) == 0 || slices.Contains(s.Peers, peer)
}

func contains(s *plan.Selector, sender string, m event.Message) bool {
	if len(s.Where) == 0 {
		return true
	}
	decoded, err := codecOf(s, sender, m).Decode(m.Data)
	return err == nil && !slices.ContainsFunc(s.Where, func(f plan.Field) bool { return !decoded.Has(f.Path, f.Value) })
}

func codecOf(s *plan.Selector, sender string, m event.Message) pdu.Codec {
	return pdu.Codec{Protocol: m.Protocol, Channel: m.Channel, Numbers: s.Numbers[sender]}
}

// Describe words a selector, as in "t1ap.SetupResponse from pds.core".
func Describe(s *plan.Selector) string {
	text := s.Protocol + "." + s.Name + nodes(" from ", s.From) + nodes(" to ", s.To)
	joint := " where "
	for _, f := range s.Where {
		text += joint + f.Path[strings.LastIndexByte(f.Path, '.')+1:] + " = " + f.Value
		joint = " and "
	}
	return text
}

func nodes(preposition string, names []string) string {
	switch n := len(names); {
	case n == 0:
		return ""
	case n > 3:
		return preposition + names[0] + " … " + names[n-1]
	}
	return preposition + strings.Join(names, " or ")
}
