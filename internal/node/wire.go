package node

import "net/netip"

// Output is a *Packet, a Listen, an Unlisten, a Dial, an Interface or an IPPacket.
type Output interface{ output() }

// Transport is the protocol that carries a Packet.
type Transport uint8

// The transports of the wired network.
const (
	UDP Transport = iota
	SCTP
)

// Packet is a UDP datagram or a whole SCTP message. Neither it nor its Data is
// changed once sent, and a receiver may keep both. An SCTP message without an
// established association is dropped.
type Packet struct {
	Transport Transport
	From, To  netip.AddrPort
	// Stream and PPID apply to SCTP.
	Stream uint16
	PPID   uint32
	Data   []byte
}

// Streams is the number of SCTP streams an association has in each direction.
const Streams = 16

// Listen opens a port: for UDP datagrams, or for SCTP associations.
type Listen struct {
	Transport Transport
	Local     netip.AddrPort
}

// Dial asks for an SCTP association. The runtime keeps trying until it is up,
// and again whenever it goes down.
type Dial struct{ Local, Remote netip.AddrPort }

// Association tells either end that an SCTP association came up or went down.
// A peer that restarts shows as down, then up.
type Association struct {
	Local, Remote netip.AddrPort
	Up            bool
}

// Interface describes the network interface through which applications use a UE
// or a gateway. It replaces the last one; without addresses the interface is
// down. A runtime that has no applications ignores it.
type Interface struct {
	Addresses []netip.Prefix
	// Routes are the destinations that applications reach through the node.
	Routes []netip.Prefix
	MTU    int
}

// IPPacket is an IP packet for applications or, as an Input, from them. It is
// never changed once sent, and a receiver may keep it.
type IPPacket []byte

func (*Packet) output()   {}
func (Listen) output()    {}
func (Dial) output()      {}
func (Interface) output() {}
func (IPPacket) output()  {}
