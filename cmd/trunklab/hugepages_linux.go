package main

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A large lab visits thousands of UEs in each subframe, and with small pages spends
// much of its time on translating addresses. Most systems give huge pages only to
// those who ask, and Go does not. A refusal costs nothing but speed.

// largeHeap is the size from which it pays to ask.
const largeHeap = 96 << 20

func askForHugePages() {
	if !strings.Contains(os.Getenv("GODEBUG"), "disablethp=1") {
		watchHeap(0)
	}
}

// watchHeap looks at the heap after each collection, and asks for huge pages when
// it has outgrown the size at which it last did.
func watchHeap(advised uintptr) {
	bait := new([64]byte)
	runtime.AddCleanup(bait, func(inside uintptr) {
		maps, err := os.ReadFile("/proc/self/maps")
		if err != nil {
			return
		}
		if start, end := regionAround(string(maps), inside); end-start >= max(largeHeap, advised+advised/8) {
			advised = end - start
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, advised, unix.MADV_HUGEPAGE)
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, advised, unix.MADV_COLLAPSE)
		}
		watchHeap(advised)
	}, uintptr(unsafe.Pointer(bait)))
}

// regionAround returns the unbroken run of writable mappings that has an address, or zeros.
func regionAround(maps string, address uintptr) (start, end uintptr) {
	for line := range strings.Lines(maps) {
		var from, to uintptr
		if _, err := fmt.Sscanf(line, "%x-%x rw-p", &from, &to); err != nil {
			continue
		}
		if from != end {
			if start <= address && address < end {
				break
			}
			start = from
		}
		end = to
	}
	if address < start || address >= end {
		return 0, 0
	}
	return start, end
}
