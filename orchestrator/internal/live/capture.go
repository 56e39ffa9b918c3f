package live

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"sync"
	"time"

	"trunklab/internal/capture"
	"trunklab/internal/node"
	"trunklab/internal/phy"
)

const (
	mostCaptures = 4
	// backlog is how many bytes may wait for the reader of a capture.
	backlog = 16 << 20
)

// ErrTooSlow ends a capture whose reader fell behind.
var ErrTooSlow = errors.New("the capture's reader fell too far behind")

// Capture is a pcapng stream of all that happens from its start.
type Capture struct {
	// writer and fresh belong to the lab's goroutine.
	writer *capture.Writer
	fresh  bytes.Buffer

	more chan struct{}
	mu   sync.Mutex
	// ready has only whole frames.
	ready []byte
	err   error
}

// Capture starts a capture, which the caller must close.
func (l *Lab) Capture(ctx context.Context) (*Capture, error) {
	c := &Capture{more: make(chan struct{}, 1)}
	return c, l.call(ctx, func() error {
		if l.taps.flush(); len(l.taps.captures) == mostCaptures {
			return RefusedError(fmt.Sprintf("%d captures are running already: end one", mostCaptures))
		}
		c.writer = l.cfg.NewCapture(&c.fresh)
		// A dissector needs each association's handshake.
		for _, a := range l.taps.associations {
			c.writer.Associate(l.clock.now, a.client, a.server)
		}
		l.taps.captures = append(l.taps.captures, c)
		l.taps.flush()
		return nil
	})
}

// Next waits for more frames. The error is io.EOF once the lab has ended.
func (c *Capture) Next(ctx context.Context) ([]byte, error) {
	for {
		c.mu.Lock()
		data, err := c.ready, c.err
		c.ready = nil
		c.mu.Unlock()
		if len(data) > 0 {
			return data, nil
		} else if err != nil {
			return nil, err
		}
		select {
		case <-c.more:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// Close ends the capture.
func (c *Capture) Close() { c.pass(nil, io.EOF) }

// pass hands frames or an error to the reader, and reports whether the capture has ended.
func (c *Capture) pass(data []byte, err error) (ended bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.err != nil:
	case len(c.ready)+len(data) > backlog:
		c.err = ErrTooSlow
	default:
		c.ready, c.err = append(c.ready, data...), err
	}
	select {
	case c.more <- struct{}{}:
	default:
	}
	return c.err != nil
}

type association struct{ client, server netip.AddrPort }

type taps struct {
	captures     []*Capture
	associations []association
}

func (t *taps) flush() {
	t.captures = slices.DeleteFunc(t.captures, func(c *Capture) bool {
		defer c.fresh.Reset()
		err := c.writer.Flush()
		return c.pass(c.fresh.Bytes(), err)
	})
}

func (t *taps) end() {
	t.flush()
	for _, c := range t.captures {
		c.Close()
	}
}

// Radio implements hosting.Recorder.
func (l *Lab) Radio(now time.Duration, b *phy.Block) {
	l.cfg.View.Radio(now, b)
	for _, c := range l.taps.captures {
		c.writer.Radio(now, b)
	}
}

// Packet implements hosting.Recorder.
func (l *Lab) Packet(now time.Duration, p *node.Packet) {
	l.cfg.View.Packet(now, p)
	for _, c := range l.taps.captures {
		c.writer.Packet(now, p)
	}
}

// Associate implements hosting.Recorder.
func (l *Lab) Associate(now time.Duration, client, server netip.AddrPort) {
	l.taps.associations = append(slices.DeleteFunc(l.taps.associations, func(a association) bool {
		return a.client.Addr() == client.Addr() && a.server == server
	}), association{client, server})
	for _, c := range l.taps.captures {
		c.writer.Associate(now, client, server)
	}
}

// Abort implements hosting.Recorder.
func (l *Lab) Abort(now time.Duration, from, to netip.AddrPort) {
	for _, c := range l.taps.captures {
		c.writer.Abort(now, from, to)
	}
}
