package nas

import (
	"bytes"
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

// Filter is a packet filter. A zero component matches anything. Local is the UE's side.
type Filter struct {
	ID        uint8           `json:"packetFilterIdentifier"`
	Direction FilterDirection `json:"packetFilterDirection"`
	// Precedence orders the filters of all bearers: the lowest is tried first.
	Precedence  uint8        `json:"evaluationPrecedence"`
	Remote      netip.Prefix `json:"remoteAddress,omitzero"`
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
	componentRemote6    = 0x20
	componentPrefix6    = 0x21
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
			p.readMasked(c, 4)
		case componentRemote6:
			p.readMasked(c, 16)
		case componentPrefix6:
			addr := netip.AddrFrom16([16]byte(c.take("IPv6 address", 16)))
			length := int(c.take("prefix length", 1)[0])
			if p.Remote = netip.PrefixFrom(addr, length); !p.Remote.IsValid() {
				c.fail("prefix length %d is over 128", length)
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

func (p *Filter) readMasked(c *coder, size int) {
	addr, _ := netip.AddrFromSlice(c.take("remote address", size))
	given, ones := c.take("address mask", size), 0
	for _, b := range given {
		ones += bits.OnesCount8(b)
	}
	if p.Remote = netip.PrefixFrom(addr, ones); !bytes.Equal(given, mask(p.Remote)) {
		c.fail("address mask %x is not a prefix", given)
	}
}

func mask(p netip.Prefix) []byte {
	ones, _ := netip.AddrFromSlice(bytes.Repeat([]byte{0xff}, p.Addr().BitLen()/8))
	return netip.PrefixFrom(ones, p.Bits()).Masked().Addr().AsSlice()
}

// write gives an IPv6 address a mask, since release 9 has no prefix length.
func (p *Filter) write(c *coder) {
	if addr := p.Remote.Addr(); p.Remote.IsValid() {
		component := byte(componentRemote)
		if addr.Is6() {
			component = componentRemote6
		}
		c.buf = append(append(append(c.buf, component), addr.AsSlice()...), mask(p.Remote)...)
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
