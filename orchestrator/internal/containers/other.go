//go:build !linux

package containers

import (
	"context"
	"errors"
	"os/exec"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/hosting"
)

// Check says why this host cannot run containers.
func Check() error { return errors.New("the containerd runtime needs Linux: use --runtime embedded") }

// Start works only on Linux.
func Start(context.Context, string, *plan.Lab, hosting.Options) (hosting.Runtime, error) {
	return nil, Check()
}

// StartIn works only on Linux.
func StartIn(string, string, *exec.Cmd) error { return Check() }

// Remove has nothing to do where no lab can have containers.
func Remove(string) error { return nil }
