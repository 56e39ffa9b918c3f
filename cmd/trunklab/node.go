package main

import (
	"github.com/spf13/cobra"

	"trunklab/orchestrator"
)

func nodeCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "node FILE",
		Short:  "Be one of a lab's processes, in its container",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return classify(orchestrator.ServeNode(cmd.Context(), args[0]))
		},
	}
}
