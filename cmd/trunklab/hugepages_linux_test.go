package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"testing"
)

func TestAdvisedHeapIsMarkedAndTheCollectorRestored(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("this kernel has no transparent huge pages")
	}
	const size, percent = 64 << 20, 123
	before := debug.SetGCPercent(percent)
	adviseHeap(size)
	if got := debug.SetGCPercent(before); got != percent {
		t.Errorf("GOGC is %d, want %d", got, percent)
	}
	regions, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	var marked, kB int
	for line := range strings.Lines(string(regions)) {
		if _, err := fmt.Sscanf(line, "Size: %d", &kB); err != nil && strings.HasPrefix(line, "VmFlags:") && strings.Contains(line, " hg") {
			marked += kB << 10
		}
	}
	if marked < size {
		t.Errorf("%d bytes are marked for huge pages, want %d", marked, size)
	}
}
