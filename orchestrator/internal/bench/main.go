//go:build unix

// Command bench measures the embedded runtime against its targets, and prints the
// table of docs/performance.md. Each figure is of a whole trunklab process, in
// processor time. A missed target is reported, and is no error.
package main

import (
	"embed"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

//go:embed labs
var ownLabs embed.FS

// bench is one run of the benchmarks.
type bench struct {
	binary, ns3, labs string
	repeats           int
	// work is a temporary folder that has a copy of ownLabs.
	work string
	out  io.Writer
}

func main() {
	log.SetFlags(0)
	b := bench{out: os.Stdout}
	flag.StringVar(&b.binary, "binary", "bin/trunklab", "the `program` to measure")
	flag.StringVar(&b.ns3, "ns3", "", "the ns-3 `program` to compare with, built or as a .cc file")
	flag.StringVar(&b.labs, "labs", "", "a `folder` whose bench.hcl and first-call.hcl replace the built-in equivalents")
	flag.IntVar(&b.repeats, "repeats", 3, "how many runs to take the fastest of")
	flag.Parse()
	if err := b.run(flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func (b *bench) run(names []string) (err error) {
	if len(names) == 0 {
		names = order
	}
	for _, name := range names {
		if benchmarks[name] == nil {
			return fmt.Errorf("there is no benchmark %q: choose from %s", name, strings.Join(slices.Sorted(maps.Keys(benchmarks)), ", "))
		}
	}
	if b.repeats < 1 {
		return fmt.Errorf("-repeats is %d, and must be at least 1", b.repeats)
	}
	if b.work, err = os.MkdirTemp("", "trunklab-bench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.work) }()
	if err := os.CopyFS(b.work, ownLabs); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "%s, %d cores, %s/%s, %s\n\n", processor(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	fmt.Fprintln(b.out, "| Benchmark | Measure | Result | Target |\n| --- | --- | --- | --- |")
	for _, name := range names {
		if err := benchmarks[name](b, table{b.out, name}); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (b *bench) own(name string) string { return filepath.Join(b.work, "labs", name) }

// given returns a file of the folder of -labs or, without one, its equivalent.
func (b *bench) given(name, equivalent string) string {
	if b.labs == "" {
		return equivalent
	}
	return filepath.Join(b.labs, name)
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return "unknown processor"
}
