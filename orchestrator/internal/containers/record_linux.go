package containers

import (
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

const (
	recordFile   = "containers.json"
	recordFormat = 1
)

// record is what a lab has made, or is about to make.
type record struct {
	Format int `json:"format"`
	// ID is the lab's containerd namespace, and the last element of Work.
	ID string `json:"id"`
	// Work is a folder whose path is short enough for sockets.
	Work string `json:"work"`
	// Socket is that of a containerd that was already running. Without it the
	// lab has a private one, in Work.
	Socket string `json:"socket,omitempty"`
	// Networks has each node's network namespace.
	Networks map[string]handle `json:"networks,omitempty"`
}

// handle finds a network namespace through the process that holds it. The inode
// tells it from whatever has the same path after that process has ended.
type handle struct {
	Path  string `json:"path"`
	Inode uint64 `json:"inode"`
}

var validID = regexp.MustCompile(`^trunklab-[0-9a-f]{12}$`)

func newRecord(socket string) (*record, error) {
	// Mounts are listed by their real paths.
	temp, err := filepath.Abs(os.TempDir())
	if err == nil {
		temp, err = filepath.EvalSymlinks(temp)
	}
	if err != nil {
		return nil, fmt.Errorf("there is no temporary folder: %w: set TMPDIR", err)
	}
	var unique [6]byte
	_, _ = rand.Read(unique[:])
	id := "trunklab-" + hex.EncodeToString(unique[:])
	return &record{Format: recordFormat, ID: id, Work: filepath.Join(temp, id), Socket: socket}, nil
}

func (r *record) save(dir string) error {
	data, err := json.Marshal(r)
	if err != nil {
		return err
	}
	path := filepath.Join(dir, recordFile)
	if err := os.WriteFile(path+".new", data, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

// readRecord returns nil for a lab that has no containers.
func readRecord(dir string) (*record, error) {
	path := filepath.Join(dir, recordFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	r, err := parseRecord(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

// parseRecord is strict, because Remove deletes what a record names.
func parseRecord(data []byte) (*record, error) {
	const fix = "delete this file, and look for a containerd namespace whose name starts with trunklab-"
	var r record
	switch err := json.Unmarshal(data, &r); {
	case err != nil:
		return nil, fmt.Errorf("the record is damaged (%w): %s", err, fix)
	case r.Format > recordFormat:
		return nil, fmt.Errorf("the record has format %d: use the newer trunklab that wrote it", r.Format)
	case r.Format < 1 || !validID.MatchString(r.ID) || !filepath.IsAbs(r.Work) || filepath.Base(r.Work) != r.ID:
		return nil, errors.New("the record does not describe a lab: " + fix)
	}
	return &r, nil
}

func (r *record) path(elements ...string) string {
	return filepath.Join(append([]string{r.Work}, elements...)...)
}
