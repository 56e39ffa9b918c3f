package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"trunklab/orchestrator/internal/report"
)

// Record is the outcome of one run.
type Record struct {
	Run    int  `json:"run"`
	Passed bool `json:"passed"`
	// Error says why the run stopped early.
	Error string `json:"error,omitempty"`
	// Failed has FILE:LINE of each assertion that failed.
	Failed []string `json:"failed,omitempty"`
	// Values has the KPIs and the metrics that have one.
	Values map[string]float64 `json:"values,omitempty"`
}

// Cause names the failure. Runs with one cause are taken to fail alike.
func (r *Record) Cause() string {
	if r.Error != "" || len(r.Failed) == 0 {
		return r.Error
	}
	return r.Failed[0]
}

// Records has that of each run by its number less one, and nil for a run that is still to come.
type Records []*Record

type journalHeader struct {
	Format int `json:"format"`
	// Sweep is the digest of sweep.json.
	Sweep string `json:"sweep"`
}

func line(v any) []byte {
	data, _ := json.Marshal(v) // plain data, whose numbers are finite
	return append(data, '\n')
}

// Gather adds the runs of all the journals in a folder.
func (s *Spec) Gather(dir string, into Records) error {
	shards, _ := fs.Glob(os.DirFS(dir), "shard-*.jsonl")
	for _, name := range append(shards, journalFile) {
		if _, err := s.readJournal(filepath.Join(dir, name), into); err != nil {
			return err
		}
	}
	return nil
}

// readJournal returns the length of the whole lines. A process that is killed
// may leave part of another.
func (s *Spec) readJournal(path string, into Records) (int, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	data = data[:bytes.LastIndexByte(data, '\n')+1]
	number, digest := 0, s.digest()
	for text := range bytes.Lines(bytes.TrimPrefix(data, []byte("\ufeff"))) {
		if number++; number == 1 {
			var header journalHeader
			if err := report.Unmarshal(path, text, Format, &header); err != nil {
				return 0, err
			} else if header.Sweep != digest {
				return 0, fmt.Errorf("%s belongs to another sweep: move it away", path)
			}
			continue
		}
		r := &Record{}
		switch err := json.Unmarshal(text, r); {
		case len(bytes.TrimSpace(text)) == 0:
		case err != nil || r.Run < 1 || r.Run > len(into):
			return 0, fmt.Errorf("%s:%d is damaged: remove the line, and its run will be made again", path, number)
		case into[r.Run-1] != nil && !reflect.DeepEqual(into[r.Run-1], r):
			return 0, fmt.Errorf("%s:%d gives run %d a second outcome: make all shards with one binary", path, number, r.Run)
		default:
			into[r.Run-1] = r
		}
	}
	return len(data), nil
}

// Journal keeps each run as soon as it has ended.
type Journal struct{ file *os.File }

// OpenJournal opens that of a shard, or of the whole sweep, to add to it.
func (s *Spec) OpenJournal(dir string, shard Shard) (*Journal, error) {
	path := filepath.Join(dir, journalFile)
	if shard.Of > 0 {
		path = filepath.Join(dir, fmt.Sprintf("shard-%d-of-%d.jsonl", shard.Index, shard.Of))
	}
	whole, err := s.readJournal(path, make(Records, s.Runs()))
	if err != nil {
		return nil, err
	}
	if whole > 0 {
		err = os.Truncate(path, int64(whole))
	} else {
		err = report.Replace(path, line(journalHeader{Format, s.digest()}))
	}
	if err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	return &Journal{file}, err
}

// Add writes a record at once.
func (j *Journal) Add(r *Record) error {
	_, err := j.file.Write(line(r))
	return err
}

// Close closes the file.
func (j *Journal) Close() error { return j.file.Close() }

func (s *Spec) sortedJournal(all Records) []byte {
	data := line(journalHeader{Format, s.digest()})
	for _, r := range all {
		data = append(data, line(r)...)
	}
	return data
}

// Complete returns an error that names what is missing, if any run is.
func (all Records) Complete(dirs []string) error {
	missing := 0
	for _, r := range all {
		if r == nil {
			missing++
		}
	}
	if missing == 0 {
		return nil
	}
	var n int
	for _, dir := range dirs {
		names, _ := fs.Glob(os.DirFS(dir), "shard-*.jsonl")
		for _, name := range names {
			_, _ = fmt.Sscanf(name, "shard-%d-of-%d", new(int), &n) // another name leaves n as it is
		}
	}
	advice := "resume the sweep"
	if n > 0 && n <= MaxRuns {
		var shards []string
		for i := 0; i < len(all) && len(shards) < 10; i++ {
			if name := fmt.Sprintf("%d/%d", i%n+1, n); all[i] == nil && !slices.Contains(shards, name) {
				shards = append(shards, name)
			}
		}
		advice = "finish shard " + strings.Join(shards, ", ") + ", or name its folder too"
	}
	return fmt.Errorf("%d of %d runs are missing: %s", missing, len(all), advice)
}
