package distributed

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// limitSilence ends a connection whose data go unacknowledged, which keep-alives do not.
func limitSilence(_, _ string, c syscall.RawConn) error {
	return c.Control(func(fd uintptr) {
		// Without it, the medium's patience still ends the wait.
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(silence.Milliseconds()))
	})
}

// shedStartUp gives back the memory that was touched to initialise the whole program, of
// which a lab's process uses a small part. The kernel maps again what it does use.
func shedStartUp() {
	debug.FreeOSMemory()
	mappings, _ := os.ReadFile("/proc/self/smaps")
	var from, to uintptr
	readOnlyFile := false
	for line := range strings.Lines(string(mappings)) {
		switch f := strings.Fields(line); {
		case len(f) >= 5 && !strings.HasSuffix(f[0], ":"):
			_, err := fmt.Sscanf(f[0], "%x-%x", &from, &to)
			readOnlyFile = err == nil && (f[1] == "r-xp" || f[1] == "r--p") && f[4] != "0"
		// A mapping with pages of its own has been relocated, and cannot be read again.
		case readOnlyFile && len(f) == 3 && f[0] == "Anonymous:" && f[1] == "0":
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_DONTNEED)
		}
	}
}
