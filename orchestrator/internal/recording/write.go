package recording

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"trunklab/internal/sdr"
	"trunklab/orchestrator/internal/labstate"
)

const (
	// lockSuffix is that of a file that is held while the recording is being made.
	lockSuffix = ".sigmf-lock"
	recorder   = "trunklab"
)

// Description is the metadata of a new recording.
type Description struct {
	RateHz, CentreHz float64
	Text             string
}

// Writer makes a SigMF pair of the type cf32_le. It is valid at every moment.
type Writer struct {
	data    *os.File
	release func() error
	// length is in samples.
	length int64
	raw    []byte
}

// Create starts the recording of a stem. It replaces only one that trunklab made.
func Create(stem string, d Description) (*Writer, error) {
	if err := makeRoom(stem); err != nil {
		return nil, err
	}
	meta, err := json.MarshalIndent(map[string]any{
		"global": map[string]any{
			"core:version": "1.0.0", "core:datatype": "cf32_le", "core:sample_rate": d.RateHz,
			"core:recorder": recorder, "core:description": d.Text,
		},
		"captures":    []any{map[string]any{"core:sample_start": 0, "core:frequency": d.CentreHz}},
		"annotations": []any{},
	}, "", "  ")
	if err == nil {
		err = os.WriteFile(stem+metaSuffix, append(meta, '\n'), 0o666)
	}
	w := new(Writer)
	if err == nil {
		w.data, err = os.Create(stem + dataSuffix)
	}
	if err != nil {
		return nil, err
	}
	// This comes last, so that nobody follows the recording that was replaced.
	if w.release, err = labstate.Hold(stem + lockSuffix); err != nil {
		return nil, errors.Join(err, w.data.Close())
	}
	return w, nil
}

// makeRoom unlinks the old samples, so that whoever still plays them is not disturbed.
func makeRoom(stem string) error {
	if Live(stem) {
		return fmt.Errorf("another lab is recording %s: stop it, or record under another name", stem)
	}
	var old struct {
		Global struct {
			Recorder string `json:"core:recorder"`
		}
	}
	if text, err := os.ReadFile(stem + metaSuffix); err == nil {
		_ = json.Unmarshal(text, &old) // What cannot be read is someone else's.
	}
	for _, path := range []string{stem + dataSuffix, stem + metaSuffix} {
		if _, err := os.Lstat(path); err == nil && old.Global.Recorder != recorder {
			return fmt.Errorf("%s exists, and trunklab did not record it: remove it, or record under another name", path)
		}
	}
	if err := os.Remove(stem + dataSuffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.MkdirAll(filepath.Dir(stem), 0o777)
}

// Write adds samples at or after the end. A gap is silence, and takes no room on most file systems.
func (w *Writer) Write(at int64, samples []complex64) error {
	w.raw, w.length = sdr.Append(w.raw[:0], samples), at+int64(len(samples))
	_, err := w.data.WriteAt(w.raw, at*sdr.SampleBytes)
	return err
}

// Extend adds silence, if the recording is shorter than that.
func (w *Writer) Extend(length int64) error {
	if length <= w.length {
		return nil
	}
	w.length = length
	return w.data.Truncate(length * sdr.SampleBytes)
}

// Close ends the recording.
func (w *Writer) Close() error { return errors.Join(w.data.Close(), w.release()) }

// Live reports whether a process is making the recording of a stem.
func Live(stem string) bool { return labstate.Held(stem + lockSuffix) }

// Growing is Live for samples that are already open, and so is false once they have been replaced.
func Growing(stem string, data *os.File) bool {
	opened, openedErr := data.Stat()
	named, namedErr := os.Stat(stem + dataSuffix)
	return openedErr == nil && namedErr == nil && os.SameFile(opened, named) && Live(stem)
}
