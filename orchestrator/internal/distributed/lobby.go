package distributed

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"
)

// standbyAfter is how long a cluster must be idle before a lab on standby gets it. That
// leaves a test the time to start its next scenario.
const standbyAfter = 3 * time.Second

// lobby is the medium's process in a cluster. It runs one lab after another.
type lobby struct {
	token string
	say   func(string)

	mu sync.Mutex
	// current is nil while no lab runs, which has been so since idle.
	current *session
	idle    time.Time
	// changed is closed and replaced when current changes.
	changed chan struct{}
}

// ServeMedium is the medium of a cluster, until ctx ends.
func (c Cluster) ServeMedium(ctx context.Context) error {
	shedStartUp()
	listener, err := (&net.ListenConfig{KeepAliveConfig: keepAlive, Control: limitSilence}).Listen(ctx, "tcp", c.Address)
	if err != nil {
		return err
	}
	return c.serveLobby(ctx, listener)
}

func (c Cluster) serveLobby(ctx context.Context, listener net.Listener) error {
	l := &lobby{token: c.Token, say: c.Say, changed: make(chan struct{})}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	var visits sync.WaitGroup
	defer visits.Wait()
	for {
		if conn, err := listener.Accept(); err == nil {
			visits.Go(func() { l.receive(ctx, conn) })
		} else if !sleep(ctx, redial) {
			return nil
		}
	}
}

// receive returns when it is done with a connection.
func (l *lobby) receive(ctx context.Context, conn net.Conn) {
	defer func() { _ = conn.Close() }()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	g, err := admit(conn, l.token)
	if _, refused := errors.AsType[refusal](err); refused {
		l.say(fmt.Sprintf("refused %v: %v", conn.RemoteAddr(), err))
	}
	switch {
	case err != nil:
	case g.Host != "":
		if s := l.labOf(ctx, g.Host); s != nil {
			s.seatHost(g.Host, conn)
		}
	case g.FrontEnd != "":
		if s, _ := l.look(); s != nil {
			s.seat(visitor{name: g.FrontEnd, samples: conn})
		}
	default:
		if err := l.runLab(ctx, conn); err != nil {
			l.say(err.Error())
			_ = writeFrame(conn, reply{Refusal: err.Error()})
		}
	}
}

func (l *lobby) look() (*session, <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.current, l.changed
}

// set needs the lock.
func (l *lobby) set(s *session) {
	close(l.changed)
	l.current, l.idle, l.changed = s, time.Now(), make(chan struct{})
}

// labOf waits for a lab that has a host.
func (l *lobby) labOf(ctx context.Context, host string) *session {
	for {
		s, changed := l.look()
		if s != nil && s.ctx.Err() == nil && host != MediumName && s.Configs[host] != nil {
			return s
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil
		}
	}
}

// runLab serves a controller. It returns an error only if the lab did not start.
func (l *lobby) runLab(ctx context.Context, controller net.Conn) error {
	var o offer
	if err := readFrame(controller, longestFrame, &o); err != nil {
		return fmt.Errorf("reading a lab: %w", err)
	}
	s, err := newSession(ctx, o)
	if err != nil {
		return err
	}
	defer s.end(nil)
	for changed := l.claim(s); changed != nil; changed = l.claim(s) {
		select {
		case <-changed:
		case <-s.ctx.Done():
			return context.Cause(s.ctx)
		case <-time.After(time.Second):
			if err := writeFrame(controller, reply{Waiting: "waiting for another lab to leave the cluster"}); err != nil {
				return fmt.Errorf("a lab stopped waiting: %w", err)
			}
		}
	}
	defer func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		s.end(nil)
		l.set(nil)
	}()
	return s.run(controller, l.say)
}

// claim makes s the current lab and returns nil, or returns what to wait for.
func (l *lobby) claim(s *session) <-chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.current == nil && (!s.Standby || time.Since(l.idle) >= standbyAfter):
		l.set(s)
		return nil
	case l.current != nil && l.current.Standby && !s.Standby:
		l.current.end(errors.New("another lab has taken the cluster"))
	}
	return l.changed
}
