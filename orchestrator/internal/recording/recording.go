// Package recording opens a file of baseband samples: raw, a SigMF pair or a SigMF archive.
package recording

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const (
	metaSuffix    = ".sigmf-meta"
	dataSuffix    = ".sigmf-data"
	archiveSuffix = ".sigmf"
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
	switch filepath.Ext(path) {
	case ".gz", ".xz", ".zip", ".zst", ".bz2":
		return nil, fmt.Errorf("%s is compressed: unpack it first", path)
	}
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
