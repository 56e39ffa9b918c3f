package labstate

import (
	"errors"
	"os"
)

// Hold makes a file that tells other processes, of any user, that this one is at work.
// That ends with release, or with the process.
func Hold(path string) (release func() error, err error) {
	f, err := acquire(path)
	if err != nil {
		return nil, err
	}
	_ = f.Chmod(0o644) // Some file systems have no modes.
	return func() error { return errors.Join(f.Close(), os.Remove(path)) }, nil
}

// Held reports whether a process holds the file.
func Held(path string) bool { return held(path) }
