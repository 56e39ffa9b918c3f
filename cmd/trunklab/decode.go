package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/internal/decode"
)

func decodeCommand(con *console.Console) *cobra.Command {
	var capture captureFlags
	cmd := &cobra.Command{
		Use:   "decode PROTOCOL HEX | CAPTURE",
		Short: "Print a message as JSON, or a capture as a sequence chart",
		Long: `Prints a message as JSON, with the standard's field names.
HEX may have spaces, colons and 0x prefixes.

Given a pcap or pcapng file, or - for standard input, it draws the sequence
chart of its S1AP, T1AP, SIP and GTP-U.

Protocols:
  ` + strings.Join(decode.Protocols(), "\n  "),
		Example: `  trunklab decode rrc.bch a80000
  trunklab decode site.pcapng
  trunklab decode site.pcapng --frames 12 --json`,
		Args: atLeast(1, "a protocol and the message in hex, or a capture file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				return capture.run(con, cmd.InOrStdin(), args[0])
			}
			if capture != (captureFlags{json: capture.json}) {
				return exitError{exitBadInput, errors.New("these flags are for a capture: give one file, or leave them out")}
			}
			text, err := decode.Hex(args[0], strings.Join(args[1:], " "))
			if err != nil {
				return exitError{exitBadInput, err}
			}
			con.Text(string(text))
			return nil
		},
	}
	f := cmd.Flags()
	f.BoolVar(&capture.json, "json", false, "print a capture's messages as JSON, with all their fields")
	f.StringVar(&capture.html, "html", "", "also write the whole capture's chart to this `FILE`, as a web page")
	f.StringVar(&capture.frames, "frames", "", "show only frame `N`, or the frames N-M")
	f.StringVar(&capture.protocol, "protocol", "", "show only this `PROTOCOL`: s1ap, t1ap, sip or gtpu, which then includes user data")
	f.StringVar(&capture.address, "address", "", "show only what this `IP` address sends and receives")
	f.Uint16Var(&capture.t1Port, "t1-port", 0, "read SCTP on this `PORT` as T1AP too, except for --html")
	return cmd
}
