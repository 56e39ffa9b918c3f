package orchestrator

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime/debug"

	"trunklab/internal/capture"
	"trunklab/internal/video"
	"trunklab/internal/voice"
	"trunklab/orchestrator/internal/hosting"
)

// host keeps the lab in a runtime for as long as drive runs. A panic in a node
// becomes an error, so that the events and the capture that led to it are kept.
func (r *run) host(ctx context.Context, launch launcher, drive func() error) (err error) {
	if r.folder == nil && r.id.Runtime != defaultRuntime {
		if r.folder, err = newFolder(r.id); err != nil {
			return err
		}
		defer func() { err = cmp.Or(err, discard(r.folder)) }()
	}
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("the lab could not run because of a bug in trunklab: %v\n%s", p, debug.Stack())
		}
		r.endCommentary()
		if r.runtime != nil {
			err = cmp.Or(err, r.runtime.Close())
		}
	}()
	if err := r.startCommentary(); err != nil {
		return err
	}
	rt, err := r.withFrontEnds(launch)(ctx, r.lab.plan, r.folder, hosting.Options{Seed: r.id.Seed, Observe: r.observe, Note: r.results.Note, Recorder: r.recorder})
	if err != nil {
		return fmt.Errorf("the lab could not start: %w", err)
	}
	r.runtime = rt
	if r.opts.Started != nil {
		r.opts.Started(r.id.Lab, r.id.Scenario)
	}
	return drive()
}

func newCapture(out io.Writer) *capture.Writer {
	return capture.NewWriter(out, capture.Media{
		Port: voice.Port, PayloadType: voice.PayloadType, Kind: "audio", Encoding: voice.Encoding, Parameters: voice.Parameters,
	}, capture.Media{
		Port: video.Port, PayloadType: video.PayloadType, Kind: "video", Encoding: video.Encoding, Parameters: video.Parameters,
	})
}
