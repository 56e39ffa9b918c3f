package containers

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// StartIn starts a program of the host in the network of a node, or of the
// bridge, of the lab with the state folder dir.
func StartIn(dir, node string, cmd *exec.Cmd) error {
	r, err := readRecord(dir)
	switch {
	case err != nil:
		return err
	case r == nil:
		return UsageError("the lab's nodes have no networks: start it with --runtime containerd")
	case r.Networks == nil:
		return errors.New("the lab is still starting: try again")
	case os.Geteuid() != 0:
		return errors.New("entering a node's network needs root: run this with sudo")
	}
	ns, ok := r.Networks[node]
	if !ok {
		const most = 12
		names := slices.Sorted(maps.Keys(r.Networks))
		if len(names) > most {
			names = append(names[:most], "and so on")
		}
		return UsageError(fmt.Sprintf("the lab has no node %s: choose from %s", node, strings.Join(names, ", ")))
	}
	return ns.do(cmd.Start)
}
