//go:build !unix

package testtool

import "time"

var processStart = time.Now()

// CPUTime returns the time since the process began, for want of its processor time.
func CPUTime() time.Duration { return time.Since(processStart) }
