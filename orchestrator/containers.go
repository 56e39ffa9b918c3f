package orchestrator

import (
	"context"
	"errors"
	"os/exec"

	"trunklab/orchestrator/internal/containers"
	"trunklab/orchestrator/internal/distributed"
	"trunklab/orchestrator/internal/labstate"
)

// ServeNode is the process in a container. The containerd runtime puts the
// running program in each container and gives it two arguments, "node" and a
// file. A program that uses that runtime must pass the file to ServeNode.
func ServeNode(ctx context.Context, file string) error { return distributed.Serve(ctx, file) }

// StartIn is [exec.Cmd.Start] in the network of a node of a lab that runs on
// containerd. The node "bridge" is the network that has the lab's bridge.
func StartIn(labID, node string, cmd *exec.Cmd) error {
	labs, err := labstate.List()
	if err != nil {
		return err
	}
	for _, lab := range labs {
		if lab.ID == labID {
			err := containers.StartIn(lab.Dir, node, cmd)
			if _, ok := errors.AsType[containers.UsageError](err); ok {
				return inputError{err}
			}
			return err
		}
	}
	return badInput("there is no lab %s: see trunklab status", labID)
}
