package labstate

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Create makes a folder that the caller owns until it calls Remove or Abandon, or dies.
func Create(lab, runtime string) (*Lab, error) {
	root, err := Root()
	if err != nil {
		return nil, err
	}
	var key [4]byte
	rand.Read(key[:])
	l := &Lab{Alive: true, State: State{
		Format: format, Lab: lab, Runtime: runtime, Key: hex.EncodeToString(key[:]), PID: os.Getpid(), Host: host(), Started: time.Now(),
	}}
	if err = os.MkdirAll(root, 0o700); err == nil {
		err = exclusively(root, func() error { return l.create(root) })
	}
	if err != nil {
		return nil, fmt.Errorf("the lab's state cannot be stored (%w): set %s to a folder that you can write to", err, RootVariable)
	}
	return l, nil
}

func (l *Lab) create(root string) (err error) {
	base := folderName(l.Lab)
	l.ID = base
	for n := 2; ; n++ {
		l.Dir = filepath.Join(root, l.ID)
		if err = os.Mkdir(l.Dir, 0o700); !errors.Is(err, fs.ErrExist) {
			break
		}
		l.ID = base + "-" + strconv.Itoa(n)
	}
	if err != nil {
		return err
	}
	if l.lock, err = acquire(filepath.Join(l.Dir, lockFile)); err == nil {
		err = l.Save()
	}
	if err != nil {
		l.Abandon()
		return errors.Join(err, os.RemoveAll(l.Dir))
	}
	return nil
}

func folderName(lab string) string {
	name := []rune(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, lab))
	if len(name) == 0 {
		return "lab"
	}
	return string(name[:min(len(name), 60)])
}

// List returns all labs, alive or not, in the order of their IDs.
func List() (labs []*Lab, err error) {
	root, err := Root()
	if err != nil {
		return nil, err
	}
	err = exclusively(root, func() error {
		entries, err := os.ReadDir(root)
		for _, e := range entries {
			if e.IsDir() {
				l := &Lab{ID: e.Name(), Dir: filepath.Join(root, e.Name())}
				l.State, l.Damage = readState(l.Dir)
				l.Alive = held(filepath.Join(l.Dir, lockFile))
				labs = append(labs, l)
			}
		}
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return labs, err
}

// Wait returns when the lab has no owner any more.
func (l *Lab) Wait(ctx context.Context) error {
	tick := time.NewTicker(20 * time.Millisecond)
	defer tick.Stop()
	for l.owned() {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-tick.C:
		}
	}
	return nil
}

// same reports whether the folder is still this lab's, and not that of a later one.
func (l *Lab) same() bool {
	s, _ := readState(l.Dir)
	return s.Key == l.Key
}

// ErrAlive is returned by Adopt for a lab that has an owner.
var ErrAlive = errors.New("the lab is running")

// Adopt makes the caller the owner of a stale lab, so that it can clean up and
// then call Remove. The error matches fs.ErrNotExist if the lab is gone.
func (l *Lab) Adopt() error {
	return exclusively(filepath.Dir(l.Dir), func() (err error) {
		path := filepath.Join(l.Dir, lockFile)
		switch {
		case !l.same():
			return fs.ErrNotExist
		case held(path):
			return ErrAlive
		}
		if l.lock, err = acquire(path); err != nil || l.Format != format {
			return err
		}
		// The dead owner's process ID may be someone else's by now.
		l.PID, l.Host, l.URL, l.Token = os.Getpid(), host(), "", ""
		if err = l.Save(); err != nil {
			l.Abandon()
		}
		return err
	})
}

// Abandon gives the lab up and keeps its folder, so that a later command can
// finish a clean-up that failed.
func (l *Lab) Abandon() {
	if l.lock != nil {
		_ = l.lock.Close()
	}
	l.lock, l.Alive = nil, false
}

// Remove deletes the folder of a lab that the caller owns.
func (l *Lab) Remove() error {
	if l.lock == nil {
		return fmt.Errorf("lab %s belongs to another process", l.ID)
	}
	return exclusively(filepath.Dir(l.Dir), func() error {
		// Windows cannot delete an open file.
		l.Abandon()
		return os.RemoveAll(l.Dir)
	})
}
