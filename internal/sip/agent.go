package sip

import (
	"bytes"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/timers"
)

// mostRequests bounds the server transactions.
const mostRequests = 1 << 14

// Agent sends and receives for one node. Whatever a message's own addresses
// say, answers go to where it came from (RFC 3581).
type Agent struct {
	// Handle is given each request outside a dialog, and must see to its final answer.
	Handle func(*Request)
	// Password, if set, answers challenges.
	Password string
	Timers   timers.Set
	// Public, if set, returns the address at which a peer reaches the agent.
	Public func(peer netip.AddrPort) netip.AddrPort

	env     node.Env
	local   netip.AddrPort
	clients map[string]*client
	servers map[string]*Request
	// dialogs is by Call-ID and local tag, and unacknowledged by Call-ID and CSeq.
	dialogs        map[string]*Dialog
	unacknowledged map[string]*Request
	nonces         []string
}

// NewAgent opens the SIP port of an address.
func NewAgent(env node.Env, address netip.Addr) *Agent {
	a := &Agent{
		env: env, local: netip.AddrPortFrom(address, Port), clients: map[string]*client{},
		servers: map[string]*Request{}, dialogs: map[string]*Dialog{}, unacknowledged: map[string]*Request{},
	}
	env.Send(node.Listen{Transport: node.UDP, Local: a.local})
	return a
}

// timeout is timers B, F, H and J of RFC 3261, table 4.
func (a *Agent) timeout() time.Duration { return 64 * a.Timers.Of(timers.SIPT1) }

func (a *Agent) token() string { return fmt.Sprintf("%016x", a.env.Rand().Uint64()) }

func (a *Agent) address(peer netip.AddrPort) netip.AddrPort {
	if a.Public != nil {
		return a.Public(peer)
	}
	return a.local
}

func (a *Agent) send(to netip.AddrPort, m *Message, repeat bool) {
	data := m.encode()
	a.env.Emit(event.Message{Protocol: "sip", Name: m.name(), Peer: to.Addr().String(), Repeat: repeat, Data: data})
	a.env.Send(&node.Packet{Transport: node.UDP, From: a.local, To: to, Data: data})
}

// repeat sends a message again at doubling intervals, of at most longest, until the timer is stopped.
func (a *Agent) repeat(to netip.AddrPort, m *Message, longest time.Duration) (timer node.Timer) {
	interval := a.Timers.Of(timers.SIPT1)
	timer = a.env.NewTimer(func() {
		interval = min(2*interval, longest)
		timer.After(interval)
		a.send(to, m, true)
	})
	timer.After(interval)
	return timer
}

// Receive takes a datagram for the SIP port.
func (a *Agent) Receive(p *node.Packet) {
	if len(bytes.Trim(p.Data, "\r\n\x00")) == 0 {
		return // a keep-alive
	}
	switch m, err := Parse(p.Data); {
	case err != nil:
		a.env.Emit(event.BadPDU{Protocol: "sip", Cause: err.Error(), Data: p.Data})
	case m.Status == 0:
		a.request(&Request{Message: m, Source: p.From, agent: a})
	case a.clients[m.branch+m.Method] != nil:
		a.clients[m.branch+m.Method].receive(m)
	}
}

// Request is a request that has arrived: a server transaction (17.2).
type Request struct {
	*Message
	Source netip.AddrPort

	agent  *Agent
	tag    string
	answer *Message
	dialog *Dialog
	// again repeats the final answer to an INVITE.
	again node.Timer
}

func (r *Request) key(method string) string {
	return fmt.Sprint(r.Source, " ", r.branch, " ", r.callID, " ", r.cseq, method)
}

func (r *Request) ackKey() string { return fmt.Sprint(r.callID, " ", r.cseq) }

func (r *Request) answered() bool { return r.answer != nil && r.answer.Status >= 200 }

func (a *Agent) request(r *Request) {
	if r.Method == ack {
		if invite := a.unacknowledged[r.ackKey()]; invite != nil {
			invite.again.Stop()
			delete(a.unacknowledged, r.ackKey())
		}
		return
	}
	if old := a.servers[r.key(r.Method)]; old != nil {
		if old.answer != nil {
			a.send(r.Source, old.answer, true)
		}
		return
	}
	if r.tag = a.token(); len(a.servers) >= mostRequests {
		a.send(r.Source, r.response(503, Content{}), false)
		return
	}
	a.servers[r.key(r.Method)] = r
	switch d, invite := a.dialogs[r.callID+r.toTag], a.servers[r.key(Invite)]; {
	case r.Method == cancel && invite != nil: // 9.2
		r.tag = invite.tag
		if r.Respond(200, Content{}); !invite.answered() && invite.dialog != nil {
			invite.Respond(487, Content{})
			invite.dialog.ended(r.Message)
		}
	case r.Method == cancel || r.toTag != "" && d == nil:
		r.Respond(481, Content{})
	case r.toTag != "":
		d.receive(r)
	default:
		a.Handle(r)
	}
	if r.answer == nil && r.Method == Invite {
		r.Respond(100, Content{})
	}
}

