// Package bridge joins the published UDP ports of a live lab on the embedded
// runtime to sockets of the host. Datagrams keep their outside addresses, so a
// node can answer to another port than the one it heard from, as RTP needs.
package bridge

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/roster"
)

const (
	// queued bounds the datagrams that wait for the lab, as while it is paused.
	queued = 1024
	// mostHosts bounds the outside hosts that are remembered.
	mostHosts = 4096
)

// Bridge is an engine with published ports.
type Bridge struct {
	*engine.Engine
	// sockets is by the address within the lab.
	sockets  map[netip.AddrPort]*net.UDPConn
	incoming chan *node.Packet
	readers  sync.WaitGroup
	// hosts have sent something. Nothing goes to any other.
	hosts map[netip.Addr]bool
}

// New opens the published UDP ports of the wired nodes.
func New(e *engine.Engine, lab *plan.Lab) (*Bridge, error) {
	b := &Bridge{Engine: e, sockets: map[netip.AddrPort]*net.UDPConn{}, incoming: make(chan *node.Packet, queued), hosts: map[netip.Addr]bool{}}
	addresses := map[string]netip.Addr{}
	for _, n := range roster.Of(lab) {
		addresses[n.Name] = n.Address
	}
	for _, p := range lab.Published {
		inner := netip.AddrPortFrom(addresses[p.Node], p.Port)
		if p.Protocol != "udp" || !inner.IsValid() {
			continue
		}
		if b.sockets[inner] != nil {
			return nil, errors.Join(fmt.Errorf("%s: the embedded runtime publishes port %d of %s only once: remove one block", p.Name, p.Port, p.Node), b.Close())
		}
		conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(p.Listen))
		if err != nil {
			return nil, errors.Join(fmt.Errorf("%s: %w: change its listen attribute", p.Name, err), b.Close())
		}
		b.sockets[inner] = conn
		b.readers.Go(func() { b.read(conn, inner) })
	}
	e.Outside(b.send)
	return b, nil
}

func (b *Bridge) read(conn *net.UDPConn, inner netip.AddrPort) {
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		// The lab's wires are IPv4. Other errors report a port that an earlier datagram found closed.
		if from = netip.AddrPortFrom(from.Addr().Unmap(), from.Port()); err != nil || !from.Addr().Is4() {
			continue
		}
		select {
		case b.incoming <- &node.Packet{Transport: node.UDP, From: from, To: inner, Data: slices.Clone(buffer[:n])}:
		default:
		}
	}
}

func (b *Bridge) send(p *node.Packet) {
	if conn := b.sockets[p.From]; conn != nil && b.hosts[p.To.Addr()] {
		_, _ = conn.WriteToUDPAddrPort(p.Data, p.To) // UDP may lose it
	}
}

// RunUntil first takes in what has arrived.
func (b *Bridge) RunUntil(t time.Duration) error {
	for range len(b.incoming) {
		p := <-b.incoming
		if len(b.hosts) == mostHosts {
			clear(b.hosts)
		}
		b.hosts[p.From.Addr()] = true
		b.Inject(p)
	}
	return b.Engine.RunUntil(t)
}

// Close frees the host's ports.
func (b *Bridge) Close() error {
	errs := []error{b.Engine.Close()}
	for _, conn := range b.sockets {
		errs = append(errs, conn.Close())
	}
	b.readers.Wait()
	return errors.Join(errs...)
}
