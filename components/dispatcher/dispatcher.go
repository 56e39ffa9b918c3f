// Package dispatcher is a dispatch console: a SIP user agent on the wired network
// that speaks the profile of docs/sip.md to its PDS. It answers every call at once.
package dispatcher

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/media"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/sds"
	"trunklab/internal/sip"
	"trunklab/internal/timers"
)

// New returns a dispatcher that has not been started.
func New(config plan.Dispatcher) node.Node { return &console{Dispatcher: config} }

type console struct {
	plan.Dispatcher
	env     node.Env
	agent   *sip.Agent
	devices *media.Devices
	texts   *sds.Terminal
	// registrar has the registrations, and messages the commands and short data, each in order.
	registrar, messages *sip.Dialog
	renewal             node.Timer
	wanted, registered  bool
	// deferred are the commands that wait, while patience runs, for the registration under way.
	deferred []node.Input
	patience node.Timer

	lines         []*line
	lastPort      uint16
	key           key
	subscriptions []*subscription
}

func (c *console) Start(env node.Env) {
	*c = console{Dispatcher: c.Dispatcher, env: env, agent: sip.NewAgent(env, c.Address), devices: media.New(env, c.Record), wanted: true}
	c.agent.Password, c.agent.Handle = cmp.Or(c.ConsolePassword, c.Password), c.request
	c.texts = sds.NewTerminal(env, c.sendShortData)
	c.texts.Number, c.texts.Timers, c.agent.Timers = c.Number, c.Timers, c.Timers
	c.registrar, c.messages = c.agent.Dial(c.core(), c.Number, c.Number, "sip:"+c.Core.String()), c.dial("pds")
	c.renewal, c.patience = env.NewTimer(c.register), env.NewTimer(c.resume)
	c.patience.After(c.Timers.Of(timers.DispatcherWait))
	c.renewal.After(0)
}

func (c *console) core() netip.AddrPort { return netip.AddrPortFrom(c.Core, sip.Port) }

func (c *console) dial(number string) *sip.Dialog {
	return c.agent.Dial(c.core(), c.Number, number, "")
}

func (c *console) Handle(in node.Input) {
	switch p, ok := in.(*node.Packet); {
	case !ok && c.patience.Running():
		c.deferred = append(c.deferred, in)
	case !ok:
		c.command(in)
	case p.From.Addr() != c.Core:
	case p.To.Port() == sip.Port:
		c.agent.Receive(p)
	default:
		c.receiveMedia(p)
	}
}

// resume obeys the commands that waited. One of them may make the rest wait again.
func (c *console) resume() {
	c.patience.Stop()
	deferred := c.deferred
	c.deferred = nil
	for _, in := range deferred {
		c.Handle(in)
	}
}

// command first hangs up the calls whose time is over at this instant, so that it finds their parties free.
func (c *console) command(in node.Input) {
	c.hangUp(func(l *line) bool { return l.hold.Running() && l.until <= c.env.Now() })
	switch in := in.(type) {
	case node.PressKey:
		c.pressKey(in)
	case node.ReleaseKey:
		c.releaseKey(in)
	case node.Call:
		c.call(in)
	case node.PrivateKey:
		c.privateKey(in.Down)
	case node.HangUp:
		c.hangUp(func(l *line) bool { return l.group == "" || l.lasting })
	case node.SendText:
		c.texts.Send(in)
	case node.ReadTexts:
		c.texts.Read()
	case node.Order:
		c.order(in)
	case node.Subscribe:
		c.subscribe(in)
	case node.Register:
		c.setWanted(in.On)
	case node.Shutdown:
		c.setWanted(false)
	}
}

// Held implements node.Holder.
func (c *console) Held() map[string]int { return map[string]int{"lines": len(c.lines)} }

func (c *console) setWanted(on bool) {
	if c.wanted = on; !on {
		c.hangUp(func(*line) bool { return true })
		for _, s := range slices.Clone(c.subscriptions) {
			c.unsubscribe(s)
		}
	} else if !c.registered {
		c.patience.After(c.Timers.Of(timers.DispatcherWait))
	}
	c.register()
}

// expiry is what a registration or a subscription is asked for. It is renewed at half of it.
func (c *console) expiry() time.Duration { return c.Timers.Of(timers.SIPExpires) }

func seconds(d time.Duration) string { return fmt.Sprint(int(d / time.Second)) }

// register is TS 01.006, 9.1.2.5.2 and RFC 3261, 10.2.
func (c *console) register() {
	period := c.expiry()
	if c.renewal.Stop(); !c.wanted {
		period = 0
	}
	for _, l := range c.lines {
		if l.up() { // a core that has lost the call answers 481, which ends it
			l.dialog.Request(sip.Info, sip.Content{}, nil)
		}
	}
	c.registrar.Request(sip.Register, sip.Fields("Expires", seconds(period)), func(m *sip.Message) {
		if m.Status < 200 {
			return
		}
		now, cause := m.Status < 300 && period > 0, trunking.CauseNormal.String()
		if m.Status >= 300 {
			cause = cmp.Or(m.Token(sip.CauseField), m.Cause().String())
			c.env.Emit(event.Refused{Service: "registration", Cause: cause})
		}
		if now && !c.registered {
			c.env.Emit(event.Registered{Number: c.Number})
		} else if !now && c.registered {
			c.env.Emit(event.Deregistered{Cause: cause})
		}
		if c.registered = now; now && c.wanted {
			c.renewal.After(c.expiry() / 2)
		} else if m.Status >= 300 && c.wanted {
			c.renewal.After(c.Timers.Of(timers.DispatcherRetry))
		}
		c.resume()
	})
}

// request takes one of the core's that is outside a dialog.
func (c *console) request(r *sip.Request) {
	switch {
	case !c.wanted:
		r.Refuse(trunking.CauseUnreachable)
	case r.Method == sip.Invite:
		c.invited(r)
	case r.Method != sip.Instant:
		r.Respond(405, sip.Content{})
	case r.Token("Content-Type") != sip.SDSType:
		r.Respond(415, sip.Fields("Accept", sip.SDSType))
	default:
		r.Respond(200, sip.Content{})
		c.texts.Receive([]byte(r.Body))
	}
}

// sendShortData leaves a refusal to the terminal, as the acknowledgement that the core would have sent.
func (c *console) sendShortData(p sds.PDU) {
	c.messages.Request(sip.Instant, sip.Body(sip.SDSType, string(p.Encode())), func(m *sip.Message) {
		if m.Status >= 300 && m.Status != 408 && p.IsRequest() {
			c.texts.Receive(p.Ack(sds.IllegalOriginator).Encode())
		}
	})
}

func (c *console) order(o node.Order) {
	c.dial(o.Target).Request(sip.Instant, sip.Fields(sip.CommandField, o.Action, sip.GroupField, string(o.Group)), c.unlessRefused(o.Action, o.Target))
}

// unlessRefused returns a receiver of responses that reports only a refusal.
func (c *console) unlessRefused(service, peer string) func(*sip.Message) {
	return func(m *sip.Message) {
		if m.Status >= 300 {
			c.env.Emit(event.Refused{Service: service, Peer: peer, Cause: m.Cause().String()})
		}
	}
}
