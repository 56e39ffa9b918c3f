package core

import (
	"net/netip"
	"slices"
	"strconv"
	"time"

	"trunklab/internal/callcontrol"
	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/sds"
	"trunklab/internal/sip"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// longestExpiry, in seconds, bounds a registration or a subscription.
const longestExpiry = 3600

// binding is where a dispatcher is registered. It survives a restart.
type binding struct {
	source          netip.AddrPort
	contact, callID string
	until           time.Duration
}

// desk is a dispatcher.
type desk struct {
	*plan.Dispatcher
	party
	*binding
	expiry node.Timer

	lines         []*line
	subscriptions []*subscription
	// texts carries its short data in order.
	texts *sip.Dialog
	// seat is the one with the dispatcher's only press.
	seat    *seat
	presses uint8
}

func (d *desk) bound() bool { return d.source.IsValid() }

// commands reports whether a user or a group is in the dispatcher's scope (TS 01.006, table 34).
func (d *desk) commands(to destination) bool {
	inScope := func(g ident.GroupID) bool { return slices.Contains(d.Scope, g) }
	switch {
	case !d.Shares(to.profile()):
		return false
	case len(d.Scope) == 0:
		return true
	case to.group != nil:
		return inScope(to.group.ID)
	}
	return to.party.ue == nil || slices.ContainsFunc(to.party.ue.Groups, inScope)
}

func (c *Core) openSIP() {
	if c.config.Isolated {
		return
	}
	c.agent = sip.NewAgent(c.env, c.config.Address)
	c.agent.Handle, c.agent.Timers = c.sipRequest, c.config.Timers
	c.agent.Public = func(peer netip.AddrPort) netip.AddrPort { return c.public(peer, sip.Port) }
	for _, port := range []uint16{voice.Port, video.Port} {
		c.env.Send(node.Listen{Transport: node.UDP, Local: c.local(port)})
	}
	for i := range c.config.Dispatchers {
		d := &desk{Dispatcher: &c.config.Dispatchers[i], binding: &c.bindings[i]}
		d.party = party{profile: &d.Profile, desk: d, member: callcontrol.User{
			Number: d.Number, Priority: d.Priority, OrganisationPriority: d.OrganisationPriority,
		}}
		for j := range c.config.Groups {
			if g := &c.config.Groups[j]; d.commands(destination{group: g}) {
				d.member.Groups = append(d.member.Groups, g.ID)
			}
		}
		if d.expiry = c.env.NewTimer(func() { c.unbindDesk(d) }); d.bound() {
			d.expiry.At(d.until)
			c.env.Emit(event.DispatcherBound{Number: d.Number, Registered: true})
		}
		c.desks = append(c.desks, d)
		c.list(destination{party: &d.party})
	}
}

// public returns the address at which a peer reaches one of the core's ports. What
// comes through a published port has a source on the host, or the core's own address.
func (c *Core) public(peer netip.AddrPort, port uint16) netip.AddrPort {
	inside := slices.ContainsFunc(c.desks, func(d *desk) bool { return !d.External && d.Address == peer.Addr() })
	switch host, published := c.config.Public[port]; {
	case inside || !published:
		return c.local(port)
	case host.Addr().IsUnspecified():
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), host.Port())
	default:
		return host
	}
}

// sipRequest takes a request outside a dialog. One from where its sender registered needs no credentials.
func (c *Core) sipRequest(r *sip.Request) {
	const allowed = "REGISTER, INVITE, ACK, CANCEL, BYE, INFO, MESSAGE, SUBSCRIBE, OPTIONS"
	handle := map[string]func(*desk, *sip.Request){
		sip.Register: c.registerDesk, sip.Invite: c.invited, sip.Instant: c.deskMessage, sip.Subscribe: c.subscribe,
	}[r.Method]
	d, password := (*desk)(nil), ""
	if p := c.directory[r.From].party; p != nil && p.desk != nil {
		d, password = p.desk, p.desk.Password
	}
	switch {
	case c.closing:
		r.Respond(503, sip.Content{})
	case r.Method == sip.Options:
		r.Respond(200, sip.Fields("Allow", allowed))
	case handle == nil:
		r.Respond(405, sip.Fields("Allow", allowed))
	case d != nil && r.Method != sip.Register && d.source == r.Source || r.Authenticate(password): // TS 01.006, 9.1.2.5.6
		handle(d, r)
	}
}

func expiryOf(r *sip.Request) int {
	if r.Expires < 0 {
		return longestExpiry
	}
	return min(r.Expires, longestExpiry)
}

