// Package core is the trunking core: the MME, subscriber store and gateway of an
// EPC, and the group calls of TS 01.006. docs/trunking-nas.md gives its flows.
//
// It keeps these kinds of record:
//
//	enb         an eNB whose S1 is set up
//	connection  one UE's signalling through an enb, with its bearers
//	user        a subscriber, with what its attach left
//	site        an eNB whose T1 is set up
//	leg         one group call at one site
//	desk        a dispatcher, with its SIP lines and its seats in group calls
//	session     a private or video call, with an end for each party
package core

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"trunklab/internal/callcontrol"
	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/ident"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/sip"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// Core is a node.Node.
type Core struct {
	config plan.PDS
	// sims has each subscriber's keys and sequence number, which survive a loss of power.
	sims []security.Subscriber
	// served marks the subscribers that are attached here, or were before a restart. It survives too.
	served map[string]bool
	// records and bindings, by subscriber and by dispatcher, survive as well, and so do the groups' keys.
	keys     map[ident.GroupID]*groupKey
	records  []record
	bindings []binding
	volatile
}

// volatile is all that a restart forgets. Slices are kept wherever order reaches behaviour.
type volatile struct {
	env     node.Env
	t1      *t1ap.Codec
	control *callcontrol.Controller
	// closing is set once the core has been told to shut down.
	closing bool

	byIMSI    map[string]*user
	byTMSI    map[uint32]*user
	byAddress map[netip.Addr]*user
	// directory is by full number.
	directory    map[string]destination
	shortNumbers map[string][]destination

	// agent is nil in fail-soft.
	agent    *sip.Agent
	desks    []*desk
	seats    map[ident.GroupID][]*seat
	sessions []*session
	notifier node.Timer
	// serial numbers the short data for groups.
	serial uint16

	enbs        []*enb
	connections map[uint32]*connection
	bearers     map[uint32]*bearer

	groups map[ident.GroupID]*plan.Group
	sites  []*site
	calls  []*call
	legs   map[uint32]*leg

	// strays are the subscribers that the last restart lost.
	strays []*user

	// lastID numbers connections, legs and tunnels.
	lastID uint32
}

// New returns a core that has not been started.
func New(config plan.PDS) *Core {
	c := &Core{config: config, sims: make([]security.Subscriber, len(config.Subscribers)), served: map[string]bool{}, keys: firstKeys(config.Groups)}
	c.config.Subscribers = slices.Clone(config.Subscribers) // regrouping changes them
	c.records, c.bindings = make([]record, len(config.Subscribers)), make([]binding, len(config.Dispatchers))
	for i, s := range config.Subscribers {
		c.sims[i] = security.Subscriber{K: s.K, OPc: s.OPc}
	}
	return c
}

// Start implements node.Node.
func (c *Core) Start(env node.Env) {
	n := len(c.config.Subscribers)
	c.volatile = volatile{
		env:          env,
		control:      callcontrol.New(env, network{c}, c.config.Groups),
		byIMSI:       make(map[string]*user, n),
		byTMSI:       map[uint32]*user{},
		byAddress:    make(map[netip.Addr]*user, n),
		directory:    make(map[string]destination, n),
		shortNumbers: map[string][]destination{},
		seats:        map[ident.GroupID][]*seat{},
		notifier:     env.NewTimer(c.notifyAll),
		connections:  map[uint32]*connection{},
		bearers:      map[uint32]*bearer{},
		legs:         map[uint32]*leg{},
		// Numbers from before a restart are then unlikely to mean anything.
		lastID: env.Rand().Uint32N(1<<15) << 16,
	}
	c.control.Policy, c.control.Timers, c.serial = c.config.Priorities, c.config.Timers, uint16(c.lastID>>16)
	c.groups = make(map[ident.GroupID]*plan.Group, len(c.config.Groups))
	for i := range c.config.Groups {
		c.groups[c.config.Groups[i].ID] = &c.config.Groups[i]
		c.list(destination{group: &c.config.Groups[i]})
	}
	for i := range c.config.Subscribers {
		c.addUser(&c.config.Subscribers[i], &c.sims[i], &c.records[i])
	}
	for _, g := range c.config.Groups {
		c.renewKey(g.ID) // a restart has ended the call that it waited for
	}
	if c.config.TUN {
		env.Send(Interface(c.config))
	}
	env.Send(node.Listen{Transport: node.UDP, Local: c.local(gtpu.Port)})
	env.Send(node.Listen{Transport: node.SCTP, Local: c.local(s1ap.Port)})
	c.openSIP()
	var err error
	if c.t1, err = t1ap.NewCodec(c.config.T1.ProcedureCodes, c.config.T1.IEIDs); err != nil {
		c.warn("T1 stays closed: %v", err)
		return
	}
	env.Send(node.Listen{Transport: node.SCTP, Local: c.local(c.config.T1.Port)})
}

