package sip

import (
	"cmp"
	"fmt"
	"net/netip"

	"trunklab/internal/nas/trunking"
)

// Dialog is a call or a subscription, or just the requests that share a Call-ID.
// Its requests go one at a time, so that loss cannot reorder them.
type Dialog struct {
	// Handle is given the peer's requests but BYE, and must answer them.
	Handle func(*Request)
	// Ended is told of the request or response by which the peer ended the dialog, unless it is closed.
	Ended func(*Message)

	agent *Agent
	peer  netip.AddrPort
	user  string
	// local and remote are the values of From and To, and target is the Request-URI.
	local, remote, target string
	callID, tag           string
	cseq, peerCSeq        uint32

	// incoming or outgoing is the INVITE that began a call.
	incoming *Request
	outgoing *client
	// proceeding is set once outgoing may be cancelled (9.1), and confirmed once it is accepted.
	proceeding, confirmed, closed bool
	farewell                      Content
	queue                         []func()
}

// Dial returns a dialog from one user to another, who is at peer. A target replaces the Request-URI.
func (a *Agent) Dial(peer netip.AddrPort, from, to, target string) *Dialog {
	d := &Dialog{agent: a, peer: peer, user: from, callID: a.token(), tag: a.token()}
	uri := fmt.Sprintf("sip:%s@%v", to, peer.Addr())
	d.local, d.remote = fmt.Sprintf("<sip:%s@%v>;tag=%s", from, a.address(peer).Addr(), d.tag), "<"+uri+">"
	d.target = cmp.Or(target, uri)
	return d
}

// Dialog returns the dialog that answering the request begins.
func (r *Request) Dialog() *Dialog {
	d := &Dialog{
		agent: r.agent, peer: r.Source, user: r.User, callID: r.callID, tag: r.tag, peerCSeq: r.cseq,
		local: r.Get("To") + ";tag=" + r.tag, remote: r.Get("From"), target: cmp.Or(r.contact, fmt.Sprintf("sip:%v", r.Source)),
	}
	if r.dialog, r.agent.dialogs[d.callID+d.tag] = d, d; r.Method == Invite {
		d.incoming = r
	}
	return d
}

func (d *Dialog) contact() string {
	if d.user == "" {
		return fmt.Sprintf("<sip:%v>", d.agent.address(d.peer))
	}
	return fmt.Sprintf("<sip:%s@%v>", d.user, d.agent.address(d.peer))
}

// Request sends a request. done, unless nil, is given each response while the dialog is open.
func (d *Dialog) Request(method string, content Content, done func(*Message)) {
	if method == Invite || method == Subscribe {
		d.agent.dialogs[d.callID+d.tag] = d
	}
	if d.queue = append(d.queue, func() { d.transmit(method, content, done, true) }); len(d.queue) == 1 {
		d.queue[0]()
	}
}

func (d *Dialog) transmit(method string, content Content, done func(*Message), first bool) {
	a := d.agent
	d.cseq++
	m := &Message{Method: method, URI: d.target, branch: "z9hG4bK" + a.token(), cseq: d.cseq}
	m.Content = Fields(
		"Via", fmt.Sprintf("SIP/2.0/UDP %v;rport;branch=%s", a.address(d.peer), m.branch), "Max-Forwards", "70",
		"From", d.local, "To", d.remote, "Call-ID", d.callID, "CSeq", fmt.Sprint(d.cseq, " ", method),
	)
	if method == Invite || method == Register || method == Subscribe || method == Notify {
		m.Content = m.With("Contact", d.contact())
	}
	m.Headers, m.Body = append(m.Headers, content.Headers...), content.Body
	c := a.start(d.peer, m, func(answer *Message) {
		if proof := a.credentials(d.user, m, answer); proof != "" && first && !d.closed {
			d.transmit(method, content.With("Authorization", proof), done, false)
		} else {
			d.response(answer, done)
		}
	})
	if method == Invite {
		d.outgoing, d.proceeding = c, false
	}
}

func (d *Dialog) response(m *Message, done func(*Message)) {
	begins := m.Method == Invite || m.Method == Subscribe
	if begins && m.Status >= 200 && m.Status < 300 && !d.confirmed {
		d.confirmed, d.remote, d.target = true, m.Get("To"), cmp.Or(m.contact, d.target)
		if d.closed && m.Method == Invite { // the answer crossed the CANCEL
			d.Request(bye, d.farewell, nil)
		}
	}
	if m.Method == Invite && m.Status < 200 && !d.proceeding {
		if d.proceeding = true; d.closed {
			d.cancel()
		}
	}
	if m.Status >= 200 {
		if d.queue = d.queue[1:]; len(d.queue) > 0 {
			d.queue[0]()
		}
	}
	if done != nil && !d.closed {
		done(m)
	}
	if d.agent.dialogs[d.callID+d.tag] == d && (m.Status == 408 || m.Status == 481 || begins && m.Status >= 300) { // 12.2.1.2
		d.ended(m)
	}
}

func (d *Dialog) cancel() {
	m := d.outgoing.companion(cancel, d.outgoing.request.Get("To"))
	m.Headers = append(m.Headers, d.farewell.Headers...)
	d.agent.start(d.peer, m, func(*Message) {})
}

func (d *Dialog) receive(r *Request) {
	r.dialog = d
	switch {
	case r.cseq < d.peerCSeq: // 12.2.2
		r.Respond(500, Content{})
		return
	case r.Method == bye:
		if r.Respond(200, Content{}); d.incoming != nil {
			d.incoming.Respond(487, Content{})
		}
		d.ended(r.Message)
	case d.Handle != nil:
		d.Handle(r)
	default:
		r.Respond(405, Content{})
	}
	d.peerCSeq = r.cseq
}

func (d *Dialog) ended(by *Message) {
	if d.closed {
		return
	}
	if d.Close(); d.Ended != nil {
		d.Ended(by)
	}
}

// Close forgets the dialog without a word. Requests that wait are still sent.
func (d *Dialog) Close() {
	d.closed = true
	delete(d.agent.dialogs, d.callID+d.tag)
}

// HangUp ends a call in whichever way its state needs, and closes the dialog.
func (d *Dialog) HangUp(cause trunking.Cause) {
	if d.closed {
		return
	}
	d.Close()
	d.farewell = Fields(CauseField, cause.String())
	switch {
	case d.incoming != nil && !d.incoming.answered():
		d.incoming.Refuse(cause)
	case d.incoming != nil || d.confirmed:
		d.Request(bye, d.farewell, nil)
	case d.proceeding:
		d.cancel()
	}
}
