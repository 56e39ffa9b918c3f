package sockets

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"

	"trunklab/internal/node"
	"trunklab/orchestrator/internal/sockets/netns"
)

// receiveBuffer holds a burst while the node is busy. net.core.rmem_max caps it.
const receiveBuffer = 4 << 20

type udpPort struct {
	conn *net.UDPConn
	raw  syscall.RawConn
	// listening is false for a port that has only been sent from.
	listening atomic.Bool
}

func (w *Wire) listenUDP(local netip.AddrPort) error {
	p, err := w.port(local)
	if err == nil {
		p.listening.Store(true)
	}
	return err
}

func (w *Wire) port(local netip.AddrPort) (*udpPort, error) {
	if p := w.udp[local]; p != nil {
		return p, nil
	}
	p := &udpPort{}
	err := netns.Do(w.opts.Namespace, func() (err error) {
		if local.Addr().IsMulticast() {
			p.conn, err = join(local, w.home)
		} else {
			p.conn, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(local))
		}
		return err
	})
	if err == nil {
		p.raw, err = p.conn.SyscallConn()
	}
	if err != nil {
		return nil, fmt.Errorf("opening UDP port %v: %w", local, err)
	}
	if !w.home.Is4() && !local.Addr().IsMulticast() {
		w.home = local.Addr()
	}
	_ = p.conn.SetReadBuffer(receiveBuffer) // the default size works too
	w.udp[local] = p
	go w.readDatagrams(p, local)
	return p, nil
}

// join binds to the group's own address. Package net would bind to the wildcard,
// which clashes with the node's unicast port and hears every other group.
func join(group netip.AddrPort, home netip.Addr) (*net.UDPConn, error) {
	if !group.Addr().Is4() {
		return nil, errors.New("multicast groups must be IPv4")
	}
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(fd), group.String())
	defer func() { _ = file.Close() }()
	membership := &unix.IPMreq{Multiaddr: group.Addr().As4()}
	if home.Is4() {
		membership.Interface = home.As4()
	}
	if err := errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
		unix.Bind(fd, netns.Sockaddr(group)),
		unix.SetsockoptIPMreq(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, membership),
	); err != nil {
		return nil, err
	}
	conn, err := net.FilePacketConn(file)
	if err != nil {
		return nil, err
	}
	return conn.(*net.UDPConn), nil
}

func (w *Wire) readDatagrams(p *udpPort, local netip.AddrPort) {
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := p.conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil && p.listening.Load() {
			w.deliver(&node.Packet{Transport: node.UDP, From: from, To: local, Data: bytes.Clone(buffer[:n])})
		}
	}
}

func (w *Wire) sendDatagram(d *node.Packet) error {
	p, err := w.port(d.From)
	if err != nil {
		return err
	}
	return p.raw.Control(func(fd uintptr) {
		// A full buffer or a missing route loses the datagram. Multicast leaves
		// by the interface that has the source address.
		_ = unix.Sendto(int(fd), d.Data, unix.MSG_DONTWAIT, netns.Sockaddr(d.To))
	})
}

func (w *Wire) closeUDP(local netip.AddrPort) {
	if p := w.udp[local]; p != nil {
		p.listening.Store(false)
		_ = p.conn.Close()
		delete(w.udp, local)
	}
}
