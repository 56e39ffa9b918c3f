package orchestrator

import (
	"context"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/containers"
	"trunklab/orchestrator/internal/distributed"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
)

type runtime = hosting.Runtime

// launcher creates a runtime. The folder is nil only for a test on the embedded
// runtime. A launcher that fails removes what it made.
type launcher func(ctx context.Context, lab *plan.Lab, folder *labstate.Lab, opts hosting.Options) (runtime, error)

const (
	defaultRuntime   = "embedded"
	containerRuntime = "containerd"
)

func findRuntime(opts Options) (launcher, error) {
	switch opts.Runtime {
	case "", defaultRuntime:
		return launchEmbedded, nil
	case containerRuntime:
		return launchContainers, containers.Check()
	case clusterRuntime:
		return clusterLauncher(opts.Waiting, distributed.Terms{Punctual: true})
	}
	return nil, badInput("there is no runtime %q: use %s, %s or %s", opts.Runtime, defaultRuntime, containerRuntime, clusterRuntime)
}

func launchEmbedded(_ context.Context, lab *plan.Lab, _ *labstate.Lab, opts hosting.Options) (runtime, error) {
	return engine.New(lab, opts), nil
}

func launchContainers(ctx context.Context, lab *plan.Lab, folder *labstate.Lab, opts hosting.Options) (runtime, error) {
	return containers.Start(ctx, folder.Dir, lab, opts)
}

// cleanUp removes what a runtime made for a lab whose owner is gone. It may be
// called again, and for a folder of any runtime.
func cleanUp(folder *labstate.Lab) error { return containers.Remove(folder.Dir) }
