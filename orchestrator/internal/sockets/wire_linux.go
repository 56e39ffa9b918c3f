package sockets

import (
	"context"
	"fmt"
	"net/netip"
	"sync"

	"trunklab/internal/node"
	"trunklab/orchestrator/internal/sockets/sctp"
)

// Wire holds a node's sockets. Its methods may be called from any goroutine.
type Wire struct {
	opts Options
	// life ends with Unplug or Close.
	life context.Context
	end  context.CancelFunc

	mu  sync.Mutex
	udp map[netip.AddrPort]*udpPort
	// home is the node's own address, on whose interface it joins multicast groups.
	home         netip.Addr
	stack        sctp.Stack
	opened       map[path]bool
	associations map[path]*association
	tun          *tun
}

// New returns a Wire that has no sockets yet.
func New(opts Options) *Wire {
	w := &Wire{opts: opts, udp: map[netip.AddrPort]*udpPort{}, opened: map[path]bool{}, associations: map[path]*association{}}
	w.life, w.end = context.WithCancel(context.Background())
	return w
}

// KernelSCTP reports whether the kernel has SCTP. Without it a node that uses SCTP needs CAP_NET_RAW.
func KernelSCTP() bool { return sctp.InKernel() }

// Send carries out a node's output and never waits for the network. What cannot
// be delivered is dropped, as on any network. An error means that a port or the
// TUN device could not be set up, and that the node cannot work.
func (w *Wire) Send(out node.Output) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.life.Err() != nil {
		return nil
	}
	switch out := out.(type) {
	case *node.Packet:
		if out.Transport == node.UDP {
			return w.sendDatagram(out)
		}
		w.sendMessage(out)
	case node.Listen:
		if out.Transport == node.UDP {
			return w.listenUDP(out.Local)
		}
		return w.listenSCTP(out.Local)
	case node.Unlisten:
		w.closeUDP(out.Local)
	case node.Dial:
		return w.dial(path{out.Local, out.Remote})
	case node.Interface:
		return w.configure(out)
	case node.IPPacket:
		w.tun.write(out)
	default:
		return fmt.Errorf("real sockets cannot carry a %T, which is a bug in trunklab", out)
	}
	return nil
}

// Unplug is the loss of power: nothing more is sent, answered or delivered, and
// peers find out by their heartbeats. The ports stay taken, so that the kernel
// does not answer for them either, until Close.
func (w *Wire) Unplug() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.stack != nil {
		w.stack.Silence()
	}
	w.end()
	w.closeTUN()
}

// Close frees every port for the node's next Wire. Associations that are still
// up are aborted.
func (w *Wire) Close() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.end()
	w.closeTUN()
	for local := range w.udp {
		w.closeUDP(local)
	}
	if w.stack != nil {
		w.stack.Close()
		w.stack = nil
	}
}

func (w *Wire) deliver(in node.Input) {
	if w.life.Err() == nil {
		w.opts.Deliver(in)
	}
}
