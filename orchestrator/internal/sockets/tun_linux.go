package sockets

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"trunklab/internal/node"
	"trunklab/orchestrator/internal/sockets/netns"
)

// routeMetric lets any route that the namespace already has win over the node's.
const routeMetric = 2048

type tun struct {
	file *os.File
	node.Interface
}

// configure makes the device anew for each change, which leaves no stale address
// or route. Applications' sockets are bound to addresses, and outlast it.
func (w *Wire) configure(want node.Interface) error {
	if t := w.tun; t != nil && t.MTU == want.MTU && slices.Equal(t.Addresses, want.Addresses) && slices.Equal(t.Routes, want.Routes) {
		return nil
	}
	w.closeTUN()
	if len(want.Addresses) == 0 {
		return nil
	}
	err := netns.Do(w.opts.Namespace, func() error {
		file, err := makeTUN(Device, want)
		if err == nil {
			w.tun = &tun{file, want}
			go w.readPackets(file)
		}
		return err
	})
	switch {
	case errors.Is(err, os.ErrPermission), errors.Is(err, os.ErrNotExist):
		return fmt.Errorf("a TUN device needs CAP_NET_ADMIN and /dev/net/tun: %w", err)
	case errors.Is(err, unix.EBUSY):
		return fmt.Errorf("device %s exists already; each node with a TUN device needs a network namespace of its own: %w", Device, err)
	case err != nil:
		return fmt.Errorf("setting up device %s: %w", Device, err)
	}
	return nil
}

// makeTUN makes a TUN device in the thread's network namespace. Each read or
// write of the file is one IP packet, and closing it removes the device.
func makeTUN(name string, config node.Interface) (*os.File, error) {
	request, err := unix.NewIfreq(name)
	if err != nil {
		return nil, err
	}
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI | unix.IFF_TUN_EXCL)
	fd, err := unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err = unix.IoctlIfreq(fd, unix.TUNSETIFF, request); err == nil {
		err = raise(name, config)
	}
	if err != nil {
		_ = unix.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), name), nil
}

func raise(name string, config node.Interface) error {
	link, err := netlink.LinkByName(name)
	if err != nil {
		return err
	}
	if err := netlink.LinkSetMTU(link, config.MTU); err != nil {
		return fmt.Errorf("MTU %d: %w", config.MTU, err)
	}
	// Without a link-local address the kernel solicits no router. This fails where IPv6 is off.
	const noAddress = 1 // IN6_ADDR_GEN_MODE_NONE
	_ = netlink.LinkSetIP6AddrGenMode(link, noAddress)
	if err := netlink.LinkSetUp(link); err != nil {
		return err
	}
	ipv6 := true
	for _, p := range config.Addresses {
		err := netlink.AddrAdd(link, &netlink.Addr{IPNet: ipNet(p), Flags: unix.IFA_F_NODAD})
		if p.Addr().Is6() && (errors.Is(err, unix.EACCES) || errors.Is(err, unix.EOPNOTSUPP)) {
			ipv6 = false // the host has IPv6 switched off; IPv4 still works
		} else if err != nil {
			return fmt.Errorf("address %v: %w", p, err)
		}
	}
	for _, p := range config.Routes {
		if p.Addr().Is6() && !ipv6 {
			continue
		}
		route := &netlink.Route{LinkIndex: link.Attrs().Index, Dst: ipNet(p.Masked()), Scope: netlink.SCOPE_LINK, Priority: routeMetric}
		if err := netlink.RouteAdd(route); err != nil {
			return fmt.Errorf("route %v: %w", p, err)
		}
	}
	return nil
}

func ipNet(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), p.Addr().BitLen())}
}

func (w *Wire) readPackets(file *os.File) {
	buffer := make([]byte, 1<<16)
	for {
		n, err := file.Read(buffer)
		if err != nil {
			return
		}
		w.deliver(node.IPPacket(bytes.Clone(buffer[:n])))
	}
}

// write never waits: the kernel takes the packet, or drops it.
func (t *tun) write(packet []byte) {
	if t != nil {
		_, _ = t.file.Write(packet)
	}
}

func (w *Wire) closeTUN() {
	if w.tun != nil {
		_ = w.tun.file.Close()
		w.tun = nil
	}
}
