package nas

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
)

// TFT is a newly created traffic flow template (TS 24.008, 10.5.6.12): the
// packets that belong on a bearer.
type TFT []Filter

// FilterDirection says which packets a filter applies to.
type FilterDirection uint8

// The packet filter directions. Zero, from before release 7, acts as DownlinkOnly.
const (
	DownlinkOnly  FilterDirection = 1
	UplinkOnly    FilterDirection = 2
	Bidirectional FilterDirection = 3
)

// Filter is an IPv4 packet filter. A zero component matches anything. Local is the UE's side.
type Filter struct {
	ID        uint8           `json:"packetFilterIdentifier"`
	Direction FilterDirection `json:"packetFilterDirection"`
	// Precedence orders the filters of all bearers: the lowest is tried first.
	Precedence  uint8        `json:"evaluationPrecedence"`
	Remote      netip.Prefix `json:"ipv4RemoteAddress,omitzero"`
	Protocol    uint8        `json:"protocolIdentifier,omitzero"`
	LocalPorts  Ports        `json:"localPortRange,omitzero"`
	RemotePorts Ports        `json:"remotePortRange,omitzero"`
}

// Ports is a range of ports, with both ends included.
type Ports struct {
	Low  uint16 `json:"low"`
	High uint16 `json:"high"`
}

func (p Ports) admit(port uint16) bool { return p == Ports{} || p.Low <= port && port <= p.High }

// Flow is what filters look at in a packet. Local is the UE's side.
type Flow struct {
	Uplink        bool
	Protocol      uint8
	Local, Remote netip.AddrPort
}

// Match reports whether a filter admits the flow, and the lowest precedence among those that do.
func (t TFT) Match(f Flow) (precedence uint8, ok bool) {
	for i := range t {
		if p := &t[i]; p.admits(f) && (!ok || p.Precedence < precedence) {
			precedence, ok = p.Precedence, true
		}
	}
	return precedence, ok
}

func (p *Filter) admits(f Flow) bool {
	return (p.Direction == Bidirectional || (p.Direction == UplinkOnly) == f.Uplink) &&
		(!p.Remote.IsValid() || p.Remote.Contains(f.Remote.Addr())) &&
		(p.Protocol == 0 || p.Protocol == f.Protocol) &&
		p.LocalPorts.admit(f.Local.Port()) && p.RemotePorts.admit(f.Remote.Port())
}

const createTFT = 1

// The packet filter component types. A port range's is that of its single port, plus one.
const (
	componentRemote     = 0x10
	componentProtocol   = 0x30
	componentLocalPort  = 0x40
	componentRemotePort = 0x50
)

func (t *TFT) layout(c *coder) {
	head := createTFT<<5 | uint8(len(*t))
	if octet(c, "TFT operation", &head); c.reading {
		*t = make(TFT, head&0xf)
	}
	if len(*t) < 1 || len(*t) > 15 || head>>5 != createTFT {
		c.fail("it must create a new TFT of 1 to 15 packet filters")
		return
	}
	for i := range *t {
		p := &(*t)[i]
		c.halves("packet filter identifier", &p.ID, nil, (*uint8)(&p.Direction))
		octet(c, "evaluation precedence", &p.Precedence)
		if c.reading {
			p.Direction &= 3
			c.lv("packet filter", p.read)
		} else {
			c.lv("packet filter", p.write)
		}
	}
}

func (p *Filter) read(c *coder) {
	for len(c.buf) > 0 && c.err == nil {
		switch component := c.take("component type", 1)[0]; component {
		case componentRemote:
			var addr netip.Addr
			var mask uint32
			c.ipv4(&addr)
			c.uint32("address mask", &mask)
			ones := bits.LeadingZeros32(^mask)
			if p.Remote = netip.PrefixFrom(addr, ones); mask<<ones != 0 {
				c.fail("address mask %08x is not a prefix", mask)
			}
		case componentProtocol:
			octet(c, "protocol identifier", &p.Protocol)
		case componentLocalPort, componentLocalPort + 1:
			p.LocalPorts.layout(c, component&1 != 0)
		case componentRemotePort, componentRemotePort + 1:
			p.RemotePorts.layout(c, component&1 != 0)
		default:
			c.fail("component type 0x%02x is not supported", component)
		}
	}
}

func (p *Filter) write(c *coder) {
	if addr := p.Remote.Addr(); p.Remote.IsValid() {
		c.buf = append(c.buf, componentRemote)
		c.ipv4(&addr)
		c.buf = binary.BigEndian.AppendUint32(c.buf, ^(^uint32(0) >> p.Remote.Bits()))
	}
	if p.Protocol != 0 {
		c.buf = append(c.buf, componentProtocol, p.Protocol)
	}
	p.LocalPorts.write(c, componentLocalPort)
	p.RemotePorts.write(c, componentRemotePort)
}

func (p *Ports) write(c *coder, single uint8) {
	if *p == (Ports{}) {
		return
	}
	if p.Low != p.High {
		single++
	}
	c.buf = append(c.buf, single)
	p.layout(c, p.Low != p.High)
}

func (p *Ports) layout(c *coder, isRange bool) {
	if c.uint16("port", &p.Low); isRange {
		c.uint16("port", &p.High)
	} else if c.reading {
		p.High = p.Low
	}
}
