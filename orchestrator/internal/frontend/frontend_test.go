package frontend

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/plan"
)

const (
	// ms is the number of samples in a millisecond.
	ms = 1920
	// ahead is how many milliseconds a modem writes before it reads them.
	ahead = 3
)

// station is a front end that is used as a modem would.
type station struct {
	*link
	t    *testing.T
	stop context.CancelFunc
	// now counts the milliseconds that have been read.
	now int64
}

func newStation(t *testing.T, f plan.FrontEnd) *station {
	f.Name, f.Nodes, f.Carrier, f.RateHz = "front_end.f", []string{"ue.a"}, lte.Carrier{Band: 59, EARFCN: 54300}, 1000*ms
	if f.Timeout == 0 {
		f.Timeout = 2 * time.Minute
	}
	ctx, stop := context.WithCancel(t.Context())
	s := &station{link: &link{FrontEnd: f, ctx: ctx, waiting: func(string) {}}, t: t, stop: stop}
	t.Cleanup(s.leave)
	return s
}

func opened(t *testing.T, f plan.FrontEnd) *station {
	t.Helper()
	s := newStation(t, f)
	must(t, s.open())
	return s
}

func (s *station) meet() error { return s.use(transport.meet) }

func (s *station) leave() {
	s.stop()
	if err := s.close(); err != nil {
		s.t.Error(err)
	}
}

// stamp is the sample that stands for a time. No two of a second are alike, and none is zero.
func stamp(at int64) complex64 { return complex(float32(at%ms+1)/2048, float32(at/ms%1000)/1024) }

// scheduled is what a station sends: two milliseconds out of every five, as in TDD.
func scheduled(at int64) complex64 {
	if at/ms < ahead || at/ms%5 >= 2 {
		return 0
	}
	return stamp(at)
}

// step sends the millisecond that is due, and returns the next that is received.
func (s *station) step() ([]complex64, error) {
	samples := make([]complex64, ms)
	if at := (s.now + ahead) * ms; scheduled(at) != 0 {
		for i := range samples {
			samples[i] = stamp(at + int64(i))
		}
		if err := s.Write(at, samples); err != nil {
			return nil, err
		}
	}
	s.now++
	return samples, s.Read(samples)
}

// listen returns all that is heard in some milliseconds.
func (s *station) listen(milliseconds int) (heard []complex64, err error) {
	for i := 0; i < milliseconds && err == nil; i++ {
		var samples []complex64
		samples, err = s.step()
		heard = append(heard, samples...)
	}
	return heard, err
}

// converse has two stations meet and run side by side, and checks that each hears the other exactly.
func converse(t *testing.T, a, b *station) {
	t.Helper()
	errs := make(chan error)
	for _, s := range []*station{a, b} {
		go func() {
			err := s.meet()
			if err == nil {
				var heard []complex64
				heard, err = s.listen(100)
				hears(t, heard, scheduled)
			}
			errs <- err
		}()
	}
	must(t, errors.Join(<-errs, <-errs))
}

func hears(t *testing.T, heard []complex64, want func(at int64) complex64) {
	t.Helper()
	for at, got := range heard {
		if d := got - want(int64(at)); real(d)*real(d)+imag(d)*imag(d) > 1e-9 {
			t.Errorf("sample %d is %v, want %v", at, got, want(int64(at)))
			return
		}
	}
}

func silence(int64) complex64 { return 0 }

// said returns the warnings since the last call.
func (s *station) said() (text string) {
	for _, r := range s.news(0) {
		if w, ok := r.Event.(event.Warning); ok {
			text += w.Text + "\n"
		}
	}
	return text
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mentions(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from: %s", part, text)
		}
	}
}

func fails(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want %q", parts)
	}
	mentions(t, err.Error(), parts...)
}
