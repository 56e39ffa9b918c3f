package orchestrator

import (
	"cmp"
	"context"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/bridge"
	"trunklab/orchestrator/internal/engine"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
	"trunklab/orchestrator/internal/ledger"
	"trunklab/orchestrator/internal/report"
)

// bridged gives a live lab on the embedded runtime its published ports. A test,
// whose time is not that of the host, has none.
func bridged(launch launcher) launcher {
	return func(ctx context.Context, lab *plan.Lab, folder *labstate.Lab, opts hosting.Options) (runtime, error) {
		rt, err := launch(ctx, lab, folder, opts)
		if e, embedded := rt.(*engine.Engine); embedded && len(lab.Published) > 0 {
			return bridge.New(e, lab)
		}
		return rt, err
	}
}

// archive writes the call detail records and the recordings of a run.
type archive struct {
	calls  ledger.CSV
	ledger *ledger.Ledger
	media  *report.Media
}

func newArchive(lab *plan.Lab, files *runFiles, dir string) (*archive, error) {
	file, err := files.create(dir, report.CallsFile)
	if err != nil {
		return nil, err
	}
	calls := ledger.NewCSV(file)
	return &archive{calls, ledger.New(lab, calls.Write), report.NewMedia(dir)}, nil
}

func (a *archive) observe(r event.Record) {
	a.ledger.Observe(r)
	a.media.Observe(r)
}

func (a *archive) close() error {
	for _, open := range a.ledger.Open() {
		a.calls.Write(open)
	}
	return cmp.Or(a.calls.Flush(), a.media.Close())
}
