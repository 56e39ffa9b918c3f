package export

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"trunklab/internal/testtool"
	"trunklab/orchestrator/internal/sockets/netns"
)

const (
	token = "a-token-for-these-tests"
	// Swarm tries to pull even an image that it has, so its registry is the machine's own loopback.
	image = "127.0.0.1:1/trunklab:test"
)

// machine is a Docker engine with namespaces of its own, so that the host's engine, swarm,
// ports and firewall play no part. It has no route out, and all that it runs ends with it.
type machine struct {
	t *testing.T
	// program is trunklab, and network the path of the machine's network namespace.
	program, network string
	dir              string
}

// boot is the first process of a machine, whose name is $1. The engine's files are in memory.
const boot = `
mount --make-rprivate /
mount -t proc proc /proc
mount -t tmpfs tmpfs /run
mount -t tmpfs tmpfs "$PWD/data"
echo "$1" >/proc/sys/kernel/hostname
ip link set lo up
echo {} >daemon.json
dockerd --config-file daemon.json --host "$DOCKER_HOST" --data-root "$PWD/data" --cgroup-parent "/$2" \
	--dns 127.0.0.1 --exec-opt native.cgroupdriver=cgroupfs --log-level warn >daemon.log 2>&1 &
wait`

func newMachine(t *testing.T, name, program string) *machine {
	t.Helper()
	// The path of t.TempDir can be too long for a socket.
	dir, err := os.MkdirTemp("", "engine") //nolint:usetesting // See above.
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	must(t, os.Mkdir(filepath.Join(dir, "data"), 0o700))
	m, cgroup := &machine{t: t, program: program, dir: dir}, "trunklab-test-"+rand.Text()

	first := exec.Command("sh", "-ec", boot, "boot", name, cgroup)
	first.Dir, first.Env, first.Stderr = dir, m.environment(), os.Stderr
	first.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWNS | syscall.CLONE_NEWPID | syscall.CLONE_NEWUTS,
		Pdeathsig:  syscall.SIGKILL,
	}
	ended := startOnItsThread(t, first)
	t.Cleanup(func() {
		if t.Failed() {
			m.explain(name)
		}
		must(t, first.Process.Kill())
		<-ended
		removeCgroups(t, cgroup)
	})
	m.network = fmt.Sprintf("/proc/%d/ns/net", first.Process.Pid)
	eventually(t, "the engine of "+name, func() bool {
		select {
		case <-ended:
			t.Fatal("the engine has stopped")
		default:
		}
		_, err := m.try(nil, "docker", "version")
		return err == nil
	})
	_, err = m.try(imageOf(t, program), "docker", "import", "--change", `ENTRYPOINT ["/trunklab"]`, "-", image)
	must(t, err)
	return m
}

// startOnItsThread keeps the thread that starts cmd, because Pdeathsig follows that thread.
func startOnItsThread(t *testing.T, cmd *exec.Cmd) <-chan struct{} {
	started, ended := make(chan error), make(chan struct{})
	go func() {
		runtime.LockOSThread()
		started <- cmd.Start()
		_ = cmd.Wait()
		close(ended)
	}()
	must(t, <-started)
	return ended
}

func removeCgroups(t *testing.T, name string) {
	eventually(t, "the engine's cgroups to empty", func() bool {
		empty := true
		for _, pattern := range []string{"*/" + name + "/*/", "*/" + name, name + "/*/", name} {
			paths, _ := filepath.Glob(filepath.Join("/sys/fs/cgroup", pattern))
			for _, path := range paths {
				empty = syscall.Rmdir(path) != syscall.EBUSY && empty
			}
		}
		return empty
	})
}

func imageOf(t *testing.T, program string) io.Reader {
	data, err := os.ReadFile(program)
	must(t, err)
	var head bytes.Buffer
	must(t, tar.NewWriter(&head).WriteHeader(&tar.Header{Name: "trunklab", Mode: 0o755, Size: int64(len(data))}))
	const block = 512
	return io.MultiReader(&head, bytes.NewReader(data), bytes.NewReader(make([]byte, -len(data)&(block-1)+2*block)))
}

