package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/client"
	"trunklab/cmd/trunklab/internal/console"
)

// mostLines is more than a lab keeps.
const mostLines = 20_000

type logsFlags struct {
	follow, verbose, asJSON bool
	tail                    int
}

func logsCommand(con *console.Console) *cobra.Command {
	var f logsFlags
	cmd := &cobra.Command{
		Use:   "logs [ID]",
		Short: "Show what has happened in a running lab",
		Args:  atMost(1, "one lab"),
		RunE:  func(cmd *cobra.Command, args []string) error { return f.run(cmd.Context(), con, args) },
	}
	cmd.Flags().BoolVarP(&f.follow, "follow", "f", false, "go on until Ctrl-C, or until the lab stops")
	cmd.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "also show each signalling message")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print each line as JSON")
	cmd.Flags().IntVarP(&f.tail, "tail", "n", mostLines, "begin with at most the last `N` lines")
	return cmd
}

func (f *logsFlags) run(ctx context.Context, con *console.Console, args []string) error {
	id, err := labArgument(args)
	if err != nil {
		return err
	}
	if f.tail < 0 {
		return errors.New("--tail cannot be negative")
	}
	lab, err := connect(id)
	if err != nil {
		return err
	}
	query := fmt.Sprintf("limit=%d&parts=log", min(f.tail, mostLines))
	if f.verbose {
		query += ",signals"
	}
	first, narrate := true, con.Narrator(true)
	err = lab.Follow(ctx, query, func(s client.State) bool {
		if first && len(s.Log) >= f.tail {
			s.Log = s.Log[len(s.Log)-f.tail:]
		} else if len(s.Gaps) > 0 {
			con.Warn("Some earlier lines are missing: the lab keeps only the latest.")
		}
		for _, l := range s.Log {
			if f.asJSON {
				// Numbers and strings always have a JSON form.
				text, _ := json.Marshal(l)
				con.Text(string(text))
			} else {
				narrate(labTime(l.TimeUS), l.Topic, l.Text)
			}
		}
		first = false
		return f.follow
	})
	if f.follow && errors.Is(ctx.Err(), context.Canceled) {
		return nil
	}
	return classifyAnswer(err)
}
