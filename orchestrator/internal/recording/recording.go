// Package recording opens a file of baseband samples: raw, a SigMF pair or a SigMF archive.
package recording

import (
	"archive/tar"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"trunklab/internal/textfile"
)

const (
	metaSuffix    = ".sigmf-meta"
	dataSuffix    = ".sigmf-data"
	archiveSuffix = ".sigmf"
	maxMetaBytes  = 64 << 20
)

// Recording reads the bytes of the samples.
type Recording struct {
	io.Reader
	io.Closer
	// RateHz and Datatype are zero unless the metadata has them.
	RateHz   float64
	Datatype string
}

// Open opens a recording. A SigMF pair is named by either file, or by their common stem.
func Open(path string) (*Recording, error) {
	r := new(Recording)
	stem := strings.TrimSuffix(strings.TrimSuffix(path, metaSuffix), dataSuffix)
	if _, err := os.Stat(path); stem != path || err != nil {
		meta, err := open(stem + metaSuffix)
		if err == nil {
			path, err = stem+dataSuffix, errors.Join(r.describe(meta), meta.Close())
			if err != nil {
				return nil, fmt.Errorf("%s: %w", meta.Name(), err)
			}
		} else if !errors.Is(err, fs.ErrNotExist) || strings.HasSuffix(path, metaSuffix) {
			return nil, err
		}
	}
	file, err := open(path)
	if err != nil {
		return nil, err
	}
	r.Reader, r.Closer = file, file
	if filepath.Ext(path) == archiveSuffix {
		if err := r.unpack(file); err != nil {
			return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
		}
	}
	return r, nil
}

func open(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder: name a recording in it", path)
	}
	return os.Open(path)
}

// unpack finds the first recording of an archive, whose files may come in any order.
func (r *Recording) unpack(file *os.File) error {
	name, meta, err := member(file, metaSuffix)
	if err != nil {
		return err
	}
	if err := r.describe(meta); err != nil {
		return err
	}
	_, r.Reader, err = member(file, strings.TrimSuffix(name, metaSuffix)+dataSuffix)
	return err
}

func member(file *os.File, suffix string) (string, io.Reader, error) {
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return "", nil, err
	}
	for archive := tar.NewReader(file); ; {
		header, err := archive.Next()
		if err != nil {
			return "", nil, fmt.Errorf("this is no SigMF archive with a file *%s (%w)", suffix, err)
		}
		// macOS adds a hidden companion to each file.
		if strings.HasSuffix(header.Name, suffix) && !strings.HasPrefix(filepath.Base(header.Name), "._") {
			return header.Name, archive, nil
		}
	}
}

func (r *Recording) describe(file io.Reader) error {
	text, err := io.ReadAll(io.LimitReader(file, maxMetaBytes))
	if err == nil {
		text, err = textfile.Decode(text)
	}
	if err != nil {
		return err
	}
	var meta struct {
		Global struct {
			Version  string  `json:"core:version"`
			Datatype string  `json:"core:datatype"`
			RateHz   float64 `json:"core:sample_rate"`
			Channels int     `json:"core:num_channels"`
			Dataset  string  `json:"core:dataset"`
		} `json:"global"`
	}
	if err := json.Unmarshal(text, &meta); err != nil {
		return fmt.Errorf("this is not SigMF metadata: %w", err)
	}
	g := meta.Global
	major, _, _ := strings.Cut(strings.TrimPrefix(g.Version, "v"), ".")
	switch n, _ := strconv.Atoi(major); {
	case n > 1:
		return fmt.Errorf("SigMF %s is newer than version 1, which trunklab reads", g.Version)
	case g.Datatype == "":
		return errors.New(`"global" lacks "core:datatype", such as "cf32_le"`)
	case g.Channels > 1:
		return fmt.Errorf("the recording has %d channels: extract one of them", g.Channels)
	case g.Dataset != "" && !strings.HasSuffix(g.Dataset, dataSuffix):
		return fmt.Errorf("the samples are in %s, which is not a SigMF dataset: scan that file, with --rate and --datatype", g.Dataset)
	}
	r.RateHz, r.Datatype = g.RateHz, g.Datatype
	return nil
}
