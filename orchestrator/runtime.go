package orchestrator

import (
	"io"
	"time"

	"trunklab/internal/capture"
	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/engine"
)

// runtime hosts the nodes of one lab.
type runtime interface {
	Schedule(plan.Action)
	// RunUntil runs everything up to and including t. An error ends the lab.
	RunUntil(t time.Duration) error
	// Close ends the lab and completes its capture.
	Close() error
}

// launcher creates a runtime. It writes a pcapng stream to pcap unless that is nil.
type launcher func(lab *plan.Lab, seed uint64, observe func(event.Record), pcap io.Writer) (runtime, error)

const defaultRuntime = "embedded"

func findRuntime(name string) (launcher, error) {
	if name != "" && name != defaultRuntime {
		return nil, badInput("runtime %q is not available: this version has only %q", name, defaultRuntime)
	}
	return launchEmbedded, nil
}

func launchEmbedded(lab *plan.Lab, seed uint64, observe func(event.Record), pcap io.Writer) (runtime, error) {
	opts := engine.Options{Seed: seed, Observe: observe}
	if pcap != nil {
		opts.Capture = capture.NewWriter(pcap)
	}
	return embedded{engine.New(lab, opts), opts.Capture}, nil
}

type embedded struct {
	*engine.Engine
	capture *capture.Writer
}

func (e embedded) Close() error {
	if e.capture == nil {
		return nil
	}
	return e.capture.Close()
}
