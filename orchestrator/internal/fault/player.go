package fault

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/pdu"
	"trunklab/internal/plan"
)

// player acts on one association as one side of a capture did. It sends that side's
// messages, each once all before it have come and gone, and compares the peer's with the
// other side's. The node itself sees the association as down.
type player struct {
	*plan.Playback
	tap   *Tap
	codec pdu.Codec
	timer node.Timer
	// next is the first turn not yet taken. heard marks the peer's that have arrived.
	next        int
	heard       []bool
	began, over bool
	ids         identifiers
}

func (t *Tap) playerOf(local, remote netip.AddrPort) *player {
	for _, p := range t.players {
		if p.Route.From == local && p.Route.To == remote {
			return p
		}
	}
	return nil
}

func (t *Tap) play(b *plan.Playback) {
	r := b.Route
	up := t.up[node.Dial{Local: r.From, Remote: r.To}]
	if old := t.playerOf(r.From, r.To); old != nil {
		old.finish("another play step took the association over")
		t.players = slices.DeleteFunc(t.players, func(p *player) bool { return p == old })
	} else if up {
		t.inner.Handle(node.Association{Local: r.From, Remote: r.To})
	}
	p := &player{Playback: b, tap: t, codec: pdu.Codec{Protocol: b.Protocol, Numbers: b.Numbers}, heard: make([]bool, len(b.Turns)), ids: newIdentifiers()}
	p.timer = t.NewTimer(p.expire)
	t.players = append(t.players, p)
	p.association(up)
}

func (p *player) association(up bool) {
	if p.began {
		p.finish("the association went down")
	} else if up {
		p.began = true
		p.advance()
	}
}

// wireDelay is the part of a gap that the peer's message has spent on its way.
const wireDelay = time.Millisecond

// advance passes the turns that the peer has taken, and waits for the next.
func (p *player) advance() {
	var spent time.Duration
	for ; p.next < len(p.Turns) && p.heard[p.next]; p.next++ {
		spent = wireDelay
	}
	switch {
	case p.next == len(p.Turns):
		p.finish("")
	case p.Turns[p.next].Ours:
		p.timer.After(max(p.Turns[p.next].Gap-spent, 0))
	default:
		p.timer.After(p.Turns[p.next].Gap + p.Patience)
	}
}

func (p *player) expire() {
	turn := p.Turns[p.next]
	if !turn.Ours {
		p.finish(fmt.Sprintf("frame %d: the capture has %s after %v, but the lab sent nothing within %v", turn.Frame, p.codec.Name(turn.Data), turn.Gap, turn.Gap+p.Patience))
		return
	}
	r, data := p.Route, p.ids.translate(p.codec, turn.Data)
	r.Stream = turn.Stream % node.Streams
	if turn.Stream != 0 { // Stream 0 is for what concerns no one UE.
		r.Stream = max(r.Stream, 1)
	}
	p.tap.sendWired(event.Message{Protocol: p.Protocol, Name: p.codec.Name(data), Peer: r.To.Addr().String(), Data: data, Faults: "play"}, packet(r, data))
	p.next++
	p.advance()
}

// receive passes over what comes after the peer's last turn, as the capture would have.
func (p *player) receive(data []byte) {
	if p.over || slices.Contains(p.Unheeded, p.codec.Name(data)) {
		return
	}
	var best comparison
	for i, turn := range p.awaited() {
		c := p.compare(turn, data)
		if c.difference == "" && !c.otherConnection {
			best = c
			break
		}
		if i == 0 || best.otherConnection && !c.otherConnection {
			best = c
		}
	}
	switch {
	case best.difference != "":
		p.finish(fmt.Sprintf("frame %d: %s", p.Turns[best.turn].Frame, best.difference))
	case best.found:
		p.ids.learn(best.pairs)
		if p.heard[best.turn] = true; best.turn == p.next {
			p.advance()
		}
	}
}

// lookAhead bounds the turns among which the peer's next message is sought.
const lookAhead = 100

// awaited returns the turns that the peer may take next. Those about one UE or group keep
// their order, and so do those about none, but the others may overtake each other.
func (p *player) awaited() (turns []int) {
	var busy []identifier
	for i := p.next; i < len(p.Turns) && (turns == nil || i < p.next+lookAhead); i++ {
		if p.Turns[i].Ours || p.heard[i] {
			continue
		}
		m, _ := p.codec.Decode(p.Turns[i].Data)
		own := identifiersIn(m)
		if !slices.ContainsFunc(own, func(id identifier) bool { return slices.Contains(busy, id) }) {
			turns = append(turns, i)
		}
		busy = append(busy, own...)
	}
	return turns
}

func (p *player) finish(difference string) {
	if !p.over {
		p.over = true
		p.timer.Stop()
		p.tap.Env.Emit(event.Played{Label: p.Label, Messages: p.next, Difference: difference})
	}
}
