package sctp

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"os"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"trunklab/orchestrator/internal/sockets/netns"
)

// kernel uses one-to-one sockets (RFC 6458, 4). They wait in Go's poller, since
// a thread that is blocked in a system call cannot be stopped without a word to the peer.
type kernel struct {
	namespace string

	mu             sync.Mutex
	sockets        map[*socket]bool
	silent, closed bool
}

type socket struct {
	stack *kernel
	file  *os.File
	raw   syscall.RawConn
	// buffer belongs to Read.
	buffer []byte
}

// own takes over a descriptor, and closes it if it fails.
func (k *kernel) own(fd int) (*socket, error) {
	s := &socket{stack: k, file: os.NewFile(uintptr(fd), "sctp")}
	k.mu.Lock()
	defer k.mu.Unlock()
	var err error
	if s.raw, err = s.file.SyscallConn(); err != nil || k.silent || k.closed {
		_ = s.file.Close()
		return nil, net.ErrClosed
	}
	k.sockets[s] = true
	return s, nil
}

func (k *kernel) bind(local netip.AddrPort) (*socket, error) {
	family := unix.AF_INET
	if local.Addr().Is6() {
		family = unix.AF_INET6
	}
	var fd int
	if err := netns.Do(k.namespace, func() (err error) {
		fd, err = unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
		return err
	}); err != nil {
		return nil, err
	}
	if err := errors.Join(tune(fd), unix.Bind(fd, netns.Sockaddr(local))); err != nil {
		_ = unix.Close(fd)
		return nil, err
	}
	return k.own(fd)
}

func (s *socket) control(f func(fd int) error) (err error) {
	if closed := s.raw.Control(func(fd uintptr) { err = f(int(fd)) }); closed != nil {
		return closed
	}
	return err
}

// retry calls f, through the socket's Read or Write, until it no longer would block.
func retry(wait func(func(uintptr) bool) error, f func(fd int) error) (err error) {
	if closed := wait(func(fd uintptr) bool {
		err = f(int(fd))
		return !errors.Is(err, unix.EAGAIN)
	}); closed != nil {
		return closed
	}
	return err
}

func (k *kernel) Listen(local netip.AddrPort, accept func(Conn, netip.AddrPort)) error {
	s, err := k.bind(local)
	if err != nil {
		return err
	}
	if err := s.control(func(fd int) error { return unix.Listen(fd, unix.SOMAXCONN) }); err != nil {
		s.Close()
		return err
	}
	go func() {
		for {
			var fd int
			var remote unix.Sockaddr
			err := retry(s.raw.Read, func(listener int) (err error) {
				fd, remote, err = unix.Accept4(listener, unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
				return err
			})
			if _, passing := errors.AsType[unix.Errno](err); passing { // such as too many open files
				time.Sleep(rtoMin)
			} else if err != nil {
				return
			} else if conn, err := k.own(fd); err == nil {
				accept(conn, netns.AddrPort(remote))
			}
		}
	}()
	return nil
}

func (k *kernel) Dialer(local, remote netip.AddrPort) (func(context.Context) (Conn, error), error) {
	s, err := k.bind(local)
	if err != nil {
		return nil, err
	}
	s.Close()
	return func(context.Context) (Conn, error) {
		s, err := k.bind(local)
		if err != nil {
			return nil, err
		}
		if err := s.connect(remote); err != nil {
			s.Close()
			return nil, err
		}
		return s, nil
	}, nil
}

func (s *socket) connect(remote netip.AddrPort) error {
	err := s.control(func(fd int) error { return unix.Connect(fd, netns.Sockaddr(remote)) })
	if err != nil && !errors.Is(err, unix.EINPROGRESS) {
		return err
	}
	// The first notification says how the handshake ended (RFC 6458, 6.1.1).
	if err := s.file.SetReadDeadline(time.Now().Add(handshakeTime)); err != nil {
		return err
	}
	if _, err := s.next(); !errors.Is(err, errUp) {
		return errors.Join(errors.New("no association"), err)
	}
	return s.file.SetReadDeadline(time.Time{})
}

func (s *socket) Close() {
	k := s.stack
	k.mu.Lock()
	defer k.mu.Unlock()
	if !k.silent {
		s.abort()
	}
}

func (s *socket) abort() {
	_ = s.control(func(fd int) error {
		return unix.SetsockoptLinger(fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1}) // RFC 6458, 8.1.4
	})
	_ = s.file.Close()
	delete(s.stack.sockets, s)
}

func (k *kernel) Silence() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.silent = true
	for s := range k.sockets {
		_ = s.control(mute) // at worst the peer hears of the loss sooner
	}
}

func (k *kernel) Close() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.closed = true
	for s := range k.sockets {
		s.abort()
	}
}
