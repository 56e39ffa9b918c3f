package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/orchestrator"
)

func downCommand(con *console.Console) *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "down [ID]",
		Short: "Stop a lab and remove all that it made",
		Long: `Stops a lab and removes all that it made, also after a crash. It needs none of the lab's files.
Without an ID it removes the only running lab, and all stale ones.`,
		Args: atMost(1, "one lab"),
		RunE: func(cmd *cobra.Command, args []string) error {
			labs, err := labsToRemove(args, all)
			if err != nil {
				return err
			}
			var errs []error
			for _, in := range labs {
				if err := down(cmd.Context(), in); err != nil {
					errs = append(errs, err)
				} else {
					con.Printf("Lab %s is down.", in.ID)
				}
			}
			return classify(errors.Join(errs...))
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "remove all your labs; it is no error if there are none")
	return cmd
}

func labsToRemove(args []string, all bool) ([]orchestrator.Instance, error) {
	id, err := labArgument(args)
	switch {
	case err != nil:
		return nil, err
	case all && id != "":
		return nil, errors.New("give either an ID or --all")
	case all:
		labs, err := orchestrator.Instances()
		return labs, classify(err)
	}
	labs, err := findLabs(id)
	if alive := living(labs); len(alive) > 1 {
		return nil, refusal("several labs are running: name one of %s, or use --all", idsOf(alive))
	}
	return labs, err
}

func down(ctx context.Context, in orchestrator.Instance) error {
	if in.URL != "" {
		asking, cancel := context.WithTimeout(ctx, 5*time.Second)
		defer cancel()
		// Down deals with a lab that does not hear this.
		_ = clientOf(in).Call(asking, "stop", struct{}{}, &struct{}{})
	}
	return in.Down(ctx)
}
