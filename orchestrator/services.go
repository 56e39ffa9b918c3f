package orchestrator

import (
	"cmp"
	"context"
	"io"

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
	dir   string
	calls ledger.CSV
	// owned has the records that are also an organisation's.
	owned  []ledger.Record
	ledger *ledger.Ledger
	media  *report.Media
}

func newArchive(lab *plan.Lab, files *runFiles, dir string) (*archive, error) {
	file, err := files.create(dir, report.CallsFile)
	if err != nil {
		return nil, err
	}
	a := &archive{dir: dir, calls: ledger.NewCSV(file), media: report.NewMedia(dir)}
	a.ledger = ledger.New(lab, a.write)
	return a, nil
}

func (a *archive) write(r ledger.Record) {
	if a.calls.Write(r); r.Organisations != "" {
		a.owned = append(a.owned, r)
	}
}

// writeFor gives an organisation a file of its own (TS 01.006, 6.3).
func (a *archive) writeFor(organisation string) error {
	return report.WriteFile(a.dir, report.CallsOf(organisation), func(w io.Writer) error {
		out := ledger.NewCSV(w)
		for _, r := range a.owned {
			if own, ok := r.Of(organisation); ok {
				out.Write(own)
			}
		}
		return out.Flush()
	})
}

func (a *archive) observe(r event.Record) {
	a.ledger.Observe(r)
	a.media.Observe(r)
}

func (a *archive) close() error {
	for _, open := range a.ledger.Open() {
		a.write(open)
	}
	err := cmp.Or(a.calls.Flush(), a.media.Close())
	for _, name := range a.ledger.Organisations() {
		err = cmp.Or(err, a.writeFor(name))
	}
	return err
}
