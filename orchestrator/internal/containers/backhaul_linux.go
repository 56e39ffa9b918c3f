package containers

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"trunklab/internal/plan"
)

// A wired node that is plugged into a mesh node has a second device, mesh0, whose other
// end lies in the mesh node's namespace. There the kernel forwards between it and the
// TUN device, so the node's real SCTP and UDP packets cross the mesh as they are.
const backhaulDevice = "mesh0"

// cableMAC is that of both ends of such a cable, which then needs no ARP.
var cableMAC = net.HardwareAddr{0x02, 0, 0, 0, 0, 1}

// backhaul lays the cables, and takes the wire from the nodes that are to have none.
func (n *network) backhaul(relays []plan.MeshNode) error {
	n.plugged = map[string]plan.Attachment{}
	for _, relay := range relays {
		for i, a := range relay.Attached {
			n.plugged[a.Node] = a
			if err := n.lay(n.namespaces[relay.Name], fmt.Sprint("port", i), a); err != nil {
				return fmt.Errorf("plugging %s into %s: %w", a.Node, relay.Name, err)
			}
		}
	}
	for name := range n.plugged {
		for peer := range n.addresses {
			if peer != name && n.unwired(name) {
				if err := n.sever(name, peer, true); err != nil {
					return fmt.Errorf("taking the wire from %s: %w", name, err)
				}
			}
		}
	}
	return nil
}

func (n *network) unwired(name string) bool {
	a, ok := n.plugged[name]
	return ok && !a.Wired
}

// lay joins a port in a mesh node's namespace to a wired node's mesh0.
func (n *network) lay(relay handle, port string, a plan.Attachment) error {
	wired := n.namespaces[a.Node]
	peer, err := os.Open(wired.Path)
	if err != nil {
		return err
	}
	defer func() { _ = peer.Close() }()
	err = relay.do(func() error {
		if err := os.WriteFile("/proc/sys/net/ipv4/ip_forward", []byte("1"), 0); err != nil {
			return fmt.Errorf("switching on forwarding in its namespace, which needs a writable /proc/sys: %w", err)
		}
		// While the mesh node is off it has no TUN device, and must not answer with ICMP.
		const afterTUN = 1 << 16
		everywhere := ipNet(netip.PrefixFrom(netip.IPv4Unspecified(), 0))
		if err := netlink.RouteReplace(&netlink.Route{Dst: everywhere, Type: unix.RTN_BLACKHOLE, Priority: afterTUN}); err != nil {
			return err
		}
		veth := netlink.NewVeth(netlink.NewLinkAttrs())
		veth.Name, veth.HardwareAddr = port, cableMAC
		veth.PeerName, veth.PeerHardwareAddr, veth.PeerNamespace = backhaulDevice, cableMAC, netlink.NsFd(peer.Fd())
		if err := netlink.LinkAdd(veth); err != nil {
			return err
		}
		return raiseCable(port, alone(a.Address))
	})
	if err != nil {
		return err
	}
	return wired.do(func() error { return raiseCable(backhaulDevice, plan.MeshNetwork()) })
}

// raiseCable brings one end up, with a route to what lies behind the other.
func raiseCable(device string, behind netip.Prefix) error {
	link, err := netlink.LinkByName(device)
	if err != nil {
		return err
	}
	_ = os.WriteFile("/proc/sys/net/ipv6/conf/"+device+"/disable_ipv6", []byte("1"), 0)
	if err := errors.Join(computeChecksums(device), netlink.LinkSetARPOff(link), netlink.LinkSetUp(link)); err != nil {
		return err
	}
	return setRoute(device, behind, true)
}

// detour has a wired node reach another through the mesh or, again, over the wire.
// It does nothing unless both are plugged in.
func (n *network) detour(from, to string, meshed bool) error {
	_, near := n.plugged[from]
	far, ok := n.plugged[to]
	if !near || !ok {
		return nil
	}
	return n.namespaces[from].do(func() error { return setRoute(backhaulDevice, alone(far.Address), meshed) })
}

// setRoute adds or removes a route, also in the table that the wired address uses.
func setRoute(device string, to netip.Prefix, present bool) error {
	link, err := netlink.LinkByName(device)
	if err != nil {
		return err
	}
	for _, table := range []int{unix.RT_TABLE_MAIN, wiredTable} {
		r := &netlink.Route{LinkIndex: link.Attrs().Index, Dst: ipNet(to), Scope: netlink.SCOPE_LINK, Table: table}
		if present {
			err = errors.Join(err, netlink.RouteReplace(r))
		} else {
			err = errors.Join(err, ignore(netlink.RouteDel(r), unix.ESRCH))
		}
	}
	return err
}

func alone(a netip.Addr) netip.Prefix { return netip.PrefixFrom(a, a.BitLen()) }

func ipNet(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), p.Addr().BitLen())}
}
