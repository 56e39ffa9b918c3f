package upper

import (
	"errors"
	"net/netip"

	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/inet"
	"trunklab/internal/nas"
	"trunklab/internal/node"
	"trunklab/internal/timers"
	"trunklab/internal/traffic"
)

// maxSolicitations is MAX_RTR_SOLICITATIONS (RFC 4861, 10).
const maxSolicitations = 3

// autoconfiguration builds the IPv6 address from the attach's interface
// identifier and the router's prefix (TS 23.401, 5.3.1.2.2).
type autoconfiguration struct {
	// linkLocal is not valid on an IPv4-only connection, nor address before the advertisement.
	linkLocal, address netip.Addr
	solicitations      int
	timer              node.Timer
}

// openSession takes the default bearer. Its addresses stay until the next attach,
// so that applications' connections outlast a gap in service.
func (u *Upper) openSession(m *nas.ActivateDefaultEPSBearerContextRequest) {
	s, a := &u.session, &u.session.ipv6
	if a.timer == nil {
		a.timer = u.env.NewTimer(u.solicit)
	}
	a.timer.Stop()
	if m.InterfaceID == nil || m.Address != s.address {
		a.linkLocal, a.address = netip.Addr{}, netip.Addr{}
	}
	if m.InterfaceID != nil {
		a.linkLocal, a.solicitations = inet.LinkLocal([8]byte(m.InterfaceID)), 0
		a.timer.After(u.timers.Of(timers.RouterSolicitation)) // the gateway advertises unasked
	}
	s.defaultBearer, s.address = m.Bearer, m.Address
	u.announceInterface()
}

func (u *Upper) solicit() {
	switch a := &u.session.ipv6; {
	case !u.emm.attached:
	case a.solicitations == maxSolicitations:
		u.poke() // flows that waited for the address now fail
	default:
		a.solicitations++
		a.timer.After(u.timers.Of(timers.RouterSolicitation))
		u.sendPacket(inet.Solicitation(a.linkLocal))
	}
}

func (u *Upper) advertised(prefix netip.Prefix) {
	if a := &u.session.ipv6; a.linkLocal.IsValid() {
		a.timer.Stop()
		a.address = inet.InPrefix(prefix, inet.InterfaceID(a.linkLocal))
		u.announceInterface()
		u.poke()
	}
}

func (u *Upper) announceInterface() {
	if !u.tun {
		return
	}
	s := &u.session
	i := node.Interface{
		Addresses: []netip.Prefix{netip.PrefixFrom(s.address, s.address.BitLen())},
		Routes:    []netip.Prefix{netip.PrefixFrom(netip.IPv4Unspecified(), 0)},
		MTU:       gtpu.MTU,
	}
	if s.ipv6.address.IsValid() {
		i.Addresses = append(i.Addresses, netip.PrefixFrom(s.ipv6.address, inet.PrefixBits))
		i.Routes = append(i.Routes, netip.PrefixFrom(netip.IPv6Unspecified(), 0))
	}
	u.env.Send(i)
}

// owns reports whether an address is the UE's, or in its /64.
func (s *session) owns(a netip.Addr) bool {
	return a == s.address || netip.PrefixFrom(s.ipv6.address, inet.PrefixBits).Contains(a)
}

// FromApplications takes a packet of the UE's own IP stack.
func (u *Upper) FromApplications(packet []byte) {
	switch from, to, err := inet.Addresses(packet); {
	case err != nil:
		u.badPDU("ip", packet, err)
	case u.emm.switchedOff || inet.StaysOnLink(from, to):
	case !u.session.owns(from):
		u.env.Emit(event.Discarded{Packets: 1, Cause: "foreign_source"})
	default:
		u.sendPacket(packet)
	}
}

// Packet implements sap.Upper.
func (u *Upper) Packet(bearer uint8, packet []byte) {
	switch _, to, err := inet.Addresses(packet); {
	case bearer != u.session.defaultBearer && u.session.defaultBearer != 0:
		u.callPacket(packet)
	case err != nil:
		u.badPDU("ip", packet, err)
	case u.session.owns(to):
		u.toApplications(packet)
	default:
		if prefix, ok := inet.AdvertisedPrefix(packet); ok {
			u.advertised(prefix)
		} else {
			u.env.Emit(event.Discarded{Packets: 1, Cause: "no_application"})
		}
	}
}

// groupData takes a packet of the group's that is not speech.
func (u *Upper) groupData(packet []byte) {
	if from, _, _ := inet.Addresses(packet); !u.session.owns(from) {
		u.toApplications(packet)
	}
}

func (u *Upper) toApplications(packet []byte) {
	switch err := traffic.Deliver(u.env, packet, u.tun, u.sendPacket); {
	case errors.Is(err, traffic.ErrNoApplication):
		u.env.Emit(event.Discarded{Packets: 1, Cause: "no_application"})
	case err != nil:
		u.badPDU("ip", packet, err)
	}
}
