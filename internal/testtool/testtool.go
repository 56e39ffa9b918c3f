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
	if err == nil {
		return path
	}
	if os.Getenv("TRUNKLAB_REQUIRE_TOOLS") != "" {
		t.Fatalf("%s is not installed, and TRUNKLAB_REQUIRE_TOOLS is set", program)
	}
	if log := os.Getenv("TRUNKLAB_SKIP_LOG"); log != "" {
		if err := appendLine(log, fmt.Sprintf("skipped %s: %s is not installed", t.Name(), program)); err != nil {
			t.Errorf("recording the skip: %v", err)
		}
	}
	t.Skipf("%s is not installed", program)
	return ""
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