// Handle implements node.Node.
func (c *Core) Handle(in node.Input) {
	switch in := in.(type) {
	case *node.Packet:
		switch port := in.To.Port(); {
		case in.Transport == node.UDP && port == gtpu.Port:
			c.receiveGTP(in)
		case in.Transport == node.UDP && port == sip.Port && c.agent != nil:
			c.agent.Receive(in)
		case in.Transport == node.UDP && (port == voice.Port || port == video.Port):
			c.receiveRTP(in, port == video.Port)
		case in.Transport == node.SCTP && port == s1ap.Port:
			c.receiveS1(in)
		case in.Transport == node.SCTP && port == c.config.T1.Port && c.t1 != nil:
			c.receiveT1(in)
		}
	case node.Association:
		// Whether it went down or came up anew, the peer has to set up again.
		if in.Local.Port() == s1ap.Port {
			c.dropENB(c.enbAt(in.Remote))
		} else {
			c.dropSite(c.siteAt(in.Remote))
		}
	case node.SendTraffic:
		c.sendTraffic(in)
	case node.IPPacket:
		c.fromApplications(in)
	case node.Inject:
		c.inject(in.Message)
	case node.Reset:
		c.resetSites(in.Group)
	case node.Configure:
		c.configure(in)
	case node.Shutdown:
		c.shutDown()
	}
}

// Held implements node.Holder.
func (c *Core) Held() map[string]int {
	return map[string]int{"connections": len(c.connections), "bearers": len(c.bearers), "calls": len(c.calls), "legs": len(c.legs), "sessions": len(c.sessions)}
}

func (c *Core) timer(t *timers.Timer) time.Duration { return c.config.Timers.Of(t) }

func (c *Core) local(port uint16) netip.AddrPort { return netip.AddrPortFrom(c.config.Address, port) }

// newID returns a number that is not zero, and not a key of inUse.
func newID[T any](c *Core, inUse map[uint32]*T) uint32 {
	for {
		if c.lastID++; c.lastID != 0 && inUse[c.lastID] == nil {
			return c.lastID
		}
	}
}

// commonStream carries the signalling that belongs to no UE or group (TS 36.412, 7).
const commonStream = 0

// streamFor returns one of the other streams, always the same for a key.
func streamFor(key uint64) uint16 { return 1 + uint16(key%(node.Streams-1)) }

// serves reports whether a PLMN Identity of S1AP or T1AP is the core's.
func (c *Core) serves(plmn []byte) bool {
	p, err := ident.PLMNFromS1AP(plmn)
	return err == nil && p == c.config.PLMN
}

func (c *Core) warn(format string, args ...any) {
	c.env.Emit(event.Warning{Text: fmt.Sprintf(format, args...)})
}

func (c *Core) badPDU(protocol string, data []byte, err error) {
	c.env.Emit(event.BadPDU{Protocol: protocol, Cause: err.Error(), Data: data})
}

func (c *Core) discard(packets int, cause string) {
	if packets > 0 {
		c.env.Emit(event.Discarded{Packets: packets, Cause: cause})
	}
}
