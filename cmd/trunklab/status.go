package main

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/client"
	"trunklab/cmd/trunklab/internal/console"
	"trunklab/orchestrator"
)

// statusFormat is the version of what status --json prints.
const statusFormat = 1

// labStatus is one lab in it.
type labStatus struct {
	ID      string `json:"id"`
	Lab     string `json:"lab"`
	Runtime string `json:"runtime"`
	// State is "running", "busy" (starting or under test), "unresponsive" or "stale".
	State   string    `json:"state"`
	PID     int       `json:"pid"`
	Started time.Time `json:"started"`
	URL     string    `json:"url,omitempty"`
	Token   string    `json:"token,omitempty"`
	Problem string    `json:"problem,omitempty"`
	// These are passed on as the API gives them.
	Clock json.RawMessage `json:"clock,omitempty"`
	Nodes json.RawMessage `json:"nodes,omitempty"`
	Calls json.RawMessage `json:"calls,omitempty"`
	Paths json.RawMessage `json:"paths,omitempty"`
}

func statusCommand(con *console.Console) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "status [ID]",
		Short: "Show the running labs and their nodes",
		Long: `Shows each of your labs, or the one named, with its address, nodes and calls.
The exit status is 3 if one of them has died or does not answer.`,
		Args: atMost(1, "one lab"),
		RunE: func(cmd *cobra.Command, args []string) error { return runStatus(cmd.Context(), con, args, asJSON) },
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func runStatus(ctx context.Context, con *console.Console, args []string, asJSON bool) error {
	id, err := labArgument(args)
	if err != nil {
		return err
	}
	labs, outcome := findLabs(id)
	all := []labStatus{}
	for i, in := range labs {
		s, state := inquire(ctx, in)
		if all = append(all, s); s.State == "stale" || s.State == "unresponsive" {
			outcome = exitError{status: exitCouldNotRun}
		}
		if !asJSON {
			if i > 0 {
				con.Printf("")
			}
			showStatus(con, in, s, state)
		}
	}
	if asJSON {
		text, err := json.MarshalIndent(map[string]any{"format": statusFormat, "labs": all}, "", "  ")
		if err != nil {
			return classify(err)
		}
		con.Text(string(text))
	}
	return outcome
}

func inquire(ctx context.Context, in orchestrator.Instance) (s labStatus, state client.State) {
	s = labStatus{
		ID: in.ID, Lab: in.Lab, Runtime: in.Runtime, State: "running", PID: in.PID, Started: in.Started,
		URL: in.URL, Token: in.Token, Problem: in.Problem,
	}
	switch {
	case !in.Alive:
		s.State = "stale"
	case in.URL == "":
		s.State = "busy"
	default:
		var raw json.RawMessage
		s.Calls = json.RawMessage("[]")
		err := clientOf(in).Call(ctx, "state?parts=nodes,calls,paths", nil, &raw)
		for _, into := range []any{&s, &state} {
			if err == nil {
				err = json.Unmarshal(raw, into)
			}
		}
		if err != nil {
			s.State, s.Problem = "unresponsive", err.Error()
		}
	}
	return s, state
}

func showStatus(con *console.Console, in orchestrator.Instance, s labStatus, state client.State) {
	switch s.State {
	case "stale":
		con.Heading(fmt.Sprintf("Lab %s is stale: its process has ended. Remove it with 'trunklab down %[1]s'.", s.ID))
	case "busy":
		con.Heading(fmt.Sprintf("Lab %s is starting or under test on %s, in process %d.", s.ID, s.Runtime, s.PID))
	case "unresponsive":
		con.Heading(fmt.Sprintf("Lab %s, in process %d, does not answer. End it with 'trunklab down %[1]s'.", s.ID, s.PID))
	default:
		pace := ""
		if c := state.Clock; c.Paused {
			pace = ", paused"
		} else if c.Speed != 1 {
			pace = fmt.Sprintf(", at speed %g", c.Speed)
		}
		con.Heading(fmt.Sprintf("Lab %s has run for %.1f s on %s%s: %s", s.ID, labTime(state.Clock.TimeUS).Seconds(), s.Runtime, pace, pageOf(in)))
		con.State(state)
	}
	con.Text(s.Problem)
}

func labTime(microseconds int64) time.Duration { return time.Duration(microseconds) * time.Microsecond }
