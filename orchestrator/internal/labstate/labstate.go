// Package labstate keeps a folder for each running lab, so that other commands
// can find it, and can remove what it made after its owner has died.
//
// A folder holds state.json and a lock, which its owner holds for as long as it
// lives. All other names in it are free for the runtime's own files.
package labstate

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// RootVariable names the environment variable that replaces the default of [Root].
const RootVariable = "TRUNKLAB_STATE_DIR"

const (
	format    = 1
	stateFile = "state.json"
	lockFile  = "lock"
)

// State is the content of state.json.
type State struct {
	Format int `json:"format"`
	// Lab is the name of the lab block.
	Lab     string `json:"lab"`
	Runtime string `json:"runtime"`
	// Key is eight random hex digits, for naming what is shared by the whole
	// host, where the IDs of different users could clash.
	Key string `json:"key"`
	// PID is that of the owner, on Host.
	PID     int       `json:"pid"`
	Host    string    `json:"host"`
	Started time.Time `json:"started"`
	// URL is where the API listens. It is empty until then, and for a test run.
	URL   string `json:"url,omitempty"`
	Token string `json:"token,omitempty"`
}

// Lab is the folder of one lab.
type Lab struct {
	// ID is the folder's name: that of the lab, with a number if that was taken.
	ID  string
	Dir string
	State
	// Alive says whether the owner was running when the folder was read.
	Alive bool
	// Damage says why State could not be read, or is nil.
	Damage error

	lock *os.File
}

// Root returns the folder that holds the labs' folders. It need not exist.
func Root() (string, error) {
	if dir := os.Getenv(RootVariable); dir != "" {
		return filepath.Abs(filepath.Join(dir, "labs"))
	}
	base, err := userStateDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder for the state of labs (%w): set %s", err, RootVariable)
	}
	return filepath.Join(base, "trunklab", "labs"), nil
}

func userStateDir() (string, error) {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	switch runtime.GOOS {
	case "windows":
		return os.UserCacheDir()
	case "darwin":
		return os.UserConfigDir()
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "state"), err
}

// Save stores State. A reader sees either the old file or the new one.
func (l *Lab) Save() error {
	data, err := json.MarshalIndent(l.State, "", "  ")
	if err != nil {
		return err
	}
	path := filepath.Join(l.Dir, stateFile)
	if err := os.WriteFile(path+".new", append(data, '\n'), 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

// ErrFormat matches the Damage of a lab that another version of trunklab started.
var ErrFormat = errors.New("use the version of trunklab that started the lab")

func readState(dir string) (State, error) {
	path := filepath.Join(dir, stateFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return State{}, err
	}
	var s State
	err = json.Unmarshal(data, &s)
	switch {
	case s.Format > format:
		return State{}, fmt.Errorf("%s has format %d, not %d: %w", path, s.Format, format, ErrFormat)
	case err != nil:
		return State{}, fmt.Errorf("%s is damaged: %w", path, err)
	case s.Format != format:
		return State{}, fmt.Errorf("%s is damaged: it has no format", path)
	}
	return s, nil
}
