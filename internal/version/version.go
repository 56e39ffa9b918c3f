// Package version names this build of trunklab.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// String is what the go command took from the repository's tag or commit, with
// the compiler and the platform.
func String() string {
	v := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		v = info.Main.Version
	}
	return fmt.Sprintf("%s, %s %s/%s", v, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
