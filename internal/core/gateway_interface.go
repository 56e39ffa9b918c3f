package core

import (
	"errors"
	"net/netip"

	"trunklab/internal/gtpu"
	"trunklab/internal/inet"
	"trunklab/internal/nas"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/traffic"
)

// Interface returns the gateway's interface to applications (SGi). Its IPv4
// route is the narrowest that covers every subscriber.
func Interface(config plan.PDS) node.Interface {
	own := netip.PrefixFrom(config.Gateway, config.Gateway.BitLen())
	pool := own
	for _, s := range config.Subscribers {
		for pool.Bits() > 0 && !pool.Contains(s.Address) {
			pool = netip.PrefixFrom(config.Gateway, pool.Bits()-1)
		}
	}
	return node.Interface{
		Addresses: []netip.Prefix{own, netip.PrefixFrom(inet.IPv6(config.Gateway), inet.PrefixBits)},
		Routes:    []netip.Prefix{pool.Masked(), inet.Network6()},
		MTU:       gtpu.MTU,
	}
}

// offerIPv6 makes a default bearer dual-stack (TS 23.401, 5.3.1.2.2). The prefix
// follows as soon as the bearer is up (TS 29.061, 11.2.1.3.2).
func (c *Core) offerIPv6(u *user, activate *nas.ActivateDefaultEPSBearerContextRequest) {
	id := inet.InterfaceID(inet.IPv6(u.Address))
	activate.InterfaceID, u.ipv6 = id[:], true
	c.advertise(u)
}

func (c *Core) advertise(u *user) {
	router := inet.LinkLocal(inet.InterfaceID(inet.IPv6(u.Address).Next())) // any identifier but the UE's
	c.deliver(u, inet.Advertisement(router, netip.PrefixFrom(inet.IPv6(u.Address), inet.PrefixBits), gtpu.MTU))
}

func (c *Core) sendTraffic(flow node.SendTraffic) {
	from := c.config.Gateway
	if flow.To.Is6() {
		from = inet.IPv6(from)
	}
	traffic.Start(c.env, from, flow, c.route)
}

func (c *Core) fromApplications(packet []byte) {
	switch from, to, err := inet.Addresses(packet); {
	case err != nil:
		c.badPDU("ip", packet, err)
	case inet.StaysOnLink(from, to):
	case inet.Owner(to) == c.config.Gateway: // it would only come back
		c.discard(1, "there is no route to "+to.String())
	default:
		c.route(packet)
	}
}

func (c *Core) toApplications(packet []byte) {
	switch err := traffic.Deliver(c.env, packet, c.config.TUN, c.route); {
	case errors.Is(err, traffic.ErrNoApplication):
		c.discard(1, "the gateway has no service for it")
	case err != nil:
		c.badPDU("ip", packet, err)
	}
}
