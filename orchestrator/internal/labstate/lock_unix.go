//go:build unix

package labstate

import (
	"errors"
	"os"
	"syscall"
)

// lock waits for the exclusive lock, or tries once for a shared one.
func lock(f *os.File, exclusive bool) error {
	how := syscall.LOCK_SH | syscall.LOCK_NB
	if exclusive {
		how = syscall.LOCK_EX
	}
	for {
		if err := syscall.Flock(int(f.Fd()), how); !errors.Is(err, syscall.EINTR) {
			return err
		}
	}
}
