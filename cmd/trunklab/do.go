package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/client"
	"trunklab/cmd/trunklab/internal/console"
)

func doCommand(con *console.Console) *cobra.Command {
	var id string
	var wait bool
	cmd := &cobra.Command{
		Use:   "do STEP [NAME=VALUE]...",
		Short: "Carry out a scenario step in a running lab",
		Long: `Carries out any kind of scenario step in a running lab, with the attributes that it has in a file.
at is optional, and counts from now. Quotes may be left off a string, and brackets off a pair.`,
		Example: `  trunklab do ptt ue=ue.chief group=group.fire hold=3s
  trunklab do move node=ue.chief to=1200,0 speed=15
  trunklab do cut between=enb.west,pds.core`,
		Args: atLeast(1, "a kind of step, such as ptt"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if id == "" && cmd.Flags().Changed("lab") {
				return errors.New("--lab needs a value that is not empty")
			}
			return runDo(cmd.Context(), con, id, args, wait)
		},
	}
	labFlag(cmd, &id)
	cmd.Flags().BoolVar(&wait, "wait", false, "return after the step's last action, such as the release of the key")
	return cmd
}

func runDo(ctx context.Context, con *console.Console, id string, args []string, wait bool) error {
	attributes := map[string]string{}
	for _, pair := range args[1:] {
		name, value, ok := strings.Cut(pair, "=")
		if _, twice := attributes[name]; twice {
			return fmt.Errorf("%s is given twice", name)
		} else if !ok || name == "" {
			return fmt.Errorf("%q is not of the form NAME=VALUE", pair)
		}
		attributes[name] = value
	}
	lab, err := connect(id)
	if err != nil {
		return err
	}
	var done struct {
		Clock client.Clock
		EndUS int64 `json:"end_us"`
	}
	if err := lab.Call(ctx, "steps", map[string]any{"step": args[0], "attributes": attributes}, &done); err != nil {
		return classifyAnswer(err)
	}
	con.Printf("Step %s accepted at %.3f s.", args[0], labTime(done.Clock.TimeUS).Seconds())
	if done.Clock.Paused {
		con.Warn("The lab is paused.")
	}
	if !wait {
		return nil
	}
	over := false
	err = lab.Follow(ctx, "parts=paths", func(s client.State) bool {
		over = s.Clock.TimeUS >= done.EndUS
		return !over
	})
	if err == nil && !over {
		err = errors.New("the lab stopped before the step was over")
	}
	return classifyAnswer(err)
}
