package containers

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"unsafe"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/distributed"
)

const (
	// bridgeNetwork names the namespace that has the bridge. No node has that name.
	bridgeNetwork = "bridge"
	bridgeDevice  = "br0"
	wiredDevice   = "eth0"
	wiredTable    = 100
)

// network is a namespace for each process, and one with the bridge that joins the wired ones.
type network struct {
	// namespaces are by the names of processes and of nodes.
	namespaces map[string]handle
	addresses  map[string]netip.Addr
	// plugged has the wired nodes that have a mesh for backhaul.
	plugged map[string]plan.Attachment
	ports   int
	closers []func()
}

// build may fail half-way, and close is then still needed.
func (n *network) build(processes []distributed.Process) error {
	n.namespaces, n.addresses = map[string]handle{}, map[string]netip.Addr{}
	hub, err := n.add(bridgeNetwork)
	if err == nil {
		err = hub.do(makeBridge)
	}
	if err != nil {
		return fmt.Errorf("making the lab's bridge: %w", err)
	}
	for _, p := range processes {
		ns, err := n.add(p.Name)
		for _, e := range p.Nodes {
			n.namespaces[e.Name] = ns
			if err == nil && e.Address.IsValid() {
				n.addresses[e.Name] = e.Address
				err = n.wire(ns, e.Address)
			}
		}
		if err != nil {
			return fmt.Errorf("making the network of %s: %w", p.Name, err)
		}
	}
	return nil
}

func (n *network) add(name string) (handle, error) {
	ns, release, err := newNamespace()
	if err != nil {
		return ns, err
	}
	n.namespaces[name], n.closers = ns, append(n.closers, release)
	return ns, ns.do(func() error { return netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}}) })
}

func (n *network) close() {
	for _, f := range n.closers {
		f()
	}
	n.closers = nil
}

func makeBridge() error {
	// The bridge has no addresses, and says nothing of its own.
	if err := ignore(os.WriteFile("/proc/sys/net/ipv6/conf/default/disable_ipv6", []byte("1"), 0), os.ErrNotExist); ignore(err, unix.EROFS) != nil {
		return err
	}
	attrs := netlink.NewLinkAttrs()
	attrs.Name, attrs.Flags = bridgeDevice, net.FlagUp
	return netlink.LinkAdd(&netlink.Bridge{LinkAttrs: attrs, MulticastSnooping: new(false)})
}

// plug joins a namespace to the bridge, through a device named eth0 that is still down.
func (n *network) plug(ns handle) error {
	peer, err := os.Open(ns.Path)
	if err != nil {
		return err
	}
	defer func() { _ = peer.Close() }()
	n.ports++
	return n.namespaces[bridgeNetwork].do(func() error {
		bridge, err := netlink.LinkByName(bridgeDevice)
		if err != nil {
			return err
		}
		attrs := netlink.NewLinkAttrs()
		attrs.Name, attrs.Flags, attrs.MasterIndex = fmt.Sprint("port", n.ports), net.FlagUp, bridge.Attrs().Index
		veth := netlink.NewVeth(attrs)
		veth.PeerName, veth.PeerNamespace = wiredDevice, netlink.NsFd(peer.Fd())
		return netlink.LinkAdd(veth)
	})
}

// raiseWired brings eth0 up in the thread's namespace.
func raiseWired() (netlink.Link, error) {
	link, err := netlink.LinkByName(wiredDevice)
	if err != nil {
		return nil, err
	}
	return link, errors.Join(computeChecksums(wiredDevice), netlink.LinkSetUp(link))
}

// wire gives a node its address. Every other address is looked for on the
// bridge, so a lab can use any, and none leads anywhere else.
func (n *network) wire(ns handle, address netip.Addr) error {
	if err := n.plug(ns); err != nil {
		return err
	}
	return ns.do(func() error {
		if address.Is4() {
			_ = os.WriteFile("/proc/sys/net/ipv6/conf/"+wiredDevice+"/disable_ipv6", []byte("1"), 0)
		}
		link, err := raiseWired()
		if err != nil {
			return err
		}
		bits := address.BitLen()
		own := &net.IPNet{IP: address.AsSlice(), Mask: net.CIDRMask(bits, bits)}
		if err := netlink.AddrAdd(link, &netlink.Addr{IPNet: own, Flags: unix.IFA_F_NODAD}); err != nil {
			return fmt.Errorf("address %v: %w", address, err)
		}
		all := &net.IPNet{IP: make(net.IP, bits/8), Mask: net.CIDRMask(0, bits)}
		route := netlink.Route{LinkIndex: link.Attrs().Index, Dst: all, Scope: netlink.SCOPE_LINK}
		if err := netlink.RouteAdd(&route); err != nil {
			return err
		}
		// What comes from the wired address stays on the wire, even if a gateway's
		// route to its UEs covers the peer. A kernel without rules does without.
		rule := netlink.NewRule()
		rule.Src, rule.Table, route.Table = own, wiredTable, wiredTable
		if err := netlink.RuleAdd(rule); err != nil {
			return ignore(ignore(err, unix.EOPNOTSUPP), unix.EAFNOSUPPORT)
		}
		return netlink.RouteAdd(&route)
	})
}

// computeChecksums switches a device's offloading off, so that frames are
// complete in a capture and for equipment outside.
func computeChecksums(device string) error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer func() { _ = unix.Close(fd) }()
	request := struct {
		name  [unix.IFNAMSIZ]byte
		value *[2]uint32
		_     [24]byte
	}{value: &[2]uint32{unix.ETHTOOL_STXCSUM, 0}}
	copy(request.name[:], device)
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request))); errno != 0 {
		return fmt.Errorf("switching off checksum offloading: %w", errno)
	}
	return nil
}

// nobody is a MAC address that no device has.
var nobody = net.HardwareAddr{0x02, 0, 0, 0, 0, 0}

// sever implements distributed.Sever. Each end addresses its frames for the
// other to nobody, so they are lost without an error, and no firewall is needed.
func (n *network) sever(a, b string, cut bool) error {
	cut = cut || n.unwired(a) || n.unwired(b)
	for _, pair := range [][2]string{{a, b}, {b, a}} {
		err := n.namespaces[pair[0]].do(func() error {
			link, err := netlink.LinkByName(wiredDevice)
			if err != nil {
				return err
			}
			entry := &netlink.Neigh{
				LinkIndex: link.Attrs().Index, State: netlink.NUD_PERMANENT, IP: n.addresses[pair[1]].AsSlice(), HardwareAddr: nobody,
			}
			if cut {
				return netlink.NeighSet(entry)
			}
			return ignore(netlink.NeighDel(entry), unix.ENOENT)
		})
		if err := errors.Join(err, n.detour(pair[0], pair[1], cut)); err != nil {
			return err
		}
	}
	return nil
}
