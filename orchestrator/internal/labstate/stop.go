package labstate

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// Stop ends the lab's owner, if it has one: politely, and after patience by force.
func (l *Lab) Stop(ctx context.Context, patience time.Duration) error {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		if !l.owned() {
			return nil
		}
		if err := l.signal(signal); err != nil {
			return err
		}
		waiting, cancel := context.WithTimeout(ctx, patience)
		err := l.Wait(waiting)
		if cancel(); err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return fmt.Errorf("process %d outlived being killed", l.PID)
}

func (l *Lab) owned() bool { return l.same() && held(filepath.Join(l.Dir, lockFile)) }

func (l *Lab) signal(s syscall.Signal) error {
	switch {
	case l.PID <= 0:
		return errors.New("its process is not known, or another command is removing it: end that, and try again")
	case l.Host != host():
		return fmt.Errorf("it is process %d of another host or container (%s): stop it there", l.PID, l.Host)
	case l.PID == os.Getpid():
		return errors.New("it runs in this process: cancel its context")
	}
	// The lab may have been adopted since it was listed.
	if now, _ := readState(l.Dir); now.PID != l.PID {
		return nil
	}
	p, err := os.FindProcess(l.PID)
	if err == nil {
		// Windows can only kill, so there a lab gets its time to obey the API.
		if err = p.Signal(s); errors.Is(err, errors.ErrUnsupported) {
			if err = nil; l.URL == "" {
				err = p.Kill()
			}
		}
	}
	if err != nil && l.owned() {
		return fmt.Errorf("process %d: %w", l.PID, err)
	}
	return nil
}

// host names the space in which process IDs mean something.
func host() string {
	name, _ := os.Hostname()
	if namespace, err := os.Readlink("/proc/self/ns/pid"); err == nil {
		name += " " + namespace
	}
	return name
}