func (r *Request) response(status int, content Content) *Message {
	m := &Message{Method: r.Method, Status: status, Content: Content{Body: content.Body}}
	for _, h := range r.Headers {
		switch name := strings.ToLower(h.Name); name {
		case "via", "from", "to", "call-id", "cseq": // 8.2.6.2
			if name == "to" && r.toTag == "" && status > 100 {
				h.Value += ";tag=" + r.tag
			}
			m.Headers = append(m.Headers, h)
		}
	}
	if r.dialog != nil && status > 100 && status < 300 && (r.Method == Invite || r.Method == Subscribe) {
		content = content.With("Contact", r.dialog.contact())
	}
	m.Headers = append(m.Headers, content.Headers...)
	return m
}

// Respond answers the request, unless it has had its final answer.
func (r *Request) Respond(status int, content Content) {
	if r.answered() {
		return
	}
	a := r.agent
	r.answer = r.response(status, content)
	if a.send(r.Source, r.answer, false); status < 200 {
		return
	}
	if r.Method == Invite {
		r.again, a.unacknowledged[r.ackKey()] = a.repeat(r.Source, r.answer, a.Timers.Of(timers.SIPT2)), r
	}
	a.env.NewTimer(func() {
		delete(a.servers, r.key(r.Method))
		if r.again == nil || !r.again.Running() {
			return
		}
		r.again.Stop()
		delete(a.unacknowledged, r.ackKey())
		if d := r.dialog; d != nil && status < 300 && !d.closed { // 13.3.1.4
			d.Request(bye, Content{}, nil)
			d.ended(&Message{Status: 408})
		}
	}).After(a.timeout())
}

// Binding returns the fields with which a registrar accepts the request for some seconds (10.3).
func (r *Request) Binding(seconds int) Content {
	if seconds == 0 || r.contact == "" {
		return Fields("Expires", fmt.Sprint(seconds))
	}
	return Fields("Contact", fmt.Sprintf("<%s>;expires=%d", r.contact, seconds), "Expires", fmt.Sprint(seconds))
}

// Contact returns the URI at which the sender wants to be reached, or "".
func (r *Request) Contact() string { return r.contact }

// client is a client transaction (17.1).
type client struct {
	agent   *Agent
	peer    netip.AddrPort
	request *Message
	// done is given each response, and one of status 408 if none is final in time.
	done         func(*Message)
	again, limit node.Timer
	// ack answers the repetitions of an INVITE's final response.
	ack   *Message
	final bool
}

func (a *Agent) start(peer netip.AddrPort, m *Message, done func(*Message)) *client {
	c, longest := &client{agent: a, peer: peer, request: m, done: done}, a.Timers.Of(timers.SIPT2)
	if m.Method == Invite {
		longest = a.timeout()
	}
	a.clients[m.branch+m.Method] = c
	a.send(peer, m, false)
	c.again = a.repeat(peer, m, longest)
	c.limit = a.env.NewTimer(func() {
		c.again.Stop()
		if delete(a.clients, m.branch+m.Method); !c.final {
			done(&Message{Method: m.Method, Status: 408})
		}
	})
	c.limit.After(a.timeout())
	return c
}

func (c *client) receive(m *Message) {
	invite := c.request.Method == Invite
	switch {
	case c.final:
		if c.ack != nil && m.Status >= 200 {
			c.agent.send(c.peer, c.ack, true)
		}
		return
	case invite:
		c.again.Stop()
		c.limit.After(2 * c.agent.timeout())
	case m.Status >= 200:
		c.again.Stop()
		c.limit.After(0)
	}
	if c.final = m.Status >= 200; c.final && invite {
		c.ack = c.companion(ack, m.Get("To"))
		if m.Status < 300 { // 13.2.2.4: a transaction of its own
			c.ack.Headers[0].Value += "a"
			if m.contact != "" {
				c.ack.URI = m.contact
			}
		}
		c.agent.send(c.peer, c.ack, false)
	}
	c.done(m)
}

// companion returns the ACK or CANCEL of an INVITE (9.1, 17.1.1.3).
func (c *client) companion(method, to string) *Message {
	r := c.request
	return &Message{Method: method, URI: r.URI, branch: r.branch, Content: Fields(
		"Via", r.Get("Via"), "Max-Forwards", "70", "From", r.Get("From"), "To", to, "Call-ID", r.Get("Call-ID"), "CSeq", fmt.Sprint(r.cseq, " ", method),
	)}
}