// registerDesk keeps one binding, the latest. A new Call-ID shows that the dispatcher has restarted.
func (c *Core) registerDesk(d *desk, r *sip.Request) {
	seconds, callID := expiryOf(r), r.Get("Call-ID")
	if r.Respond(200, r.Binding(seconds)); r.Contact() == "" {
		return // a query (RFC 3261, 10.2.3)
	}
	if seconds == 0 || d.source != r.Source || d.callID != callID {
		c.unbindDesk(d)
	}
	if seconds == 0 {
		return
	}
	known := d.bound()
	*d.binding = binding{source: r.Source, contact: r.Contact(), callID: callID, until: c.env.Now() + time.Duration(seconds)*time.Second}
	if d.expiry.At(d.until); known {
		return
	}
	c.env.Emit(event.DispatcherBound{Number: d.Number, Registered: true})
	c.changed()
	for _, k := range c.calls {
		c.inviteDesk(d, k)
	}
}

func (c *Core) unbindDesk(d *desk) {
	if !d.bound() {
		return
	}
	c.withdraw(&d.party, trunking.CauseUnreachable)
	for len(d.lines) > 0 {
		c.closeSeat(d.lines[0].seat, trunking.CauseNotRegistered)
	}
	for len(d.subscriptions) > 0 {
		c.unsubscribe(d.subscriptions[0])
	}
	*d.binding, d.texts = binding{}, nil
	d.expiry.Stop()
	c.env.Emit(event.DispatcherBound{Number: d.Number})
}

// deskMessage takes a command, a PDU of short data, or from an ordinary client a text or a status.
func (c *Core) deskMessage(d *desk, r *sip.Request) {
	p := sds.PDU{Type: sds.ShortMsg, Called: r.User, Protocol: sds.ProtocolText}
	cause := granted
	switch kind := r.Token("Content-Type"); {
	case r.Get(sip.CommandField) != "":
		cause = c.order(d, r.Token(sip.CommandField), r.User, r.Token(sip.GroupField))
	case r.Get(sip.StatusField) != "":
		if status, err := strconv.ParseUint(r.Token(sip.StatusField), 10, 16); err != nil || sds.Reserved(uint16(status)) {
			cause = trunking.CauseInvalid
		} else {
			_, cause = c.routeShortData(&d.party, sds.PDU{Type: sds.Status, Called: r.User, Status: uint16(status)})
		}
	case kind == sip.SDSType && d.bound():
		c.shortData(&d.party, []byte(r.Body))
	case kind == sip.SDSType:
		cause = trunking.CauseNotRegistered
	case kind == sip.TextType:
		var err error
		if p.Data, err = (sds.Text{Coding: sds.UTF8, Body: r.Body}).Encode(); err != nil {
			r.Respond(413, sip.Fields("Warning", "399 trunklab "+strconv.Quote(err.Error())))
			return
		}
		_, cause = c.routeShortData(&d.party, p)
	default:
		r.Respond(415, sip.Fields("Accept", sip.SDSType+", "+sip.TextType))
		return
	}
	if cause != granted {
		r.Refuse(cause)
	}
	r.Respond(202, sip.Content{})
}

// textDesk sends a PDU to a dispatcher. An external one gets plain text, and its answer is the acknowledgement.
func (c *Core) textDesk(d *desk, p sds.PDU) {
	if !d.External {
		if d.texts == nil {
			d.texts = c.agent.Dial(d.source, "pds", d.Number, d.contact)
		}
		d.texts.Request(sip.Instant, sip.Body(sip.SDSType, string(p.Encode())), nil)
		return
	}
	text, err := sds.DecodeText(p.Data)
	content := sip.Body(sip.TextType+";charset=UTF-8", text.Body)
	if p.Type == sds.Status {
		status := strconv.Itoa(int(p.Status))
		content = sip.Body(sip.TextType, "status "+status).With(sip.StatusField, status)
	} else if p.Type != sds.ShortMsg || err != nil {
		return
	}
	if p.Mode == sds.PointToMultipoint {
		content = content.With(sip.GroupField, p.Called)
	}
	c.agent.Dial(d.source, p.Calling, d.Number, d.contact).Request(sip.Instant, content, func(m *sip.Message) {
		cause := sds.Accept
		if m.Status >= 300 {
			cause = sds.NetworkFailure
		}
		if m.Status >= 200 && p.Mode == sds.PointToPoint {
			c.routeShortData(&d.party, p.Ack(cause))
		}
	})
}
