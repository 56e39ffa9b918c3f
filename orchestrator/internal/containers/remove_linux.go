package containers

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/containerd/containerd/v2/client"
	"github.com/containerd/containerd/v2/core/content"
	"github.com/containerd/containerd/v2/core/leases"
	"github.com/containerd/containerd/v2/core/mount"
	"github.com/containerd/containerd/v2/core/snapshots"
	"github.com/containerd/containerd/v2/pkg/namespaces"
	"github.com/containerd/errdefs"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"
)

// removeTime bounds each stage of a removal.
const removeTime = 20 * time.Second

// Remove takes away all that the lab with the state folder dir has made, however
// far it got. It may be called again, and for a lab that never had containers.
func Remove(dir string) error {
	r, err := readRecord(dir)
	if r == nil {
		return err
	}
	if os.Geteuid() != 0 {
		return errors.New("removing a lab's containers needs root: run this with sudo")
	}
	if err := r.remove(); err != nil {
		return fmt.Errorf("removing the lab's containers: %w", err)
	}
	return ignore(os.Remove(filepath.Join(dir, recordFile)), os.ErrNotExist)
}

func (r *record) remove() error {
	private := r.Socket == ""
	var err error
	if listening(r.socket()) {
		err = r.emptyNamespace()
	} else {
		err = fmt.Errorf("the containerd on %s does not answer: start it, and run trunklab down", r.socket())
	}
	if private {
		// Whatever it failed to do ends with it and its folder.
		err = r.endProcesses("containerd", "--config", daemonConfig(r.Work))
	}
	if err := errors.Join(err, r.sweep()); err != nil {
		return err
	}
	if err := ignore(mount.UnmountRecursive(r.Work, unix.MNT_DETACH), os.ErrNotExist); err != nil {
		return err
	}
	return os.RemoveAll(r.Work)
}

// emptyNamespace removes the lab from containerd. That takes several tries when
// the requests of a killed orchestrator are still being served.
func (r *record) emptyNamespace() error {
	c, err := r.connect()
	if err != nil {
		return err
	}
	defer func() { _ = c.Close() }()
	ctx, cancel := context.WithTimeout(namespaces.WithNamespace(context.Background(), r.ID), removeTime)
	defer cancel()
	return retry(ctx, func() error {
		if err := removeContainers(ctx, c, r.Socket == ""); r.Socket == "" {
			return nil // The sweep does what is left.
		} else if err != nil {
			return err
		}
		if err := removeImages(ctx, c); err != nil {
			return err
		}
		return gone(c.NamespaceService().Delete(ctx, r.ID))
	})
}

func removeContainers(ctx context.Context, c *client.Client, tasksOnly bool) error {
	all, err := c.Containers(ctx)
	if err != nil {
		return err
	}
	var g errgroup.Group
	g.SetLimit(parallel)
	for _, container := range all {
		g.Go(func() error {
			task, err := container.Task(ctx, nil)
			if err == nil {
				_, err = task.Delete(ctx, client.WithProcessKill)
			}
			if gone(err) != nil || tasksOnly {
				return gone(err)
			}
			return gone(container.Delete(ctx, client.WithSnapshotCleanup))
		})
	}
	return g.Wait()
}

func removeImages(ctx context.Context, c *client.Client) error {
	stored, err := c.ImageService().List(ctx)
	errs := []error{err}
	for _, img := range stored {
		errs = append(errs, gone(c.ImageService().Delete(ctx, img.Name)))
	}
	// Deleting the lease has the garbage collector free the disk, before it returns.
	held, err := c.LeasesService().List(ctx)
	errs = append(errs, err)
	for _, lease := range held {
		errs = append(errs, gone(c.LeasesService().Delete(ctx, lease, leases.SynchronousDelete)))
	}
	store := c.ContentStore()
	unfinished, err := store.ListStatuses(ctx)
	errs = append(errs, err)
	for _, s := range unfinished {
		errs = append(errs, gone(store.Abort(ctx, s.Ref)))
	}
	errs = append(errs, store.Walk(ctx, func(i content.Info) error { return gone(store.Delete(ctx, i.Digest)) }))
	for _, name := range snapshotters {
		// A snapshotter may be absent. One that is not empty shows when the namespace is deleted.
		s := c.SnapshotService(name)
		_ = s.Walk(ctx, func(ctx context.Context, i snapshots.Info) error {
			_ = s.Remove(ctx, i.Name)
			return nil
		})
	}
	return errors.Join(errs...)
}

