package orchestrator

import (
	"io"
	"net/netip"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/page"
	"trunklab/orchestrator/internal/report"
)

// pageFile is the result file that writePage makes.
const pageFile = page.ReportFile

// watchForPage gathers what writePage needs. It must be called before the lab
// starts, and after any other recorder is set.
func (r *run) watchForPage() {
	r.watch()
	if r.recorder == nil {
		r.recorder = r.view
	} else {
		r.recorder = recorders{r.recorder, r.view}
	}
}

// writePage writes report.html for a run that has ended, if it was watched.
func (r *run) writePage(dir string, rep *report.Report) error {
	if r.view == nil {
		return nil
	}
	r.view.Finish()
	return report.WriteFile(dir, pageFile, func(w io.Writer) error { return page.WriteReport(w, rep, r.view.Document()) })
}

// recorders gives everything to each of its elements.
type recorders []hosting.Recorder

func (all recorders) Radio(now time.Duration, b *phy.Block) {
	for _, r := range all {
		r.Radio(now, b)
	}
}

func (all recorders) Packet(now time.Duration, p *node.Packet) {
	for _, r := range all {
		r.Packet(now, p)
	}
}

func (all recorders) Associate(now time.Duration, client, server netip.AddrPort) {
	for _, r := range all {
		r.Associate(now, client, server)
	}
}

func (all recorders) Abort(now time.Duration, from, to netip.AddrPort) {
	for _, r := range all {
		r.Abort(now, from, to)
	}
}
