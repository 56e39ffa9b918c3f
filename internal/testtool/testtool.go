// Package testtool finds the outside programs that tests check trunklab against.
package testtool

import (
	"fmt"
	"os"
	"os/exec"
	"testing"
)

// Require returns the path of the named program. When it is not installed the
// test is skipped and the skip is appended to the file TRUNKLAB_SKIP_LOG names;
// with TRUNKLAB_REQUIRE_TOOLS set the test fails instead.
func Require(t testing.TB, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		skip(t, program+" is not installed")
	}
	return path
}

// RequireRoot is Require for the privileges of root.
func RequireRoot(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		skip(t, "it needs root")
	}
}

func skip(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("TRUNKLAB_REQUIRE_TOOLS") != "" {
		t.Fatalf("%s, and TRUNKLAB_REQUIRE_TOOLS is set", why)
	}
	if log := os.Getenv("TRUNKLAB_SKIP_LOG"); log != "" {
		if err := appendLine(log, fmt.Sprintf("skipped %s: %s", t.Name(), why)); err != nil {
			t.Errorf("recording the skip: %v", err)
		}
	}
	t.Skip(why)
}

func appendLine(path, line string) error {
	f, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintln(f, line); err != nil {
		_ = f.Close()
		return err
	}
	return f.Close()
}
