package testtool

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

// RequirePython returns an interpreter that has a module.
func RequirePython(t testing.TB, module string) string {
	t.Helper()
	// Debian's modules are only for Debian's interpreter, which may not be the first in PATH.
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import "+module).Run() == nil {
			return python
		}
	}
	skip(t, "Python's module "+module+" is not installed")
	return ""
}

// SoapySDR builds trunklab-soapy and the loopback driver, and sets the environment so that
// they are used. It hides all other drivers, so that no test can reach a real radio.
func SoapySDR(t testing.TB) {
	t.Helper()
	compiler := Require(t, "c++")
	if runtime.GOOS != "linux" {
		skip(t, "the loopback driver needs Linux")
	}
	if exec.Command(compiler, "-E", "-x", "c", "-include", "SoapySDR/Version.h", os.DevNull).Run() != nil {
		skip(t, "SoapySDR's headers are not installed")
	}
	run := func(program string, args ...string) string {
		out, err := exec.Command(program, args...).CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", program, err, out)
		}
		return strings.TrimSpace(string(out))
	}
	dir, source := t.TempDir(), filepath.Join(filepath.Dir(run("go", "env", "GOMOD")), "cmd", "trunklab-soapy")
	build := []string{"build", "-tags", "soapy", "-o", dir}
	// The packages that this test was built from are in the cache.
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		build = append(build, "-race")
	}
	t.Setenv("CGO_ENABLED", "1")
	run("go", append(build, source)...)
	run(compiler, "-std=c++17", "-O1", "-shared", "-fPIC", "-o", filepath.Join(dir, "loopback.so"), filepath.Join(source, "loopback", "loopback.cpp"), "-lSoapySDR")
	t.Setenv("TRUNKLAB_SOAPY", filepath.Join(dir, "trunklab-soapy"))
	t.Setenv("SOAPY_SDR_PLUGIN_PATH", dir)
	t.Setenv("SOAPY_SDR_ROOT", dir)
	t.Setenv("GORACE", "atexit_sleep_ms=0")
}
