package bundle

import (
	"os"
	"path/filepath"

	"trunklab/internal/version"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/report"
)

// RunFile says what ran, and RunFormat is its version.
const (
	RunFile   = "run.json"
	RunFormat = 1
)

// Run is all that a run depended on.
type Run struct {
	Format   int    `json:"format"`
	Trunklab string `json:"trunklab"`
	report.Run
	Variables map[string]string `json:"variables"`
	Inputs    []Entry           `json:"inputs"`
}

// WriteRun makes a scenario's folder of results self-contained.
func WriteRun(dir string, id report.Run, variables map[string]string, inputs []lang.Input) error {
	if err := Write(dir, inputs); err != nil {
		return err
	}
	return report.Replace(filepath.Join(dir, RunFile), report.Indented(Run{RunFormat, version.String(), id, variables, List(inputs)}))
}

// ReadRun reads run.json.
func ReadRun(dir string) (run Run, err error) {
	return run, report.ReadJSON(filepath.Join(dir, RunFile), RunFormat, &run)
}

// ClearRun removes the copies that an earlier run made, unless they were edited.
func ClearRun(dir string) error {
	old, _ := ReadRun(dir)
	for _, e := range old.Inputs {
		if data, err := e.read(dir); err == nil && Digest(data) == e.SHA256 {
			// A copy that stays does no harm, as only those that are listed count.
			_ = os.Remove(filepath.Join(dir, filepath.FromSlash(e.File)))
		}
	}
	return report.Prepare(dir, RunFile)
}
