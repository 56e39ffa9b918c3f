package containers

import (
	"context"
	"fmt"
	"maps"
	"os"
	"strings"
	"time"

	"github.com/containerd/containerd/api/types/runc/options"
	"github.com/containerd/containerd/v2/client"
	"github.com/containerd/containerd/v2/contrib/seccomp"
	corecontainers "github.com/containerd/containerd/v2/core/containers"
	"github.com/containerd/containerd/v2/pkg/cio"
	"github.com/containerd/containerd/v2/pkg/oci"
	"github.com/opencontainers/runtime-spec/specs-go"

	"trunklab/orchestrator/internal/distributed"
)

const (
	// user owns every process, and nothing on the host but the folder of sockets.
	user = 65534
	// parallel is how many containers are started or removed at once.
	parallel = 8
	// A process that ends mostEnds times within endsTime is not started again.
	mostEnds = 5
	endsTime = 10 * time.Second
	// configSuffix follows a container's ID in the name of its configuration.
	configSuffix = ".config"
)

// container holds one process of the lab.
type container struct {
	client.Container
	name, log string
	task      client.Task
	ended     <-chan client.ExitStatus
}

// create makes a container that runs the program with args.
func (l *lab) create(ctx context.Context, number int, p distributed.Process, args ...string) (*container, error) {
	id := fmt.Sprintf("%d-%s", number, plainName(p.Name))
	config := l.record.path(id + configSuffix)
	if err := os.WriteFile(config, p.Config, 0o400); err != nil {
		return nil, err
	}
	if err := os.Chown(config, user, user); err != nil {
		return nil, err
	}
	made, err := l.client.NewContainer(ctx, id,
		client.WithImage(l.image),
		client.WithContainerLabels(maps.Clone(l.labels)),
		client.WithAdditionalContainerLabels(map[string]string{"trunklab.node": p.Name}),
		client.WithRuntime("io.containerd.runc.v2", &options.Options{Root: l.record.path("runc")}),
		client.WithSnapshotter(l.image.snapshotter),
		client.WithNewSnapshotView(id, l.image.Image),
		client.WithNewSpec(l.specify(id, config, p, args)...),
	)
	return &container{Container: made, name: p.Name, log: l.record.path(id + ".log")}, err
}

// plainName turns "ue.crew[0]" into "ue-crew-0", as containerd and host names need.
func plainName(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9')
	})
	plain := strings.Join(words, "-")
	return strings.TrimRight(plain[:min(len(plain), 60)], "-")
}

// specify gives a process no more than it needs.
func (l *lab) specify(id, config string, p distributed.Process, args []string) []oci.SpecOpts {
	sockets := "ro"
	if p.Name == distributed.MediumName {
		sockets = "rw"
	}
	// One node's heap is small, so collecting it often is cheap.
	collection := "50"
	if len(p.Nodes) == 1 {
		collection = "25"
	}
	opts := []oci.SpecOpts{
		oci.WithProcessArgs(append([]string{programPath}, args...)...),
		// A process does one thing at a time, and more threads would only wake each other.
		oci.WithEnv([]string{"GOMAXPROCS=1", "GOGC=" + collection, "LD_LIBRARY_PATH=" + libraryPath}),
		oci.WithHostname(plainName(p.Name)),
		oci.WithUIDGID(user, user),
		oci.WithRootFSReadonly(),
		oci.WithCgroup("/" + l.record.ID + "-" + id),
		oci.WithPidsLimit(256),
		oci.WithLinuxNamespace(specs.LinuxNamespace{Type: specs.NetworkNamespace, Path: l.network.namespaces[p.Name].Path}),
		oci.WithoutMounts("/run", "/sys", "/dev/shm", "/dev/mqueue"),
		oci.WithMounts([]specs.Mount{
			{Type: "bind", Source: config, Destination: configPath, Options: []string{"bind", "ro"}},
			{Type: "bind", Source: l.record.path(socketsPath), Destination: socketsPath, Options: []string{"bind", "nosuid", "nodev", "noexec", sockets}},
		}),
	}
	capabilities := []string{}
	for _, e := range p.Nodes {
		if e.Address.IsValid() && !l.kernelSCTP {
			capabilities = append(capabilities, "CAP_NET_RAW")
		}
		if e.TUN {
			capabilities = append(capabilities, "CAP_NET_ADMIN")
			opts = append(opts, withTUN)
		}
	}
	return append(opts, oci.WithCapabilities(capabilities), oci.WithAmbientCapabilities(capabilities), seccomp.WithDefaultProfile())
}

func withTUN(_ context.Context, _ oci.Client, _ *corecontainers.Container, s *oci.Spec) error {
	const major, minor = 10, 200
	s.Linux.Devices = append(s.Linux.Devices, specs.LinuxDevice{
		Path: "/dev/net/tun", Type: "c", Major: major, Minor: minor, FileMode: new(os.FileMode(0o666)),
	})
	s.Linux.Resources.Devices = append(s.Linux.Resources.Devices, specs.LinuxDeviceCgroup{
		Allow: true, Type: "c", Major: new(int64(major)), Minor: new(int64(minor)), Access: "rw",
	})
	return nil
}

func (c *container) start(ctx context.Context) (err error) {
	// A request that is cut short can leave containerd with half a task.
	whole, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	if c.task != nil {
		if _, err := c.task.Delete(whole, client.WithProcessKill); gone(err) != nil {
			return err
		}
	}
	if c.task, err = c.NewTask(whole, cio.LogFile(c.log)); err != nil {
		return err
	}
	if c.ended, err = c.task.Wait(ctx); err != nil {
		return err
	}
	return c.task.Start(whole)
}

// supervise starts a container's process again whenever it ends, and returns
// when the lab cannot go on.
func (l *lab) supervise(ctx context.Context, c *container) error {
	var ends []time.Time
	for {
		status := <-c.ended
		if status.ExitCode() == 0 && c.name != distributed.MediumName {
			// A host ends like that with its medium, whose error is the one to show.
			select {
			case <-ctx.Done():
			case <-time.After(time.Second):
			}
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := status.Error(); err != nil {
			return fmt.Errorf("containerd lost track of %s: %w", c.name, err)
		}
		ends = append(ends[max(0, len(ends)-mostEnds+1):], time.Now())
		switch how := fmt.Sprintf("(exit status %d): %s", status.ExitCode(), tail(c.log)); {
		case !l.running.Load():
			return fmt.Errorf("%s did not start %s", c.name, how)
		case c.name == distributed.MediumName:
			return fmt.Errorf("the medium has stopped %s", how)
		case len(ends) == mostEnds && time.Since(ends[0]) < endsTime:
			return fmt.Errorf("%s keeps stopping %s", c.name, how)
		}
		if err := c.start(ctx); err != nil {
			return fmt.Errorf("%s could not be started again: %w", c.name, err)
		}
	}
}
