package sctp

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"

	pion "github.com/pion/sctp"
	"golang.org/x/sys/unix"

	"trunklab/orchestrator/internal/sockets/netns"
)

// maxHandshakes bounds the state that INITs can claim, since pion's cookies are not stateless.
const maxHandshakes = 256

// userStack runs pion's associations over raw IP. It does what pion leaves to
// DTLS and ICE: ports, verification tags, strays and the death of a peer.
type userStack struct {
	namespace string

	// mu guards the links' fields too.
	mu  sync.Mutex
	raw map[netip.Addr]*net.IPConn
	// ports holds each port in use, with a function if it is listening.
	ports map[netip.AddrPort]func(Conn, netip.AddrPort)
	// links has at most an association and a handshake that would replace it.
	links      map[path][]*link
	handshakes int
	silent     bool
}

type path struct{ local, remote netip.AddrPort }

func newUserStack(namespace string) *userStack {
	return &userStack{
		namespace: namespace,
		raw:       map[netip.Addr]*net.IPConn{},
		ports:     map[netip.AddrPort]func(Conn, netip.AddrPort){},
		links:     map[path][]*link{},
	}
}

func (u *userStack) Listen(local netip.AddrPort, accept func(Conn, netip.AddrPort)) error {
	u.mu.Lock()
	defer u.mu.Unlock()
	if addr := local.Addr(); u.raw[addr] == nil {
		network := "ip4:132"
		if addr.Is6() {
			network = "ip6:132"
		}
		var raw *net.IPConn
		err := netns.Do(u.namespace, func() (err error) {
			raw, err = net.ListenIP(network, &net.IPAddr{IP: addr.AsSlice()})
			return err
		})
		if errors.Is(err, os.ErrPermission) {
			return fmt.Errorf("the kernel has no SCTP, and SCTP in user space needs CAP_NET_RAW: %w", err)
		} else if err != nil {
			return err
		}
		_ = raw.SetReadBuffer(4 << 20) // the default size works too
		u.raw[addr] = raw
		go u.read(raw, addr)
	}
	if u.ports[local] == nil {
		u.ports[local] = accept
	}
	return nil
}

func (u *userStack) Dialer(local, remote netip.AddrPort) (func(context.Context) (Conn, error), error) {
	return func(ctx context.Context) (Conn, error) {
		u.mu.Lock()
		l := u.newLink(path{local, remote})
		u.mu.Unlock()
		return l.handshake(func(options []pion.AssociationOption) (*pion.Association, error) {
			return pion.ClientContext(ctx, as[pion.ClientOption](options)...)
		})
	}, u.Listen(local, nil)
}

func as[T any](options []pion.AssociationOption) (out []T) {
	for _, o := range options {
		out = append(out, o.(T))
	}
	return out
}

func (u *userStack) read(raw *net.IPConn, local netip.Addr) {
	buffer := make([]byte, 1<<16)
	for {
		n, source, err := raw.ReadFromIP(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if p := packet(buffer[:n]); err == nil && p.sound() {
			remote, _ := netip.AddrFromSlice(source.IP)
			from, to := p.ports()
			u.receive(path{netip.AddrPortFrom(local, to), netip.AddrPortFrom(remote.Unmap(), from)}, p)
		}
	}
}

func (u *userStack) receive(on path, p packet) {
	u.mu.Lock()
	defer u.mu.Unlock()
	accept, ours := u.ports[on.local]
	if !ours || u.silent {
		return
	}
	links := u.links[on]
	if i := slices.IndexFunc(links, func(l *link) bool { return l.owns(p) }); i >= 0 {
		links[i].receive(p)
	} else if p.first().kind() == chunkInit && p.tag() == 0 && accept != nil {
		u.answer(on, p, accept)
	} else if answer := p.outOfTheBlue(); answer != nil && !slices.ContainsFunc(links, (*link).established) {
		u.send(on, answer)
	}
}

// answer starts a handshake. An association on the same path lasts until the
// handshake proves that the peer has restarted (RFC 9260, 5.2.2).
func (u *userStack) answer(on path, init packet, accept func(Conn, netip.AddrPort)) {
	for _, l := range slices.Clone(u.links[on]) {
		if !l.established() {
			l.drop()
		}
	}
	if u.handshakes >= maxHandshakes {
		return
	}
	l := u.newLink(on)
	l.receive(init)
	go func() {
		conn, err := l.handshake(func(options []pion.AssociationOption) (*pion.Association, error) {
			return pion.ServerWithOptions(as[pion.ServerOption](options)...)
		})
		if err == nil {
			accept(conn, on.remote)
		}
	}()
}

// send never waits: SCTP repeats what a full buffer loses.
func (u *userStack) send(on path, p packet) {
	conn := u.raw[on.local.Addr()]
	if conn == nil || u.silent {
		return
	}
	p.address(on.local.Port(), on.remote.Port())
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			_ = unix.Sendto(int(fd), p, unix.MSG_DONTWAIT, netns.Sockaddr(netip.AddrPortFrom(on.remote.Addr(), 0)))
		})
	}
}

func (u *userStack) Silence() {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.silent = true
}

func (u *userStack) Close() {
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, links := range u.links {
		for _, l := range slices.Clone(links) {
			l.abort()
		}
	}
	u.silent = true
	for _, raw := range u.raw {
		_ = raw.Close()
	}
}
