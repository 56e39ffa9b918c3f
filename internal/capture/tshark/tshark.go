// Package tshark lets tests read a capture with Wireshark's tshark.
package tshark

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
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
}

// Open prepares to read the file at path with tshark's default settings, whatever
// the user's are, and any further arguments. It skips the test without tshark.
func Open(t testing.TB, path string, args ...string) *Capture {
	t.Helper()
	return &Capture{t, testtool.Require(t, "tshark"), append([]string{"-n", "-r", path}, args...)}
}

// Fields returns a row for each frame that matches the display filter, which may
// be empty, and a column for each field. A field that occurs several times in a
// frame has its values joined by commas.
func (c *Capture) Fields(filter string, fields ...string) [][]string {
	c.t.Helper()
	cmd := exec.CommandContext(c.t.Context(), c.program, c.args...)
	cmd.Args = append(cmd.Args, "-Y", filter, "-T", "fields")
	for _, f := range fields {
		cmd.Args = append(cmd.Args, "-e", f)
	}
	home := c.t.TempDir()
	cmd.Env = append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME="+home, "WIRESHARK_CONFIG_DIR="+home)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		c.t.Fatalf("%v: %v\n%s", cmd, err, &stderr)
	}
	var rows [][]string
	for line := range strings.Lines(string(out)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows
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

// Problems describes each frame that is malformed or has error-level expert
// information, but for Wireshark's false alarm on a SecurityModeCommand.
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
	for _, row := range c.Fields(filter, "frame.number", "frame.interface_name", "frame.protocols", "_ws.expert.message",
		"lte-rrc.securityModeCommand_element") {
		if row[4] == "" || !earlyCheck.MatchString(row[3]) {
			frames = append(frames, "frame "+strings.Join(row[:4], " | "))
		}
	}
	return frames
}

// earlyCheck is what Wireshark says of every RRC SecurityModeCommand: it checks the
// MAC-I with the null algorithm before it has read which one the command selects.
var earlyCheck = regexp.MustCompile(`^MAC-I Digest wrong - calculated 00000000 but found [0-9a-f]{8}$`)
