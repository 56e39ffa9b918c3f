package main

import (
	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
)

func validateCommand(con *console.Console) *cobra.Command {
	var vars varFlags
	cmd := &cobra.Command{
		Use:   "validate PATH...",
		Short: "Check files without running them",
		Long: `Checks files without running them.
A PATH is a file, a built-in name, or a folder, which means every .hcl file in it.`,
		Args: atLeast(1, "a file, a folder or a built-in name"),
		RunE: func(cmd *cobra.Command, paths []string) error {
			labs, err := vars.load(cmd.Context(), paths)
			if err != nil {
				return err
			}
			for _, lab := range labs {
				con.Printf("%s is valid: lab %s has %s, and %s.",
					lab.Path(), lab.Name(), lab.Summary(), console.Count(len(lab.Scenarios()), "scenario"))
			}
			return nil
		},
	}
	vars.add(cmd)
	return cmd
}
