package containers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"time"

	"trunklab/internal/plan"
)

const (
	// flowTime is how long a UDP client may go unanswered before it is forgotten.
	flowTime = 2 * time.Minute
	// mostFlows bounds the UDP clients of one published port.
	mostFlows = 256
)

// proxy carries a published port into a node's namespace. It needs no route and
// no firewall rule, and ends with the orchestrator.
type proxy struct {
	ctx    context.Context
	ns     handle
	target netip.AddrPort
}

func (n *network) publish(p plan.Published) error {
	// A wired node's own ports are bound to its address.
	address, wired := n.addresses[p.Node]
	if !wired {
		address = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	ctx, cancel := context.WithCancel(context.Background())
	n.closers = append(n.closers, cancel)
	x := proxy{ctx, n.namespaces[p.Node], netip.AddrPortFrom(address, p.Port)}
	var port io.Closer
	var err error
	if p.Protocol == "udp" {
		var conn *net.UDPConn
		if conn, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(p.Listen)); err == nil {
			port = conn
			go x.serveUDP(conn)
		}
	} else {
		var listener *net.TCPListener
		if listener, err = net.ListenTCP("tcp", net.TCPAddrFromAddrPort(p.Listen)); err == nil {
			port = listener
			go x.serveTCP(listener)
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w: change its listen attribute", p.Name, err)
	}
	n.closers = append(n.closers, func() { _ = port.Close() })
	return nil
}

// dial connects from within the namespace. The connection ends with the lab, or with release.
func (x proxy) dial(network string) (conn net.Conn, release func(), err error) {
	err = x.ns.do(func() (err error) {
		conn, err = new(net.Dialer).DialContext(x.ctx, network, x.target.String())
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	stop := context.AfterFunc(x.ctx, func() { _ = conn.Close() })
	return conn, func() { stop(); _ = conn.Close() }, nil
}

func (x proxy) serveTCP(listener *net.TCPListener) {
	for {
		outer, err := listener.AcceptTCP()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(100 * time.Millisecond) // Out of files, for now.
			continue
		}
		go func() {
			defer func() { _ = outer.Close() }()
			defer context.AfterFunc(x.ctx, func() { _ = outer.Close() })()
			inner, release, err := x.dial("tcp")
			if err != nil {
				return
			}
			defer release()
			var copying sync.WaitGroup
			copying.Go(func() { pour(inner.(*net.TCPConn), outer) })
			pour(outer, inner.(*net.TCPConn))
			copying.Wait()
		}()
	}
}

func pour(to, from *net.TCPConn) {
	_, _ = io.Copy(to, from)
	_ = to.CloseWrite()
}

func (x proxy) serveUDP(outer *net.UDPConn) {
	var flows sync.Map
	slots := make(chan struct{}, mostFlows)
	datagram := make([]byte, 1<<16)
	for {
		n, from, err := outer.ReadFromUDPAddrPort(datagram)
		if err != nil {
			return
		}
		flow, known := flows.Load(from)
		if !known {
			if len(slots) == cap(slots) {
				continue
			}
			inner, release, err := x.dial("udp")
			if err != nil {
				continue
			}
			slots <- struct{}{}
			flow = inner
			flows.Store(from, inner)
			go func() {
				returnDatagrams(inner, outer, from)
				flows.Delete(from)
				release()
				<-slots
			}()
		}
		_, _ = flow.(net.Conn).Write(datagram[:n])
	}
}

func returnDatagrams(inner net.Conn, outer *net.UDPConn, to netip.AddrPort) {
	datagram := make([]byte, 1<<16)
	for {
		_ = inner.SetReadDeadline(time.Now().Add(flowTime))
		if n, err := inner.Read(datagram); err == nil {
			_, _ = outer.WriteToUDPAddrPort(datagram[:n], to)
		} else if !errors.Is(err, syscall.ECONNREFUSED) {
			return
		}
	}
}
