// Package frontend carries samples between a lab and the world outside it: SoapySDR
// devices, ZeroMQ sockets and SigMF files. It runs in the orchestrator on every runtime.
package frontend

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/internal/sdr"
)

// transport is a front end of one kind. Its waits end with its link's context.
type transport interface {
	sdr.Stream
	// meet waits until the other end is there.
	meet() error
	close() error
}

// link is a front end of a lab, before, while and after it is open.
type link struct {
	plan.FrontEnd
	ctx context.Context
	// waiting is told, from within meet, of a wait that the user would wonder about.
	waiting func(text string)

	// busy is held during each use of transport.
	busy      sync.Mutex
	transport transport

	mu               sync.Mutex
	warnings         []string
	counts, reported sdr.Counts
	// nextAlarm is the lab time before which no more is said of missed samples.
	nextAlarm time.Duration
}

var errClosed = errors.New("it is not open")

func (l *link) use(do func(transport) error) (err error) {
	l.busy.Lock()
	defer l.busy.Unlock()
	if err = errClosed; l.transport != nil {
		err = do(l.transport)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", l.Name, err)
	}
	return nil
}

func (l *link) Read(dst []complex64) error {
	return l.use(func(t transport) error { return t.Read(dst) })
}

func (l *link) Write(at int64, src []complex64) error {
	return l.use(func(t transport) error { return t.Write(at, src) })
}

func (l *link) open() (err error) {
	var t transport
	switch {
	case l.Soapy != nil:
		t, err = openSoapy(l)
	case l.ZeroMQ != nil:
		t, err = openZeroMQ(l)
	default:
		t, err = openFiles(l)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", l.Name, err)
	}
	l.busy.Lock()
	defer l.busy.Unlock()
	l.transport = t
	return nil
}

// close waits for any call under way, so the context should have ended.
func (l *link) close() error {
	err := l.use(func(t transport) error {
		l.transport = nil
		return t.close()
	})
	if errors.Is(err, errClosed) {
		return nil
	}
	return err
}

func (l *link) warn(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.warnings = append(l.warnings, fmt.Sprintf(format, args...))
}

// duration returns how long a number of samples lasts.
func (l *link) duration(samples int64) time.Duration {
	return time.Duration(float64(samples) / float64(l.RateHz) * float64(time.Second))
}

// noticeAfter is how long a wait goes unmentioned.
const noticeAfter = time.Second

// await polls until nothing is missing, and returns what still is when the time is up.
func (l *link) await(missing func() string) error {
	told := false
	for start := time.Now(); ; {
		what, waited := missing(), time.Since(start)
		switch {
		case what == "":
			return nil
		case waited >= l.Timeout:
			return fmt.Errorf("after %v, %s. Start the other end, or correct the front end or raise its timeout", l.Timeout, what)
		case waited >= noticeAfter && !told:
			told = true
			l.waiting(fmt.Sprintf("%s waits for up to %v, as %s", l.Name, l.Timeout, what))
		}
		if err := l.sleep(5 * time.Millisecond); err != nil {
			return err
		}
	}
}

func (l *link) sleep(d time.Duration) error {
	select {
	case <-l.ctx.Done():
		return l.ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// alarmPeriod is the least lab time between warnings of missed samples.
const alarmPeriod = 10 * time.Second

// news returns the events since the last call: warnings for one node, and what each has missed.
func (l *link) news(now time.Duration) (all []event.Record) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.counts != l.reported {
		missed := event.SamplesMissed{FrontEnd: l.Name, Late: int(l.counts.Late - l.reported.Late), Lost: int(l.counts.Lost - l.reported.Lost)}
		for _, node := range l.Nodes {
			all = append(all, event.Record{Time: now, Node: node, Event: missed})
		}
		if l.reported = l.counts; now >= l.nextAlarm {
			l.nextAlarm = now + alarmPeriod
			l.warnings = append(l.warnings, "the host does not keep up with the device, so samples are late or lost; "+
				"samples_late and samples_lost count them. Use a smaller bandwidth, or give trunklab cores of its own")
		}
	}
	for _, text := range l.warnings {
		all = append(all, event.Record{Time: now, Node: l.Nodes[0], Event: event.Warning{Text: l.Name + ": " + text}})
	}
	l.warnings = nil
	return all
}
