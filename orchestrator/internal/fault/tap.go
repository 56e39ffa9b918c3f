package fault

import (
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/warm"
)

// Tap is a node as its host sees it, and the host as the node sees it. While no fault
// waits, it passes everything on as it is.
type Tap struct {
	node.Env
	name  string
	inner node.Node
	court Court
	state
}

// state is what a loss of power ends.
type state struct {
	// said is a wired message that the node has reported, and is about to send.
	said *event.Message
	// rider is a NAS message under a fault that is about to go inside another.
	rider *rider
	held  []*heldMessage
	// up has the associations that are established.
	up      map[node.Dial]bool
	players []*player
}

// Wrap puts a tap on a node.
func Wrap(name string, n node.Node, court Court) *Tap {
	return &Tap{name: name, inner: n, court: court}
}

// Start implements node.Node.
func (t *Tap) Start(env node.Env) {
	for _, p := range t.players {
		p.finish("its node lost power")
	}
	t.Env, t.state = env, state{}
	t.inner.Start(t)
}

// Held implements node.Holder.
func (t *Tap) Held() map[string]int {
	if holder, ok := t.inner.(node.Holder); ok {
		return holder.Held()
	}
	return nil
}

// Note implements warm.Noter.
func (t *Tap) Note(s *warm.Set) {
	warm.Span(s, &t.Env, &t.inner)
	if noter, ok := t.inner.(warm.Noter); ok {
		noter.Note(s)
	}
}

// InputOf returns what a host gives its tap for an action that is for the node itself.
func InputOf(a plan.Action) node.Input {
	switch {
	case a.Inject != nil:
		return a.Inject
	case a.Play != nil:
		return a.Play
	}
	return a.Command
}

// Handle implements node.Node.
func (t *Tap) Handle(in node.Input) {
	switch in := in.(type) {
	case *plan.Injection:
		t.inject(in)
		return
	case *plan.Playback:
		t.play(in)
		return
	case node.Association:
		if t.up == nil {
			t.up = map[node.Dial]bool{}
		}
		t.up[node.Dial{Local: in.Local, Remote: in.Remote}] = in.Up
		if p := t.playerOf(in.Local, in.Remote); p != nil {
			p.association(in.Up)
			return
		}
	case *node.Packet:
		if p := t.playerOf(in.To, in.From); p != nil {
			p.receive(in.Data)
			return
		}
	}
	t.inner.Handle(in)
}

func (t *Tap) inject(in *plan.Injection) {
	switch r := in.Route; {
	case !r.From.IsValid():
		t.inner.Handle(node.Inject{Message: in.Message})
	case r.SCTP && !t.up[node.Dial{Local: r.From, Remote: r.To}]:
		t.Env.Emit(event.Warning{Text: "nothing was injected: the association with " + in.Message.Peer + " is not up"})
	default:
		t.sendWired(in.Message, packet(r, in.Message.Data))
	}
}

func packet(r plan.Route, data []byte) *node.Packet {
	p := &node.Packet{Transport: node.UDP, From: r.From, To: r.To, Data: data}
	if r.SCTP {
		p.Transport, p.Stream, p.PPID = node.SCTP, r.Stream, r.PPID
	}
	return p
}

// idle reports whether no message needs looking at.
func (t *Tap) idle() bool { return t.rider == nil && len(t.held) == 0 && len(t.court.Wanted()) == 0 }
