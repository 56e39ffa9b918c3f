package main

import (
	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/orchestrator"
)

func fmtCommand(con *console.Console) *cobra.Command {
	var check bool
	cmd := &cobra.Command{
		Use:   "fmt [PATH]...",
		Short: "Format lab files",
		Long: `Indents and aligns lab files in place, and names those that it changed.
A PATH is a file, or a folder, which means every .hcl file in it. The default is the current folder.`,
		RunE: func(_ *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				paths = []string{"."}
			}
			changed, err := orchestrator.Format(paths, !check)
			for _, path := range changed {
				con.Printf("%s", path)
			}
			if err == nil && check && len(changed) > 0 {
				return exitError{status: exitFailed}
			}
			return classify(err)
		},
	}
	cmd.Flags().BoolVar(&check, "check", false, "change nothing, and end with status 1 if a file needs formatting")
	return cmd
}
