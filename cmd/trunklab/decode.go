package main

import (
	"strings"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/internal/decode"
)

func decodeCommand(con *console.Console) *cobra.Command {
	return &cobra.Command{
		Use:   "decode PROTOCOL HEX",
		Short: "Print a message as JSON",
		Long: `Prints a message as JSON, with the standard's field names.
HEX may have spaces, colons and 0x prefixes.

Protocols:
  ` + strings.Join(decode.Protocols(), "\n  "),
		Example: `  trunklab decode rrc.bch a80000`,
		Args:    atLeast(2, "a protocol and the message in hex"),
		RunE: func(_ *cobra.Command, args []string) error {
			text, err := decode.Hex(args[0], strings.Join(args[1:], " "))
			if err != nil {
				return exitError{exitBadInput, err}
			}
			con.Text(string(text))
			return nil
		},
	}
}
