package orchestrator

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"strings"

	"trunklab/internal/capture"
	"trunklab/orchestrator/internal/bundle"
	"trunklab/orchestrator/internal/report"
)

// store is the folder that Test writes its results to.
type store struct {
	dir     string
	capture bool
	junit   report.JUnit
}

func openStore(opts Options, jobs []job) (*store, error) {
	if err := checkFolders(jobs); err != nil {
		return nil, err
	}
	s := &store{dir: opts.Out, capture: !opts.NoCapture}
	if err := report.Prepare(s.dir, report.JUnitFile); err != nil {
		return nil, err
	}
	// Clearing every folder now leaves no old verdict behind if the test stops early.
	for _, j := range jobs {
		dir := filepath.Join(s.dir, j.lab.Name(), j.scenario.Name)
		if err := report.Prepare(dir, report.ReportFile, report.EventsFile, report.CaptureFile, report.CallsFile, pageFile); err != nil {
			return nil, err
		}
		if err := cmp.Or(report.ClearMedia(dir), report.ClearCalls(dir), bundle.ClearRun(dir)); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// checkFolders makes sure that each job has a folder of its own inside the
// store, also on file systems that ignore case.
func checkFolders(jobs []job) error {
	labs := map[string]*Lab{}
	scenarios := map[string]string{}
	for _, j := range jobs {
		for _, name := range []string{j.lab.Name(), j.scenario.Name} {
			if name == "." || name == report.JUnitFile || !filepath.IsLocal(name) || strings.ContainsAny(name, `/\`) {
				return badInput("%s: %q cannot name a folder of results: use letters, digits, dashes and underscores", j.lab.path, name)
			}
		}
		key := strings.ToLower(j.lab.Name())
		if other := labs[key]; other != nil && other != j.lab {
			return badInput("the labs in %s and %s would share the result folder %q: give one lab block another name",
				other.path, j.lab.path, j.lab.Name())
		}
		labs[key] = j.lab
		key += "/" + strings.ToLower(j.scenario.Name)
		if other, ok := scenarios[key]; ok {
			return badInput("%s: scenarios %q and %q would share a result folder: rename one", j.lab.path, other, j.scenario.Name)
		}
		scenarios[key] = j.scenario.Name
	}
	return nil
}

// runFiles are the files that a run streams to. The zero value has none.
type runFiles struct {
	open    []*report.File
	capture *capture.Writer
}

func (f *runFiles) create(dir, name string) (*report.File, error) {
	file, err := report.Create(dir, name)
	if err == nil {
		f.open = append(f.open, file)
	}
	return file, err
}

func (f *runFiles) err() (err error) {
	for _, file := range f.open {
		err = cmp.Or(err, file.Err())
	}
	return err
}

func (s *store) folder(r *run) string { return filepath.Join(s.dir, r.id.Lab, r.id.Scenario) }

func (s *store) begin(r *run, files *runFiles) error {
	if err := bundle.WriteRun(s.folder(r), r.id, r.lab.vars, r.lab.source.Inputs); err != nil {
		return err
	}
	events, err := files.create(s.folder(r), report.EventsFile)
	if err != nil {
		return err
	}
	r.events = report.NewEventWriter(events, r.id)
	if r.archive, err = newArchive(r.lab.plan, files, s.folder(r)); err != nil {
		return err
	}
	if s.capture {
		pcap, err := files.create(s.folder(r), report.CaptureFile)
		if err != nil {
			return err
		}
		files.capture = newCapture(pcap)
		r.recorder = files.capture
	}
	r.watchForPage()
	return nil
}

// end stores a run that ended with err, and returns the first error of all.
func (s *store) end(r *run, files *runFiles, err error) error {
	if r.events != nil {
		err = cmp.Or(err, r.events.Err())
	}
	if r.archive != nil {
		err = cmp.Or(err, r.archive.close())
	}
	if files.capture != nil {
		err = cmp.Or(err, files.capture.Close())
	}
	for _, file := range files.open {
		err = cmp.Or(err, file.Close())
	}
	rep := r.report(err)
	err = cmp.Or(err, report.WriteFile(s.folder(r), report.ReportFile, rep.WriteJSON), r.writePage(s.folder(r), rep))
	rep.Error = headline(err)
	s.junit.Add(rep)
	return err
}

// report describes a run that ended with err.
func (r *run) report(err error) *report.Report {
	rep := &report.Report{Run: r.id, Duration: r.now, Error: headline(err), Notes: r.notes.Lines(), Results: r.results.Value()}
	for _, a := range r.verdicts {
		a.File = r.lab.relative(a.File)
		rep.Assertions = append(rep.Assertions, report.Assertion(a))
	}
	return rep
}

// headline is an error as the stored files give it: without any stack trace.
func headline(err error) string {
	switch {
	case err == nil:
		return ""
	case errors.Is(err, context.Canceled):
		return "interrupted"
	}
	first, _, _ := strings.Cut(err.Error(), "\n")
	return first
}

func (s *store) close() error { return report.WriteFile(s.dir, report.JUnitFile, s.junit.WriteXML) }
