package orchestrator

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime/debug"

	"trunklab/internal/capture"
	"trunklab/internal/voice"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
)

// host keeps the lab in a runtime for as long as drive runs. A panic in a node
// becomes an error, so that the events and the capture that led to it are kept.
func (r *run) host(ctx context.Context, launch launcher, drive func() error) (err error) {
	if r.folder == nil && r.id.Runtime != defaultRuntime {
		if r.folder, err = labstate.Create(r.id.Lab, r.id.Runtime); err != nil {
			return err
		}
		defer func() { err = cmp.Or(err, discard(r.folder)) }()
	}
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("the lab could not run because of a bug in trunklab: %v\n%s", p, debug.Stack())
		}
		r.flush()
		if r.runtime != nil {
			err = cmp.Or(err, r.runtime.Close())
		}
	}()
	rt, err := launch(ctx, r.lab.plan, r.folder, hosting.Options{Seed: r.id.Seed, Observe: r.observe, Recorder: r.recorder})
	if err != nil {
		return fmt.Errorf("the lab could not start: %w", err)
	}
	r.runtime = rt
	if r.opts.Started != nil {
		r.opts.Started(r.id.Lab, r.id.Scenario)
	}
	return drive()
}

// discard removes an owned folder, unless the runtime left something that
// cannot be removed now.
func discard(folder *labstate.Lab) error {
	if err := cleanUp(folder); err != nil {
		folder.Abandon()
		return fmt.Errorf("lab %s was not removed completely: %w\nTry again with 'trunklab down %[1]s'", folder.ID, err)
	}
	return folder.Remove()
}

func newCapture(out io.Writer) *capture.Writer {
	return capture.NewWriter(out, capture.Media{
		Port: voice.Port, PayloadType: voice.PayloadType, Kind: "audio", Encoding: voice.Encoding, Parameters: voice.Parameters,
	})
}
