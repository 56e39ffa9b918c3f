// Package logpush sends a lab's commentary to an endpoint of Loki's push API. An
// endpoint that is down or slow costs lines, never time.
package logpush

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/grafana/loki-client-go/loki"
	"github.com/grafana/loki-client-go/pkg/backoff"
	"github.com/prometheus/common/model"

	"trunklab/internal/plan"
)

const (
	// backlog is how many lines may wait for the client.
	backlog = 10_000
	// farewell is how long Close waits for the last lines to go.
	farewell = 2 * time.Second
)

// Pusher sends the lines of one run.
type Pusher struct {
	queue    chan line
	finished chan struct{}
	// abandoned is set once Close has given up.
	abandoned atomic.Bool
	dropped   atomic.Int64
	trouble   chan string
	warned    bool
}

type line struct {
	wall        time.Time
	at          time.Duration
	topic, text string
}

// New starts a pusher. Each stream has the given labels, those of cfg, and topic.
func New(cfg plan.Logs, labels map[string]string) (*Pusher, error) {
	config, err := loki.NewDefaultConfig(cfg.Endpoint)
	if err != nil {
		return nil, fmt.Errorf("the endpoint of the logs block cannot be used: %w", err)
	}
	config.Timeout = 5 * time.Second
	config.BackoffConfig = backoff.BackoffConfig{MinBackoff: 250 * time.Millisecond, MaxBackoff: 5 * time.Second, MaxRetries: 5}
	config.ExternalLabels.LabelSet = model.LabelSet{}
	for _, set := range []map[string]string{labels, cfg.Labels} {
		for name, value := range set {
			if value != "" {
				config.ExternalLabels.LabelSet[model.LabelName(name)] = model.LabelValue(value)
			}
		}
	}
	p := &Pusher{queue: make(chan line, backlog), finished: make(chan struct{}), trouble: make(chan string, 1)}
	client, err := loki.NewWithLogger(config, complaints(p.trouble))
	if err != nil {
		return nil, fmt.Errorf("the logs block cannot be used: %w", err)
	}
	go p.run(client)
	return p, nil
}

// run feeds the client, which blocks for as long as it retries.
func (p *Pusher) run(client *loki.Client) {
	defer close(p.finished)
	defer client.Stop()
	for l := range p.queue {
		if p.abandoned.Load() {
			return
		}
		// Handle has no errors of its own: it tells its logger.
		_ = client.Handle(model.LabelSet{"topic": model.LabelValue(l.topic)}, l.wall, fmt.Sprintf("%.3f %s", l.at.Seconds(), l.text))
	}
}

// Say queues a line, or drops it if too many are waiting.
func (p *Pusher) Say(at time.Duration, topic, text string) {
	select {
	case p.queue <- line{time.Now(), at, topic, text}:
	default:
		p.dropped.Add(1)
	}
}

// Dropped counts the lines that found the queue full. Any goroutine may call it.
func (p *Pusher) Dropped() int64 { return p.dropped.Load() }

// Trouble returns a sentence about the first push that failed, once.
func (p *Pusher) Trouble() (string, bool) {
	if p.warned || len(p.trouble) == 0 {
		return "", false
	}
	p.warned = true
	return "logs cannot be pushed, so check the endpoint of the logs block: " + <-p.trouble, true
}

// Close sends what is left, if that does not take long.
func (p *Pusher) Close() {
	close(p.queue)
	select {
	case <-p.finished:
	case <-time.After(farewell):
		p.abandoned.Store(true)
		complaints(p.trouble).add("it did not take the last lines within " + farewell.String())
	}
}

// complaints is the client's logger. It keeps the first error.
type complaints chan string

func (c complaints) Log(pairs ...any) error {
	for _, v := range pairs {
		if err, ok := v.(error); ok {
			c.add(err.Error())
		}
	}
	return nil
}

func (c complaints) add(text string) {
	select {
	case c <- text:
	default:
	}
}
