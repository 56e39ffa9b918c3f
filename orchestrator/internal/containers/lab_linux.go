package containers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/containerd/containerd/v2/client"
	"github.com/containerd/containerd/v2/core/leases"
	"github.com/containerd/containerd/v2/pkg/namespaces"
	"golang.org/x/sync/errgroup"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/distributed"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/sockets"
)

const mediumSocket = socketsPath + "/medium"

// lab is a lab in containers. It is a hosting.Runtime.
type lab struct {
	*distributed.Controller
	dir        string
	record     *record
	labels     map[string]string
	kernelSCTP bool
	client     *client.Client
	image      image
	network    network

	// ctx ends with the first failure, which is its cause.
	ctx         context.Context
	fail        context.CancelCauseFunc
	supervisors sync.WaitGroup
	// running is set once every process has reached the medium.
	running atomic.Bool
}

// Check says in one line why this host cannot run containers, or returns nil.
func Check() error {
	_, err := check(os.Geteuid(), os.Getenv(daemonVariable))
	return err
}

func check(uid int, daemon string) (socket string, err error) {
	if uid != 0 {
		return "", errors.New("the containerd runtime needs root: run this with sudo, or use --runtime embedded")
	}
	return chooseDaemon(daemon, usualSocket)
}

// Start returns a lab whose processes are all ready for time zero. They run this
// program with the arguments NodeCommand and a file, which it must pass to
// distributed.Serve. dir is the lab's state folder. The lab stops running when
// ctx ends, and must still be closed.
func Start(ctx context.Context, dir string, p *plan.Lab, opts hosting.Options) (hosting.Runtime, error) {
	l, err := startOn(ctx, os.Getenv(daemonVariable), dir, p, opts)
	if err != nil {
		return nil, err
	}
	return l, nil
}

func startOn(ctx context.Context, daemon, dir string, p *plan.Lab, opts hosting.Options) (*lab, error) {
	l, err := newLab(ctx, daemon, dir, p.Name)
	if err != nil {
		return nil, err
	}
	if err := l.start(p, opts); err != nil {
		err = cmp.Or(ctx.Err(), l.explain(err))
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

func newLab(ctx context.Context, daemon, dir, name string) (*lab, error) {
	socket, err := check(os.Geteuid(), daemon)
	if err != nil {
		return nil, err
	}
	r, err := newRecord(socket)
	if err != nil {
		return nil, err
	}
	if socket == "" && len(r.socket()) > longestSocket {
		return nil, fmt.Errorf("the path %s is too long for containerd: set TMPDIR to a shorter one", r.socket())
	}
	if err := r.save(dir); err != nil {
		return nil, err
	}
	l := &lab{dir: dir, record: r, labels: map[string]string{"trunklab.lab": name, "trunklab.state": dir}, kernelSCTP: sockets.KernelSCTP()}
	l.ctx, l.fail = context.WithCancelCause(namespaces.WithNamespace(context.WithoutCancel(ctx), r.ID))
	stop := context.AfterFunc(ctx, func() { l.fail(ctx.Err()) })
	context.AfterFunc(l.ctx, func() { stop() })
	return l, nil
}

func (l *lab) start(p *plan.Lab, opts hosting.Options) error {
	processes, err := distributed.Split(p, opts.Seed, distributed.Endpoint{Network: "unix", Address: mediumSocket})
	if err != nil {
		return err
	}
	if err := l.prepare(p, processes); err != nil {
		return err
	}
	if err := l.launch(processes, NodeCommand, configPath); err != nil {
		return err
	}
	// The folder's own path may be too long for a socket's address.
	folder, err := os.Open(l.record.path(socketsPath))
	if err != nil {
		return err
	}
	defer func() { _ = folder.Close() }()
	at := distributed.Endpoint{Network: "unix", Address: fmt.Sprintf("/proc/self/fd/%d/medium", folder.Fd())}
	l.Controller, err = distributed.Connect(l.ctx, at, p, opts, l.network.sever)
	l.running.Store(err == nil)
	return err
}

// prepare makes the image and the network, side by side.
func (l *lab) prepare(p *plan.Lab, processes []distributed.Process) error {
	folder := l.record.path(socketsPath)
	if err := cmp.Or(os.Mkdir(l.record.Work, 0o700), os.Mkdir(folder, 0o700), os.Chown(folder, user, user)); err != nil {
		return err
	}
	stored := make(chan error)
	go func() { stored <- l.store() }()
	// This stays on the caller's goroutine, whose network namespace is the host's.
	err := l.network.build(processes)
	if err == nil {
		err = l.network.backhaul(p.MeshNodes)
	}
	for _, port := range p.Published {
		if err == nil {
			err = l.network.publish(port)
		}
	}
	for _, i := range p.Interfaces {
		if err == nil {
			err = l.network.attach(i)
		}
	}
	if err = cmp.Or(err, <-stored); err != nil {
		return err
	}
	l.record.Networks = l.network.namespaces
	return l.record.save(l.dir)
}

// store gives the lab a containerd, with a namespace that has the image.
func (l *lab) store() (err error) {
	ctx, cancel := context.WithTimeout(l.ctx, 2*time.Minute)
	defer cancel()
	if l.record.Socket == "" {
		if err := startDaemon(ctx, l.record.Work); err != nil {
			return err
		}
	}
	if l.client, err = l.record.connect(); err != nil {
		return err
	}
	if err := l.client.NamespaceService().Create(ctx, l.record.ID, l.labels); err != nil {
		return fmt.Errorf("containerd at %s: %w", l.record.socket(), err)
	}
	if _, err := l.client.LeasesService().Create(ctx, leases.WithID(l.record.ID), leases.WithLabels(l.labels)); err != nil {
		return err
	}
	if l.image, err = buildImage(leases.WithLease(ctx, l.record.ID), l.client, l.labels); err != nil {
		return fmt.Errorf("building the image: %w", err)
	}
	return nil
}

// launch starts a container for each process, and has it supervised.
func (l *lab) launch(processes []distributed.Process, args ...string) error {
	ctx := leases.WithLease(l.ctx, l.record.ID)
	var g errgroup.Group
	g.SetLimit(parallel)
	for i, p := range processes {
		g.Go(func() error {
			c, err := l.create(ctx, i, p, args...)
			if err == nil {
				err = c.start(ctx)
			}
			if err != nil {
				l.fail(fmt.Errorf("%s did not start: %w", p.Name, err))
			} else {
				l.supervisors.Go(func() { l.fail(l.supervise(ctx, c)) })
			}
			return context.Cause(ctx)
		})
	}
	return g.Wait()
}

// RunUntil implements hosting.Runtime.
func (l *lab) RunUntil(t time.Duration) error { return l.explain(l.Controller.RunUntil(t)) }

// explain replaces the loss of the medium by what its supervisor finds.
func (l *lab) explain(err error) error {
	if errors.Is(err, distributed.ErrMediumLost) {
		select {
		case <-l.ctx.Done():
			return context.Cause(l.ctx)
		case <-time.After(5 * time.Second):
		}
	}
	return err
}

// Close implements hosting.Runtime.
func (l *lab) Close() error {
	l.fail(errors.New("the lab has been closed"))
	l.supervisors.Wait()
	if l.Controller != nil {
		_ = l.Controller.Close()
	}
	if l.client != nil {
		_ = l.client.Close()
	}
	defer l.network.close()
	return Remove(l.dir)
}
