//go:build unix

package testtool

import (
	"syscall"
	"time"
)

// CPUTime returns the processor time of the process, which a busy host hardly inflates.
func CPUTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for bad arguments.
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
