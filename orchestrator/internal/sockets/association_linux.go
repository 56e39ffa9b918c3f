package sockets

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"trunklab/internal/node"
	"trunklab/orchestrator/internal/sockets/sctp"
)

const (
	// redial is the pause between attempts at an association.
	redial = 250 * time.Millisecond
	// sendQueue is how many messages may wait for a slow peer. Signalling must
	// not have gaps, so one more ends the association.
	sendQueue = 8192
)

// path names an association or, without remote, a listening port.
type path struct{ local, remote netip.AddrPort }

type association struct {
	conn sctp.Conn
	out  chan *node.Packet
	// done is closed once the node has been told that the association is down.
	done chan struct{}
}

func (w *Wire) sctp() sctp.Stack {
	if w.stack == nil {
		w.stack = sctp.New(w.opts.Namespace, w.opts.UserSCTP)
	}
	return w.stack
}

func (w *Wire) listenSCTP(local netip.AddrPort) error {
	if w.opened[path{local: local}] {
		return nil
	}
	err := w.sctp().Listen(local, func(conn sctp.Conn, remote netip.AddrPort) { w.adopt(path{local, remote}, conn) })
	if err != nil {
		return fmt.Errorf("opening SCTP port %v: %w", local, err)
	}
	w.opened[path{local: local}] = true
	return nil
}

func (w *Wire) dial(p path) error {
	if w.opened[p] {
		return nil
	}
	attempt, err := w.sctp().Dialer(p.local, p.remote)
	if err != nil {
		return fmt.Errorf("opening SCTP port %v: %w", p.local, err)
	}
	w.opened[p] = true
	go func() {
		for {
			if conn, err := attempt(w.life); err == nil {
				<-w.adopt(p, conn)
			}
			select {
			case <-w.life.Done():
				return
			case <-time.After(redial):
			}
		}
	}()
	return nil
}

// adopt serves a new association, after the last one on its path has been
// reported down. The channel is closed when the new one has been, too.
func (w *Wire) adopt(p path, conn sctp.Conn) <-chan struct{} {
	a := &association{conn, make(chan *node.Packet, sendQueue), make(chan struct{})}
	go func() {
		defer close(a.done)
		for old := w.install(p, a); old != nil; old = w.install(p, a) {
			<-old.done
		}
		go a.write()
		w.serve(p, conn)
		conn.Close()
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.associations, p)
	}()
	return a.done
}

// install makes a the path's association, or returns the one in its way.
func (w *Wire) install(p path, a *association) *association {
	w.mu.Lock()
	defer w.mu.Unlock()
	old := w.associations[p]
	if old == nil {
		w.associations[p] = a
	}
	return old
}

func (w *Wire) serve(p path, conn sctp.Conn) {
	report := func(up bool) { w.deliver(node.Association{Local: p.local, Remote: p.remote, Up: up}) }
	report(true)
	for {
		switch m, err := conn.Read(); {
		case errors.Is(err, sctp.ErrRestarted):
			report(false)
			report(true)
		case err != nil:
			report(false)
			return
		default:
			w.deliver(&node.Packet{Transport: node.SCTP, From: p.remote, To: p.local, Stream: m.Stream, PPID: m.PPID, Data: m.Data})
		}
	}
}

func (a *association) write() {
	for {
		select {
		case <-a.done:
			return
		case p := <-a.out:
			if a.conn.Write(sctp.Message{Stream: p.Stream, PPID: p.PPID, Data: p.Data}) != nil {
				a.conn.Close()
			}
		}
	}
}

func (w *Wire) sendMessage(p *node.Packet) {
	// SCTP has no empty message (RFC 9260, 6.2).
	if a := w.associations[path{p.From, p.To}]; a != nil && len(p.Data) > 0 {
		select {
		case a.out <- p:
		default:
			a.conn.Close()
		}
	}
}
