package orchestrator

import (
	"errors"
	"io"

	"trunklab/internal/capture"
	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/internal/voice"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
)

type runtime = hosting.Runtime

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
	opts := hosting.Options{Seed: seed, Observe: observe}
	if pcap == nil {
		return engine.New(lab, opts), nil
	}
	w := capture.NewWriter(pcap, capture.Media{
		Port: voice.Port, PayloadType: voice.PayloadType, Kind: "audio", Encoding: voice.Encoding, Parameters: voice.Parameters,
	})
	opts.Recorder = w
	return captured{engine.New(lab, opts), w}, nil
}

// captured is a runtime whose capture ends with it.
type captured struct {
	runtime
	capture *capture.Writer
}

func (c captured) Close() error { return errors.Join(c.runtime.Close(), c.capture.Close()) }
