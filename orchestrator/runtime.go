package orchestrator

import (
	"context"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
)

type runtime = hosting.Runtime

// launcher creates a runtime. The folder is nil only for a test on the embedded
// runtime. A launcher that fails removes what it made.
type launcher func(ctx context.Context, lab *plan.Lab, folder *labstate.Lab, opts hosting.Options) (runtime, error)

const defaultRuntime = "embedded"

func findRuntime(name string) (launcher, error) {
	if name != "" && name != defaultRuntime {
		return nil, badInput("runtime %q is not available: this version has only %q", name, defaultRuntime)
	}
	return launchEmbedded, nil
}

func launchEmbedded(_ context.Context, lab *plan.Lab, _ *labstate.Lab, opts hosting.Options) (runtime, error) {
	return engine.New(lab, opts), nil
}

// cleanUp removes what a runtime made for a lab whose owner is gone. It may be
// called again, and for a folder of any runtime.
func cleanUp(*labstate.Lab) error { return nil }
