package containers

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"trunklab/orchestrator/internal/sockets/netns"
)

// newNamespace makes a network namespace that other processes can find.
func newNamespace() (handle, func(), error) {
	path, release, err := netns.New()
	if errors.Is(err, unix.EPERM) {
		err = errors.New("network namespaces are not allowed here: run trunklab on the host, or in a privileged container")
	}
	if err != nil {
		return handle{}, nil, err
	}
	h := handle{Path: strings.Replace(path, "/proc/self/", fmt.Sprintf("/proc/%d/", os.Getpid()), 1)}
	var stat unix.Stat_t
	if err := unix.Stat(h.Path, &stat); err != nil {
		release()
		return handle{}, nil, err
	}
	h.Inode = stat.Ino
	return h, release, nil
}

// do calls f within the namespace. The sockets that f opens and the processes
// that it starts stay there; goroutines that it starts do not.
func (h handle) do(f func() error) error {
	var stat unix.Stat_t
	if err := unix.Stat(h.Path, &stat); err != nil || stat.Ino != h.Inode {
		return errors.New("the lab is no longer running: remove it with trunklab down")
	}
	return netns.Do(h.Path, f)
}
