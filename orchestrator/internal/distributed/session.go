package distributed

import (
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"
	"time"

	"trunklab/internal/sdr"
)

// session is one lab's use of a cluster.
type session struct {
	offer
	config   *config
	ctx      context.Context
	end      context.CancelCauseFunc
	visitors chan visitor
}

// visitor is a host or a front end that is ready, or a host that says why it is not.
type visitor struct {
	name, refusal string
	host, samples net.Conn
}

func newSession(ctx context.Context, o offer) (*session, error) {
	c, err := parseConfig(o.Configs[MediumName])
	if err != nil {
		return nil, fmt.Errorf("the lab cannot be read: %w", err)
	}
	s := &session{offer: o, config: c, visitors: make(chan visitor)}
	s.ctx, s.end = context.WithCancelCause(ctx)
	return s, nil
}

// seatHost gives a host its part of the lab. One that has gone while it waited does not reply.
func (s *session) seatHost(name string, conn net.Conn) {
	defer context.AfterFunc(s.ctx, func() { _ = conn.Close() })()
	var r reply
	if writeFrame(conn, s.Configs[name]) == nil && readFrame(conn, longestFrame, &r) == nil {
		s.seat(visitor{name: name, refusal: r.Refusal, host: conn})
	}
}

// seat returns when the lab has ended.
func (s *session) seat(v visitor) {
	select {
	case s.visitors <- v:
		<-s.ctx.Done()
	case <-s.ctx.Done():
	}
}

// run returns an error only if the lab did not start.
func (s *session) run(controller net.Conn, say func(string)) error {
	present, err := s.gather(controller)
	if err != nil {
		return err
	}
	say(fmt.Sprintf("a lab of %d nodes starts, for %v", len(s.config.Members), controller.RemoteAddr()))
	m := newMedium(s.config, s.ctx.Done())
	go m.listen(s.ctx, newStream(controller))
	for _, v := range present {
		s.introduce(m, v)
	}
	go func() {
		for {
			select {
			case v := <-s.visitors:
				s.introduce(m, v)
			case <-s.ctx.Done():
				return
			}
		}
	}()
	m.awaitAll()
	var streams []sdr.Stream
	for _, f := range s.config.Radio.FrontEnds() {
		streams = append(streams, sdr.NewClient(present[f.Name].samples, present[f.Name].samples))
	}
	m.radio.Connect(streams)
	m.followRadio()
	if err := m.serve(); err != nil {
		say(err.Error())
	}
	say("the lab has ended")
	return nil
}

func (s *session) introduce(m *medium, v visitor) {
	if v.host != nil {
		go m.listen(s.ctx, newStream(v.host))
	}
}

// gather waits for all hosts and front ends, and keeps the controller informed.
func (s *session) gather(controller net.Conn) (map[string]visitor, error) {
	present, missing, limit := map[string]visitor{}, map[string]bool{}, patience
	for _, n := range s.config.Members {
		missing[n.Host] = true
	}
	for _, f := range s.config.Radio.FrontEnds() {
		missing[f.Name], limit = true, limit+f.Timeout
	}
	tick := time.NewTicker(2 * time.Second)
	defer tick.Stop()
	for start := time.Now(); len(missing) > 0; {
		select {
		case v := <-s.visitors:
			if v.refusal != "" {
				return nil, fmt.Errorf("%s: %s", v.name, v.refusal)
			}
			present[v.name] = v
			delete(missing, v.name)
		case <-s.ctx.Done():
			return nil, context.Cause(s.ctx)
		case <-tick.C:
			names := strings.Join(slices.Sorted(maps.Keys(missing)), ", ")
			if time.Since(start) > limit {
				return nil, fmt.Errorf("no service came for %s within %v: see its log, or export the lab again if the node is new", names, limit)
			} else if err := writeFrame(controller, reply{Waiting: "waiting for " + names}); err != nil {
				return nil, fmt.Errorf("a lab stopped waiting for %s: %w", names, err)
			}
		}
	}
	return present, writeFrame(controller, reply{})
}
