package orchestrator

import (
	"context"

	"trunklab/internal/plan"
	"trunklab/internal/sdr"
	"trunklab/orchestrator/internal/frontend"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
	"trunklab/orchestrator/internal/report/narrate"
)

// Inventory lists radios, and the drivers that were asked.
type Inventory = sdr.Inventory

// Devices returns the radios that SoapySDR finds. filter may be empty, or have
// SoapySDR's arguments, such as "driver=uhd". Nothing is transmitted.
func Devices(ctx context.Context, filter string) (Inventory, error) {
	return frontend.Devices(ctx, filter)
}

// withFrontEnds adds a lab's front ends, if it has any, to the runtime.
func (r *run) withFrontEnds(launch launcher) launcher {
	all := r.lab.plan.Radio.FrontEnds()
	if len(all) == 0 || r.id.Runtime == clusterRuntime { // There each node opens its own.
		return launch
	}
	o := frontend.Options{Punctual: r.id.Scenario != "", Waiting: func(text string) {
		r.announce(narrate.Problem, text)
		if r.opts.Waiting != nil {
			r.opts.Waiting(text)
		}
	}}
	return func(ctx context.Context, lab *plan.Lab, folder *labstate.Lab, opts hosting.Options) (runtime, error) {
		return frontend.Start(ctx, all, o, opts, func(opts hosting.Options) (runtime, error) { return launch(ctx, lab, folder, opts) })
	}
}

// selfContained refuses to run stored inputs that would reach outside the lab. They may be
// someone else's, and must neither transmit nor write files.
func selfContained(lab *plan.Lab) error {
	if all := lab.Radio.FrontEnds(); len(all) > 0 {
		return badInput("%s leads out of the lab, so its runs cannot be replayed or swept: use trunklab test", all[0].Name)
	}
	return nil
}
