package console

import (
	"cmp"
	"fmt"
	"strings"

	"charm.land/lipgloss/v2"

	"trunklab/cmd/trunklab/internal/client"
)

// State shows a live lab's nodes in a table, then its calls and its faulty paths.
func (c *Console) State(s client.State) {
	rows := [][]string{{"NODE", "STATE", "CELL", "RSRP", "ACTIVITY"}}
	for _, n := range s.Nodes {
		signal := ""
		if n.Cell != "" {
			signal = fmt.Sprintf("%d dBm", n.RSRPdBm)
		}
		rows = append(rows, []string{n.Name, condition(n), n.Cell, signal, activity(n)})
	}
	c.table(rows)
	for _, call := range s.Calls {
		if call.State == "active" {
			c.Printf("Call on %s, set up by %s: %s has the floor.", call.Group, call.Caller, cmp.Or(call.Talker, "nobody"))
		}
	}
	for _, p := range s.Paths {
		c.Printf("The path between %s and %s is %s.", p.Node, p.Peer, p.State)
	}
}

func condition(n client.Node) string {
	pick := func(condition bool, yes, no string) string {
		if condition {
			return yes
		}
		return no
	}
	switch kind, _, _ := strings.Cut(n.Name, "."); {
	case !n.Powered:
		return "off"
	case kind == "enb":
		return "S1 " + pick(n.S1Up, "up", "down") + ", T1 " + pick(n.T1Up, "up", "down") + pick(n.FailSoft, ", fail-soft", "")
	case kind == "dispatcher":
		return pick(n.Registered, "registered", "not registered")
	case n.Mesh != nil:
		return pick(n.Mesh.Master, "master", "member") + fmt.Sprintf(" of %d, node %d", n.Mesh.SubnetSize, n.Mesh.NodeID)
	case kind == "mesh_node":
		return "searching"
	case kind != "ue":
		return "on"
	case n.Cell == "":
		return "searching"
	case !n.Attached:
		return "not attached"
	}
	return pick(n.Registered, "registered", "attached") + pick(n.Connected, ", connected", ", idle")
}

func activity(n client.Node) string {
	switch {
	case n.Mesh != nil:
		return fmt.Sprintf("%g MHz, PCI %d; neighbours: %d, dynamic frames: %d", n.Mesh.MHz, n.Mesh.PCI, len(n.Mesh.Neighbours), len(n.Mesh.Frames))
	case n.Floor == "granted":
		return "talks to " + n.Key
	case n.Key != "":
		return "floor of " + n.Key + " " + n.Floor
	case n.Hearing != "":
		return "hears " + n.Hearing
	case n.Listening != "":
		return "in the call on " + n.Listening
	}
	return n.Problem
}

// table takes its heading as the first row.
func (c *Console) table(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i := range row {
			row[i] = clean(row[i])
			widths[i] = max(widths[i], lipgloss.Width(row[i]))
		}
	}
	style := faint
	for _, row := range rows {
		var b strings.Builder
		for i, text := range row {
			b.WriteString(text + strings.Repeat(" ", widths[i]-lipgloss.Width(text)+2))
		}
		c.line(c.out, c.out.paint(style, strings.TrimRight(b.String(), " ")))
		style = plain
	}
}

// Warn says something on the stream for errors that does not end the command.
func (c *Console) Warn(text string) { c.line(c.err, c.err.paint(notice, text)) }
