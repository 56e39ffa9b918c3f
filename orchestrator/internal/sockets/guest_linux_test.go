package sockets

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"trunklab/internal/testtool"
)

// The guest is Debian's cloud kernel under qemu, without a network card. This
// package's tests are its /init, and print their captures on its console.
const (
	guestMark        = "TRUNKLAB_IN_GUEST"
	capturePrefix    = "capture "
	captureSeparator = "--packet--"
)

var guestModules = []string{
	"arch/x86/crypto/crc32c-intel.ko", "lib/libcrc32c.ko", "net/ipv4/udp_tunnel.ko", "net/ipv6/ip6_udp_tunnel.ko",
	"net/sctp/sctp.ko", "drivers/net/tun.ko",
}

func inGuest() bool { return os.Getpid() == 1 && os.Getenv(guestMark) != "" }

func TestMain(m *testing.M) {
	if !inGuest() {
		os.Exit(m.Run())
	}
	err := errors.Join(
		os.Mkdir("/proc", 0o755), unix.Mount("proc", "/proc", "proc", 0, ""),
		os.MkdirAll("/dev", 0o755), unix.Mount("dev", "/dev", "devtmpfs", 0, ""),
	)
	for _, name := range guestModules {
		module, unread := os.ReadFile("/" + filepath.Base(name))
		err = errors.Join(err, unread, unix.InitModule(module, ""))
	}
	if err != nil {
		fmt.Println(err)
	} else {
		m.Run()
	}
	_ = unix.IoctlSetInt(1, unix.TCSBRK, 1) // drains the console
	_ = unix.Reboot(unix.LINUX_REBOOT_CMD_RESTART)
}

func TestKernelSCTPInAGuest(t *testing.T) {
	if inGuest() {
		t.Skip("this is the guest")
	}
	root := os.Getenv("TRUNKLAB_GUEST_KERNEL")
	if runtime.GOARCH != "amd64" || root == "" && os.Getenv("TRUNKLAB_REQUIRE_TOOLS") == "" {
		t.Skip("this test needs amd64, and TRUNKLAB_GUEST_KERNEL naming an unpacked Debian cloud kernel")
	}
	qemu := testtool.Require(t, "qemu-system-x86_64")
	find := func(pattern string) string {
		found, _ := filepath.Glob(filepath.Join(root, pattern))
		if root == "" || len(found) != 1 {
			t.Fatalf("TRUNKLAB_GUEST_KERNEL=%q should hold one %s", root, pattern)
		}
		return found[0]
	}
	files := []string{filepath.Join(t.TempDir(), "init")}
	for _, name := range guestModules {
		files = append(files, find("lib/modules/*/kernel/"+name))
	}
	build := exec.CommandContext(t.Context(), "go", "test", "-c", "-trimpath", "-ldflags=-s", "-o", files[0])
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	out, err := exec.CommandContext(ctx, qemu, "-accel", "tcg", "-cpu", "max", "-m", "512", "-nic", "none", "-display", "none",
		"-serial", "stdio", "-no-reboot", "-kernel", find("boot/vmlinuz-*"), "-initrd", writeInitrd(t, files),
		"-append", "console=ttyS0 quiet panic=-1 "+guestMark+"=1 -- -test.v -test.parallel=9").CombinedOutput()

	var console strings.Builder
	captures := 0
	for line := range strings.Lines(strings.ReplaceAll(string(out), "\r", "")) {
		if text, ok := strings.CutPrefix(line, capturePrefix); ok {
			data, err := hex.DecodeString(strings.TrimSpace(text))
			check(t, err)
			checkCapture(t, bytes.Split(data, []byte(captureSeparator)))
			captures++
		} else if !strings.HasPrefix(line, "=== ") {
			console.WriteString(line)
		}
	}
	t.Log(console.String())
	if err != nil || captures != 3 || !strings.Contains(console.String(), "\nPASS\n") {
		t.Errorf("the guest's tests failed, with %d of 3 captures: %v", captures, err)
	}
}

// writeInitrd writes a cpio archive in the "newc" format, with the files at its root.
func writeInitrd(t *testing.T, files []string) string {
	var archive []byte
	pad := func() { archive = append(archive, make([]byte, -len(archive)&3)...) }
	add := func(name string, data []byte) {
		archive = append(archive, "070701"...)
		for _, field := range []int{len(archive), 0o100755, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name) + 1, 0} {
			archive = fmt.Appendf(archive, "%08x", field)
		}
		archive = append(archive, name+"\x00"...)
		pad()
		archive = append(archive, data...)
		pad()
	}
	for _, file := range files {
		data, err := os.ReadFile(file)
		check(t, err)
		add(filepath.Base(file), data)
	}
	add("TRAILER!!!", nil)
	path := filepath.Join(t.TempDir(), "initrd")
	check(t, os.WriteFile(path, archive, 0o600))
	return path
}
