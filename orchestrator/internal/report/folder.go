package report

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// The files of a result folder.
const (
	JUnitFile   = "junit.xml"
	ReportFile  = "report.json"
	EventsFile  = "events.jsonl"
	CaptureFile = "capture.pcapng"
)

// Prepare creates a folder and removes the named files of an earlier run from it.
func Prepare(dir string, names ...string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return writeError(err)
	}
	for _, name := range names {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return writeError(err)
		}
	}
	return nil
}

// File is a buffered result file that remembers its first error.
type File struct {
	file io.WriteCloser
	buf  *bufio.Writer
	err  error
}

// Create opens a result file.
func Create(dir, name string) (*File, error) {
	f, err := os.Create(filepath.Join(dir, name))
	if err != nil {
		return nil, writeError(err)
	}
	return newFile(f), nil
}

func newFile(w io.WriteCloser) *File {
	return &File{file: w, buf: bufio.NewWriterSize(w, 64<<10)}
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.buf.Write(p)
	f.note(err)
	return n, f.err
}

// Err returns the first error.
func (f *File) Err() error { return f.err }

// Close flushes and closes the file, and returns the first error.
func (f *File) Close() error {
	f.note(f.buf.Flush())
	f.note(f.file.Close())
	return f.err
}

func (f *File) note(err error) {
	if err != nil && f.err == nil {
		f.err = writeError(err)
	}
}

// WriteFile creates a result file with what write produces.
func WriteFile(dir, name string, write func(io.Writer) error) error {
	f, err := Create(dir, name)
	if err != nil {
		return err
	}
	f.note(write(f))
	return f.Close()
}

func writeError(err error) error { return fmt.Errorf("cannot write the results: %w", err) }