// build returns trunklab as a static program, which this test may not be.
func build(t *testing.T) string {
	testtool.RequireRoot(t)
	for _, program := range []string{"dockerd", "docker", "ip", "iptables"} {
		testtool.Require(t, program)
	}
	program := filepath.Join(t.TempDir(), "trunklab")
	cmd := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", program, "trunklab/cmd/trunklab")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

// environment has nothing of the user's that could name another engine.
func (m *machine) environment() []string {
	return []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + m.dir, "DOCKER_HOST=unix://" + filepath.Join(m.dir, "socket"),
		"COMPOSE_HTTP_TIMEOUT=300", "TRUNKLAB_STATE_DIR=" + filepath.Join(m.dir, "state"), TokenVariable + "=" + token,
	}
}

// try runs a program in the machine's network and folder, and returns its standard output.
func (m *machine) try(input io.Reader, program string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, args...)
	var out, problems strings.Builder
	cmd.Dir, cmd.Env, cmd.Stdin, cmd.Stdout, cmd.Stderr = m.dir, m.environment(), input, &out, &problems
	err := netns.Do(m.network, cmd.Start)
	if err == nil {
		err = cmd.Wait()
	}
	if err != nil {
		err = fmt.Errorf("%s %q: %w\n%s%s", program, args, err, &out, &problems)
	}
	return out.String(), err
}

func (m *machine) run(program string, args ...string) string {
	m.t.Helper()
	out, err := m.try(nil, program, args...)
	must(m.t, err)
	return strings.TrimSpace(out)
}

func (m *machine) write(name, text string) {
	m.t.Helper()
	must(m.t, os.WriteFile(filepath.Join(m.dir, name), []byte(text), 0o600))
}

// container returns the ID of a service's container, if that runs here.
func (m *machine) container(service string) string {
	m.t.Helper()
	return m.run("docker", "ps", "--quiet", "--filter", "label="+serviceLabel+"="+service)
}

// request asks the dashboard's port. The status is zero if nothing answers.
func (m *machine) request(path, bearer, body string) (status int, answer []byte) {
	client := http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{
		DisableKeepAlives: true,
		DialContext: func(_ context.Context, network, address string) (conn net.Conn, err error) {
			err = netns.Do(m.network, func() error {
				conn, err = net.Dial(network, address)
				return err
			})
			return conn, err
		},
	}}
	r, err := http.NewRequest(http.MethodGet, fmt.Sprintf("http://127.0.0.1:%d%s", DashboardPort, path), strings.NewReader(body))
	must(m.t, err)
	if body != "" {
		r.Method = http.MethodPost
	}
	r.Header = http.Header{"Authorization": {"Bearer " + bearer}, "Content-Type": {"application/json"}}
	response, err := client.Do(r)
	if err != nil {
		return 0, nil
	}
	defer func() { _ = response.Body.Close() }()
	answer, _ = io.ReadAll(response.Body)
	return response.StatusCode, answer
}

// explain shows what the engine and its containers have said.
func (m *machine) explain(name string) {
	out, _ := m.try(nil, "sh", "-c", `tail -n 15 daemon.log
		for c in $(docker ps --all --format '{{.Names}}'); do echo "== $c"; docker logs --tail 15 "$c" 2>&1; done`)
	m.t.Logf("on %s:\n%s", name, out)
}

const patience = 3 * time.Minute

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	began := time.Now()
	for ; !holds(); time.Sleep(200 * time.Millisecond) {
		if time.Since(began) > patience {
			t.Fatalf("waited in vain for %s", what)
		}
	}
	t.Logf("%.1f s: waited for %s", time.Since(began).Seconds(), what)
}