// sweep ends what containerd has lost track of: the shims and containers of
// requests that were cut short.
func (r *record) sweep() error {
	err := r.endProcesses("containerd-shim-runc-v2", "-namespace", r.ID)
	root := r.path("runc", r.ID)
	err = errors.Join(err, r.endProcesses("runc", "--root", root))
	left, _ := os.ReadDir(root)
	for _, container := range left {
		if out, failed := exec.Command("runc", "--root", root, "delete", "--force", container.Name()).CombinedOutput(); failed != nil {
			err = errors.Join(err, fmt.Errorf("runc delete %s: %w: %s", container.Name(), failed, out))
		}
	}
	configs, _ := os.ReadDir(r.Work)
	for _, config := range configs {
		if id, ok := strings.CutSuffix(config.Name(), configSuffix); ok {
			err = errors.Join(err, ignore(os.Remove(r.shimSocket(id)), os.ErrNotExist))
		}
	}
	// runc makes a container's control groups before it has a state to delete.
	for _, pattern := range []string{"/sys/fs/cgroup/", "/sys/fs/cgroup/*/"} {
		groups, _ := filepath.Glob(pattern + r.ID + "-*")
		for _, group := range groups {
			err = errors.Join(err, removeControlGroup(group))
		}
	}
	return err
}

// shimSocket is where containerd has a container's shim listen, whatever its own
// folders are. A shim that was killed leaves it there.
func (r *record) shimSocket(id string) string {
	return fmt.Sprintf("/run/containerd/s/%x", sha256.Sum256([]byte(filepath.Join(r.socket(), r.ID, id))))
}

func removeControlGroup(group string) error {
	members, _ := os.ReadFile(filepath.Join(group, "cgroup.procs"))
	for member := range strings.FieldsSeq(string(members)) {
		if pid, _ := strconv.Atoi(member); pid > 0 {
			_ = unix.Kill(pid, unix.SIGKILL)
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), removeTime)
	defer cancel()
	return retry(ctx, func() error { return ignore(os.Remove(group), os.ErrNotExist) })
}

// endProcesses kills each process of a program that has a flag with a value, and
// waits for its end. Every value used holds the lab's random ID.
func (r *record) endProcesses(program, flag, value string) error {
	ctx, cancel := context.WithTimeout(context.Background(), removeTime)
	defer cancel()
	return retry(ctx, func() error {
		pids, unknown := r.findProcesses(program, flag, value)
		for _, pid := range pids {
			_ = unix.Kill(pid, unix.SIGKILL)
		}
		if pids = append(pids, unknown...); len(pids) > 0 {
			return fmt.Errorf("%s (process %v) does not end", program, pids)
		}
		return nil
	})
}

// findProcesses also returns the processes that work in the lab's folders and
// have no arguments yet, being in the middle of execve.
func (r *record) findProcesses(program, flag, value string) (pids, unknown []int) {
	entries, _ := os.ReadDir("/proc")
	for _, e := range entries {
		pid, err := strconv.Atoi(e.Name())
		if err != nil {
			continue
		}
		line, _ := os.ReadFile(filepath.Join("/proc", e.Name(), "cmdline"))
		args := strings.Split(string(line), "\x00")
		if i := slices.Index(args, value); i > 0 && args[i-1] == flag && filepath.Base(args[0]) == program {
			pids = append(pids, pid)
		} else if len(line) == 0 {
			if cwd, _ := os.Readlink(filepath.Join("/proc", e.Name(), "cwd")); strings.Contains(cwd, r.ID) {
				unknown = append(unknown, pid)
			}
		}
	}
	return pids, unknown
}

func gone(err error) error {
	if errdefs.IsNotFound(err) {
		return nil
	}
	return err
}

func ignore(err, harmless error) error {
	if errors.Is(err, harmless) {
		return nil
	}
	return err
}
