package main

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"trunklab": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status, "until": until, "crash": crash},
		Setup: func(env *testscript.Env) error {
			env.Setenv("TRUNKLAB_STATE_DIR", filepath.Join(env.WorkDir, ".state"))
			// The race detector would add a second to each command.
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			// It would also shadow all the address space that is set aside for huge pages.
			env.Setenv("GODEBUG", "disablethp=1")
			// A script that fails must not leave its labs running.
			down := exec.Command("trunklab", "down", "--all")
			down.Env = slices.Clone(env.Vars)
			env.Defer(func() { _ = down.Run() })
			return nil
		},
	})
}

// status N ARGS... runs trunklab and checks its exit status.
func status(ts *testscript.TestScript, _ bool, args []string) {
	checkStatus(ts, args[0], ts.Exec("trunklab", args[1:]...))
}

func checkStatus(ts *testscript.TestScript, want string, err error) {
	got := 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != want {
		ts.Fatalf("exit status %d, want %s", got, want)
	}
}

// crash ID kills the process of a lab that the script started, and waits until that shows.
func crash(ts *testscript.TestScript, _ bool, args []string) {
	var state struct{ PID int }
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(filepath.Join(".state", "labs", args[0], "state.json"))), &state))
	p, err := os.FindProcess(state.PID)
	ts.Check(err)
	ts.Check(p.Kill())
	for start := time.Now(); !strings.Contains(ts.ReadFile("stdout"), "is stale") && time.Since(start) < time.Minute; {
		_ = ts.Exec("trunklab", "status", args[0])
	}
}

// until TEXT N ARGS... runs trunklab, interrupts it once it has printed TEXT, and
// checks its exit status.
func until(ts *testscript.TestScript, _ bool, args []string) {
	cmd := exec.Command("trunklab", args[2:]...)
	cmd.Dir = ts.MkAbs(".")
	out := &watcher{text: args[0], seen: func() { _ = cmd.Process.Signal(os.Interrupt) }}
	cmd.Stdout, cmd.Stderr = out, ts.Stderr()
	ts.Check(cmd.Start())
	stuck := time.AfterFunc(3*time.Minute, func() { _ = cmd.Process.Kill() })
	defer stuck.Stop()
	err := cmd.Wait()
	_, _ = ts.Stdout().Write([]byte(out.all.String()))
	checkStatus(ts, args[1], err)
}

// watcher calls seen once, when text has been written.
type watcher struct {
	all  strings.Builder
	text string
	seen func()
}

func (w *watcher) Write(p []byte) (int, error) {
	if w.all.Write(p); w.seen != nil && strings.Contains(w.all.String(), w.text) {
		w.seen()
		w.seen = nil
	}
	return len(p), nil
}

func TestManualHasEveryCommandAndFlag(t *testing.T) {
	manual, err := os.ReadFile("../../docs/commands.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, cmd := range rootCommand(console.New(nil, nil)).Commands() {
		if cmd.Hidden {
			continue
		}
		names := flagsOf(cmd)
		for form := range strings.SplitSeq(strings.TrimPrefix(cmd.Use, cmd.Name()), " |") {
			names = append(names, "trunklab "+cmd.Name()+form)
		}
		for _, name := range names {
			if !strings.Contains(string(manual), "`"+name) {
				t.Errorf("docs/commands.md lacks %s", name)
			}
		}
	}
}

func flagsOf(cmd *cobra.Command) (flags []string) {
	for word := range strings.FieldsSeq(cmd.Flags().FlagUsages()) {
		if strings.HasPrefix(word, "--") {
			flags = append(flags, word)
		}
	}
	return flags
}
