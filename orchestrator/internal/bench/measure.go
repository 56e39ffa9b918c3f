//go:build unix

package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

// cost is what a process took.
type cost struct {
	// seconds is processor time, of all threads and in the kernel too.
	seconds float64
	// megabytes is the peak of resident memory.
	megabytes float64
}

// measure runs a program, which must succeed.
func measure(program string, args ...string) (cost, error) {
	cmd := exec.Command(program, args...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		return cost{}, fmt.Errorf("%s: %w\n%s", cmd, err, output)
	}
	state := cmd.ProcessState
	c := cost{seconds: (state.UserTime() + state.SystemTime()).Seconds()}
	if usage, ok := state.SysUsage().(*syscall.Rusage); ok {
		if c.megabytes = float64(usage.Maxrss) / 1e6; runtime.GOOS != "darwin" {
			c.megabytes *= 1024
		}
	}
	return c, nil
}

// test returns the cost of each "trunklab test": the least time and the most memory
// of its runs. They take turns, so that a noisy spell meets all alike.
func (b *bench) test(commands ...[]string) ([]cost, error) {
	costs := make([]cost, len(commands))
	for round := range b.repeats {
		for i, args := range commands {
			c, err := measure(b.binary, append([]string{"test"}, args...)...)
			if err != nil {
				return nil, err
			}
			if round > 0 {
				c.seconds, c.megabytes = min(c.seconds, costs[i].seconds), max(c.megabytes, costs[i].megabytes)
			}
			costs[i] = c
		}
	}
	return costs, nil
}

// scenario returns the arguments that run one scenario with some variables.
func scenario(lab, name string, vars ...string) []string {
	args := []string{lab, "--scenario", name}
	for _, v := range vars {
		args = append(args, "--var", v)
	}
	return args
}

// peerSeconds is how long ns-3 runs. Its traffic starts after the first.
const peerSeconds = 5

// peer returns the cost of ns-3 on seven cells of ten UEs, less that of building its network.
func (b *bench) peer() (cost, error) {
	program := b.ns3
	if filepath.Ext(program) == ".cc" {
		program = filepath.Join(b.work, "ns3")
		args := []string{"-O2", "-std=c++17", b.ns3, "-o", program}
		for _, module := range strings.Fields("core lte mobility internet applications point-to-point network") {
			args = append(args, "-lns3-"+module)
		}
		if _, err := measure("g++", args...); err != nil {
			return cost{}, fmt.Errorf("install g++ and libns3-dev, or leave ns-3 out with NS3=: %w", err)
		}
	}
	setup, err := measure(program, "7", "10", "0.001")
	if err != nil {
		return cost{}, err
	}
	c, err := measure(program, "7", "10", fmt.Sprint(peerSeconds))
	c.seconds -= setup.seconds
	return c, err
}
