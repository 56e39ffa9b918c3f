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

// test returns the cost of each "trunklab test".
func (b *bench) test(arguments ...[]string) ([]cost, error) {
	var commands [][]string
	for _, args := range arguments {
		commands = append(commands, b.command("test", args...))
	}
	return b.costs(commands...)
}

func (b *bench) command(name string, args ...string) []string {
	return append([]string{b.binary, name}, args...)
}

// costs returns the cost of each command: the least time and the most memory of its
// runs. They take turns, so that a noisy spell meets all alike.
func (b *bench) costs(commands ...[]string) ([]cost, error) {
	costs := make([]cost, len(commands))
	for round := range b.repeats {
		for i, args := range commands {
			c, err := measure(args[0], args[1:]...)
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

// peer returns two commands for ns-3 on seven cells of ten UEs. The second only builds the network.
func (b *bench) peer() ([][]string, error) {
	program := b.ns3
	if filepath.Ext(program) == ".cc" {
		program = filepath.Join(b.work, "ns3")
		args := []string{"-O2", "-std=c++17", b.ns3, "-o", program}
		for _, module := range strings.Fields("core lte mobility internet applications point-to-point network") {
			args = append(args, "-lns3-"+module)
		}
		if _, err := measure("g++", args...); err != nil {
			return nil, fmt.Errorf("install g++ and libns3-dev, or leave ns-3 out with NS3=: %w", err)
		}
	}
	return [][]string{{program, "7", "10", fmt.Sprint(peerSeconds)}, {program, "7", "10", "0.001"}}, nil
}
