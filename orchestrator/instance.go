package orchestrator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"time"

	"trunklab/orchestrator/internal/labstate"
	"trunklab/orchestrator/internal/report"
)

// Instance is a lab that this user has started, and that has not been removed.
type Instance struct {
	// ID is the lab's name, with a number if that was taken.
	ID           string
	Lab, Runtime string
	// Alive is false once the process with the ID PID has ended.
	Alive   bool
	PID     int
	Started time.Time
	// URL is that of the API, and is empty for a lab that is starting or under test.
	URL   string
	Token string
	// Problem says what ended the lab, if that is known.
	Problem string

	folder *labstate.Lab
}

func instanceOf(f *labstate.Lab) Instance {
	in := Instance{ID: f.ID, Lab: f.Lab, Runtime: f.Runtime, Alive: f.Alive, PID: f.PID, Started: f.Started}
	in.folder = &labstate.Lab{ID: f.ID, Dir: f.Dir, State: f.State, Damage: f.Damage}
	if f.Damage != nil {
		in.Problem = f.Damage.Error()
	}
	if f.Alive {
		in.URL, in.Token = f.URL, f.Token
	} else if text, err := os.ReadFile(filepath.Join(f.Dir, errorFile)); err == nil {
		in.Problem = cmp.Or(strings.TrimSpace(string(text)), in.Problem)
	}
	return in
}

// Instances lists the user's labs, in the order of their IDs.
func Instances() ([]Instance, error) {
	folders, err := labstate.List()
	var all []Instance
	for _, f := range folders {
		all = append(all, instanceOf(f))
	}
	return all, err
}

// patience is how long a lab gets to stop by itself.
const patience = 30 * time.Second

// Down stops a lab from [Instances] and removes all that it made. It needs none
// of the lab's files. A lab that does not stop within 30 s is killed.
func (in Instance) Down(ctx context.Context) error {
	f := in.folder
	if f == nil {
		return badInput("lab %q did not come from Instances", in.ID)
	}
	if errors.Is(f.Damage, labstate.ErrFormat) {
		return f.Damage
	}
	if err := f.Stop(ctx, patience); err != nil {
		return fmt.Errorf("lab %s could not be stopped: %w", f.ID, err)
	}
	return removeStale(f)
}

func removeStale(f *labstate.Lab) error {
	// An Instance may be used again, so its folder stays as it was listed.
	stale := *f
	switch err := stale.Adopt(); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return fmt.Errorf("lab %s could not be removed: %w", f.ID, err)
	}
	return discard(&stale)
}

// newFolder first removes the stale labs of the same name, so that the new one
// gets their ID and their published ports. One that resists stays for 'down'.
func newFolder(id report.Run) (*labstate.Lab, error) {
	folders, _ := labstate.List()
	for _, f := range folders {
		if !f.Alive && f.Lab == id.Lab {
			_ = removeStale(f)
		}
	}
	return labstate.Create(id.Lab, id.Runtime)
}

// discard removes an owned folder, unless the runtime left something that
// cannot be removed now.
func discard(folder *labstate.Lab) error {
	if err := cleanUp(folder); err != nil {
		folder.Abandon()
		return fmt.Errorf("lab %s was not removed completely: %w\nTry again with 'trunklab down %[1]s'", folder.ID, err)
	}
	return folder.Remove()
}

const errorFile = "error.txt"

// testament keeps what ends an unattended lab. The zero value keeps nothing.
type testament struct{ file *os.File }

func (t *testament) open(folder *labstate.Lab) (err error) {
	if t.file, err = os.Create(filepath.Join(folder.Dir, errorFile)); err != nil {
		return err
	}
	return debug.SetCrashOutput(t.file, debug.CrashOptions{})
}

// settle gives up the folder of a lab that has ended with err.
func (t *testament) settle(folder *labstate.Lab, err error) error {
	if t.file == nil {
		return errors.Join(err, discard(folder))
	}
	if err != nil {
		fmt.Fprintln(t.file, err)
	}
	if err = errors.Join(err, debug.SetCrashOutput(nil, debug.CrashOptions{}), t.file.Close()); err == nil {
		return discard(folder)
	}
	defer folder.Abandon()
	return errors.Join(err, cleanUp(folder))
}
