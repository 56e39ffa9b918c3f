package containers

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/containerd/containerd/v2/client"
)

const (
	// daemonVariable names a containerd's socket, or is private.
	daemonVariable = "TRUNKLAB_CONTAINERD"
	private        = "private"
	usualSocket    = "/run/containerd/containerd.sock"
	// longestSocket is what containerd accepts, less the suffix of its second socket.
	longestSocket = 104 - len(".ttrpc")
)

// chooseDaemon returns the socket of the containerd to use, or "" for a private one.
func chooseDaemon(setting, usual string) (string, error) {
	switch {
	case setting == "" && listening(usual):
		return usual, nil
	case setting == "" || setting == private:
		for _, program := range []string{"containerd", "containerd-shim-runc-v2", "runc"} {
			if _, err := exec.LookPath(program); err != nil {
				return "", fmt.Errorf("%s is not installed: install the containerd package, or use --runtime embedded", program)
			}
		}
		return "", nil
	case !listening(setting):
		return "", fmt.Errorf("no containerd listens on %s: start it, or unset %s", setting, daemonVariable)
	}
	return filepath.Abs(setting)
}

func listening(socket string) bool {
	conn, err := net.Dial("unix", socket)
	if err == nil {
		_ = conn.Close()
	}
	return err == nil
}

func (r *record) socket() string {
	if r.Socket != "" {
		return r.Socket
	}
	return daemonSocket(r.Work)
}

func daemonSocket(dir string) string { return filepath.Join(dir, "containerd.sock") }
func daemonConfig(dir string) string { return filepath.Join(dir, "containerd.toml") }

func (r *record) connect() (*client.Client, error) {
	return client.New(r.socket(), client.WithDefaultNamespace(r.ID))
}

// startDaemon starts a containerd that keeps everything in dir, and waits for it.
func startDaemon(ctx context.Context, dir string) error {
	socket, logPath := daemonSocket(dir), filepath.Join(dir, "containerd.log")
	config := fmt.Sprintf(`version = 2
root = %q
state = %q
disabled_plugins = ["io.containerd.grpc.v1.cri", "io.containerd.internal.v1.opt", "io.containerd.nri.v1.nri",
  "io.containerd.snapshotter.v1.aufs", "io.containerd.snapshotter.v1.zfs"]
[grpc]
address = %q
`, filepath.Join(dir, "root"), filepath.Join(dir, "state"), socket)
	if err := os.WriteFile(daemonConfig(dir), []byte(config), 0o600); err != nil {
		return err
	}
	log, err := os.Create(logPath)
	if err != nil {
		return err
	}
	defer func() { _ = log.Close() }()
	cmd := exec.Command("containerd", "--config", daemonConfig(dir), "--log-level", "warn")
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, log, log
	// Ctrl-C must not reach it, as it is needed to remove the containers. It does
	// not outlive a killed orchestrator.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGKILL}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	started := make(chan error)
	go func() {
		// Pdeathsig follows the thread that started the process.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		if started <- err; err == nil {
			_ = cmd.Wait()
			cancel(fmt.Errorf("the private containerd ended (%v): %s", cmd.ProcessState, tail(logPath)))
		}
	}()
	if err := <-started; err != nil {
		return err
	}
	return retry(ctx, func() error {
		if !listening(socket) {
			return errors.New("the private containerd does not listen")
		}
		return nil
	})
}

// retry calls try until it succeeds. If ctx ends first it returns the cause of
// that, or, when time ran out, the last failure.
func retry(ctx context.Context, try func() error) error {
	for pause := 2 * time.Millisecond; ; pause += pause / 4 {
		err := try()
		if err == nil {
			return nil
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			if cause := context.Cause(ctx); !errors.Is(cause, context.DeadlineExceeded) {
				return cause
			}
			return err
		}
	}
}

// tail returns the end of a log.
func tail(path string) string {
	const most = 4000
	data, _ := os.ReadFile(path)
	if text := strings.TrimSpace(string(data[max(0, len(data)-most):])); text != "" {
		return text
	}
	return "it printed nothing"
}
