// Package tshark lets tests read a capture with Wireshark's tshark.
package tshark

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"trunklab/internal/testtool"
)

// Capture is a file to be read by tshark. Each method runs tshark once, and
// fails the test if it cannot.
type Capture struct {
	t       testing.TB
	program string
	args    []string
	home    string
}

// Open prepares to read the file at path with tshark's default settings, whatever
// the user's are, and any further arguments. It skips the test without tshark.
func Open(t testing.TB, path string, args ...string) *Capture {
	t.Helper()
	return &Capture{t, testtool.Require(t, "tshark"), append([]string{"-n", "-r", path}, args...), t.TempDir()}
}

// Fields returns a row for each frame that matches the display filter, which may
// be empty, and a column for each field. A field that occurs several times in a
// frame has its values joined by commas.
func (c *Capture) Fields(filter string, fields ...string) [][]string {
	c.t.Helper()
	args := []string{"-Y", filter, "-T", "fields"}
	for _, f := range fields {
		args = append(args, "-e", f)
	}
	var rows [][]string
	for line := range strings.Lines(string(c.run(args...))) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows
}

// Install puts a Lua script where tshark finds the user's plug-ins, and returns c.
func (c *Capture) Install(script []byte) *Capture {
	c.t.Helper()
	dir := filepath.Join(c.home, ".local", "lib", "wireshark", "plugins")
	if err := errors.Join(os.MkdirAll(dir, 0o700), os.WriteFile(filepath.Join(dir, "test.lua"), script, 0o600)); err != nil {
		c.t.Fatal(err)
	}
	return c
}

func (c *Capture) run(args ...string) []byte {
	c.t.Helper()
	cmd := exec.CommandContext(c.t.Context(), c.program, slices.Concat(c.args, args)...)
	cmd.Env = append(os.Environ(), "HOME="+c.home, "XDG_CONFIG_HOME="+c.home, "WIRESHARK_CONFIG_DIR="+c.home)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	// A script that fails to load does not change the exit status.
	if err != nil || strings.Contains(stderr.String(), "Lua") {
		c.t.Fatalf("%v: %v\n%s", cmd, err, &stderr)
	}
	return out
}

// Protocols returns how many frames contain each protocol, by its filter name:
// mac-lte, rlc-lte, pdcp-lte, lte_rrc, s1ap, nas-eps, gtp, rtp and so on.
func (c *Capture) Protocols() map[string]int {
	c.t.Helper()
	// These are called in ways that may leave them out of frame.protocols.
	named := []string{"mac-lte", "rlc-lte", "pdcp-lte", "lte_rrc", "nas-eps"}
	counts := map[string]int{}
	for _, row := range c.Fields("", append([]string{"frame.protocols"}, named...)...) {
		in := map[string]bool{}
		for name := range strings.SplitSeq(row[0], ":") {
			in[name] = true
		}
		for i, name := range named {
			in[name] = in[name] || row[i+1] != ""
		}
		for name, present := range in {
			if present {
				counts[name]++
			}
		}
	}
	return counts
}

// Problems describes each frame that is malformed or has error-level expert information.
func (c *Capture) Problems() []string {
	c.t.Helper()
	return c.describe("_ws.malformed || _ws.expert.severity >= error")
}

// Warnings describes each frame with expert information of warning level or above.
func (c *Capture) Warnings() []string {
	c.t.Helper()
	return c.describe("_ws.malformed || _ws.expert.severity >= warning")
}

func (c *Capture) describe(filter string) (frames []string) {
	c.t.Helper()
	for _, row := range c.Fields(filter, "frame.number", "frame.interface_name", "frame.protocols", "_ws.expert.message") {
		frames = append(frames, "frame "+strings.Join(row, " | "))
	}
	return frames
}
