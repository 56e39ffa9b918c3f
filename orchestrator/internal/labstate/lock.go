package labstate

import (
	"os"
	"path/filepath"
)

// acquire opens a file and waits for its lock, which ends when the file is
// closed or the process dies. Child processes do not inherit it.
func acquire(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := lock(f, true); err != nil {
		_ = f.Close()
		return nil, &os.PathError{Op: "lock", Path: path, Err: err}
	}
	return f, nil
}

// held reports whether someone has the file's exclusive lock.
func held(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }()
	return lock(f, false) != nil
}

// exclusively runs f while no other process makes, lists or removes a lab's
// folder, so that none is ever seen half made.
func exclusively(root string, f func() error) error {
	guard, err := acquire(filepath.Join(root, ".lock"))
	if err != nil {
		return err
	}
	defer func() { _ = guard.Close() }()
	return f()
}
