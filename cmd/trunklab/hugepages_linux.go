package main

import (
	"math/bits"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/unix"
)

// mostHugeBytes is the heap of a city.
const mostHugeBytes = 2 << 30

// askForHugePages spares a lab page faults and address translations. Most systems
// give huge pages only to those who ask, and Go does not. A refusal costs only speed.
func askForHugePages() {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	var system unix.Sysinfo_t
	if !strings.Contains(string(mode), "[madvise]") || unix.Sysinfo(&system) != nil ||
		os.Getenv("GOMEMLIMIT") != "" || strings.Contains(os.Getenv("GODEBUG"), "disablethp=1") {
		return
	}
	//nolint:unconvert // The fields' types differ between processors.
	adviseHeap(int(min(mostHugeBytes, uint64(system.Totalram)*uint64(system.Unit)/4, 1<<(bits.UintSize-4))))
}

// adviseHeap grows the heap by size, marks that part for huge pages and frees it, for
// the lab to use next. Until then it is address space, and no memory.
func adviseHeap(size int) {
	// Go would end the program if address space were refused, so try for more first.
	trial, err := unix.Mmap(-1, 0, 2*size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil || unix.Munmap(trial) != nil {
		return
	}
	// Go clears the whole of a piece if any of it was used before.
	const piece = 8 << 20
	percent := debug.SetGCPercent(-1)
	for range size / piece {
		_ = unix.Madvise(make([]byte, piece), unix.MADV_HUGEPAGE)
	}
	debug.SetGCPercent(percent)
	runtime.GC()
}
