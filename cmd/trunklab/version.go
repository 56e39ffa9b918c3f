package main

import (
	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	build "trunklab/internal/version"
)

func versionCommand(con *console.Console) *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  atMost(0, "no arguments"),
		Run:   func(*cobra.Command, []string) { con.Printf("trunklab %s", version()) },
	}
}

func version() string { return build.String() }
