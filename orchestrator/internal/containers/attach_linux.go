package containers

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"

	"golang.org/x/sys/unix"

	"trunklab/internal/plan"
)

// attach relays frames between an interface of the host and the bridge. The
// interface is neither moved nor configured, so nothing has to be undone, however
// the orchestrator ends.
func (n *network) attach(i plan.Interface) error {
	outer, err := openFrames(i.Host)
	if err != nil {
		return fmt.Errorf("%s: %w", i.Name, err)
	}
	n.closers = append(n.closers, func() { _ = outer.Close() })
	ns, err := n.add(i.Name)
	if err == nil {
		err = n.plug(ns)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", i.Name, err)
	}
	return ns.do(func() error {
		_ = os.WriteFile("/proc/sys/net/ipv6/conf/"+wiredDevice+"/disable_ipv6", []byte("1"), 0)
		if _, err := raiseWired(); err != nil {
			return err
		}
		inner, err := openFrames(wiredDevice)
		if err == nil {
			n.closers = append(n.closers, func() { _ = inner.Close() })
			go relayFrames(outer, inner)
			go relayFrames(inner, outer)
		}
		return err
	})
}

// openFrames returns a file that reads each frame arriving at a device, and sends frames from it.
func openFrames(device string) (*os.File, error) {
	link, err := net.InterfaceByName(device)
	switch {
	case err != nil:
		return nil, fmt.Errorf("the host has no interface %s: see ip link", device)
	case len(link.HardwareAddr) != 6:
		return nil, fmt.Errorf("%s is not an Ethernet interface: name one that is", device)
	case link.Flags&net.FlagUp == 0:
		return nil, fmt.Errorf("interface %s is down: run ip link set %s up", device, device)
	}
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	all := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	err = errors.Join(
		// This header carries offloaded checksums and segmentation across.
		unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_VNET_HDR, 1),
		unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_IGNORE_OUTGOING, 1),
		unix.SetsockoptPacketMreq(fd, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP,
			&unix.PacketMreq{Ifindex: int32(link.Index), Type: unix.PACKET_MR_PROMISC}),
		unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: all, Ifindex: link.Index}),
	)
	if err != nil {
		_ = unix.Close(fd)
		return nil, fmt.Errorf("opening interface %s: %w", device, err)
	}
	return os.NewFile(uintptr(fd), device), nil
}

// relayFrames outlasts errors, such as that of an interface that is down for a while.
func relayFrames(from, to *os.File) {
	frame := make([]byte, 1<<17)
	for {
		switch n, err := from.Read(frame); {
		case err == nil:
			_, _ = to.Write(frame[:n])
		case !errors.Is(err, unix.ENETDOWN) && !errors.Is(err, unix.EINVAL):
			return
		}
	}
}
