package main

import (
	"encoding/json"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/orchestrator"
)

func devicesCommand(con *console.Console) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "devices [ARGUMENTS]",
		Short: "List the radios that SoapySDR finds",
		Long: `Lists the radios that SoapySDR finds, each with the line that selects it in a soapy block.
ARGUMENTS are SoapySDR's, and narrow the search. Nothing is transmitted.
It needs the program trunklab-soapy. The status is 1 if there is no radio.`,
		Example: `  trunklab devices
  trunklab devices driver=uhd --json`,
		Args: atMost(1, "list of arguments"),
		RunE: func(cmd *cobra.Command, args []string) error {
			found, err := orchestrator.Devices(cmd.Context(), strings.Join(args, ""))
			if err != nil {
				return classify(err)
			}
			if asJSON {
				out := json.NewEncoder(cmd.OutOrStdout())
				out.SetIndent("", "  ")
				if err := out.Encode(found); err != nil {
					return classify(err)
				}
			} else {
				printDevices(con, found)
			}
			if len(found.Devices) == 0 {
				return exitError{status: exitFailed}
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func printDevices(con *console.Console, found orchestrator.Inventory) {
	for _, d := range found.Devices {
		con.Heading(d.Label)
		con.Printf("  device = %q", d.Device)
	}
	var modules []string
	for _, path := range found.Modules {
		modules = append(modules, filepath.Base(path))
	}
	switch {
	case len(found.Devices) > 0:
	case len(modules) == 0:
		con.Printf("No radio was found: SoapySDR has no drivers. Install yours, such as Debian's soapysdr-module-uhd, -lms7 or -bladerf.")
	default:
		con.Printf("No radio was found by %s. Check its cable, and that you may open it.", strings.Join(modules, ", "))
	}
}
