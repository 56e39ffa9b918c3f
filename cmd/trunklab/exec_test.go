package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"trunklab/internal/testtool"
)

func TestScriptsInContainers(t *testing.T) {
	testtool.RequireRoot(t)
	for _, program := range []string{"containerd", "runc", "ping", "iperf3"} {
		testtool.Require(t, program)
	}
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/containers",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status, "crash": crash},
		Setup: func(env *testscript.Env) error {
			// The script's own folder has too long a path for containerd's sockets.
			temp, err := os.MkdirTemp("", "lab") //nolint:usetesting // So has that of t.TempDir.
			env.Setenv("TMPDIR", temp)
			env.Setenv("TRUNKLAB_CONTAINERD", "private")
			env.Setenv("TRUNKLAB_STATE_DIR", filepath.Join(env.WorkDir, ".state"))
			down := exec.Command("trunklab", "down", "--all")
			down.Env = slices.Clone(env.Vars)
			env.Defer(func() {
				_ = down.Run()
				_ = os.RemoveAll(temp)
			})
			return err
		},
	})
}
