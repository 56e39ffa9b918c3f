package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/internal/lte"
	"trunklab/orchestrator"
)

// scanFormat is the version of what scan --json prints.
const scanFormat = 1

func scanCommand(con *console.Console) *cobra.Command {
	var o orchestrator.ScanOptions
	var rntis []string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "scan FILE",
		Short: "Find LTE cells in a recording",
		Long: `Finds TDD and FDD LTE cells in a recording of baseband samples, and prints their MIB
and the blocks under the SI-, P-, TP- and RA-RNTIs in hex. FILE holds raw samples, or is
a SigMF recording, which states its own rate and type. The status is 1 if there is no cell.`,
		Example: `  trunklab scan cell.cf32 --rate 1.92e6
  trunklab scan cell.sigmf-meta --rnti 0x1234 --json`,
		Args: cobra.MatchAll(atLeast(1, "a recording"), atMost(1, "one recording")),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if o.RNTIs, err = parseRNTIs(rntis); err != nil {
				return err
			}
			cells, err := orchestrator.Scan(cmd.Context(), args[0], o)
			if err != nil {
				return classify(err)
			}
			if asJSON {
				text, err := json.MarshalIndent(map[string]any{"format": scanFormat, "cells": cells}, "", "  ")
				if err != nil {
					return classify(err)
				}
				con.Text(string(text))
			} else {
				for _, c := range cells {
					printCell(con, c)
				}
			}
			if len(cells) == 0 {
				return exitError{exitFailed, fmt.Errorf(
					"found no LTE cell within %g Hz of the centre of %s: check --rate and --datatype, or raise --max-offset", o.MaxOffsetHz, args[0])}
			}
			return nil
		},
	}
	cmd.Flags().Var((*hertz)(&o.RateHz), "rate", "samples a second, such as 1920000, 1.92e6 or 1.92M")
	cmd.Flags().StringVar(&o.Datatype, "datatype", "", "`TYPE` of raw samples: cf32_le (the default), ci16_le, ci8, cu8 and others")
	o.MaxOffsetHz = 50e3
	cmd.Flags().Var((*hertz)(&o.MaxOffsetHz), "max-offset", "how far from the centre of the recording a cell may lie")
	cmd.Flags().StringSliceVar(&rntis, "rnti", nil, "also decode the blocks of a UE's or group's `RNTI`; may be repeated")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// hertz is a flag for a frequency or a sample rate.
type hertz float64

func (h *hertz) Type() string   { return "HZ" }
func (h *hertz) String() string { return strconv.FormatFloat(float64(*h), 'f', -1, 64) }

func (h *hertz) Set(text string) error {
	number := strings.NewReplacer("hz", "", "sps", "", "m", "e6", "k", "e3", " ", "").Replace(strings.ToLower(text))
	v, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return fmt.Errorf("%q is not a number of hertz, such as 1920000, 1.92e6 or 1.92M", text)
	}
	*h = hertz(v)
	return nil
}

func parseRNTIs(texts []string) (rntis []lte.RNTI, err error) {
	for _, text := range texts {
		digits, hex := strings.CutPrefix(strings.ToLower(text), "0x")
		base := 10
		if hex {
			base = 16
		}
		n, err := strconv.ParseUint(digits, base, 16)
		rnti := lte.RNTI(n)
		if err != nil || rnti <= lte.LastRARNTI || rnti > lte.LastCellRNTI {
			return nil, fmt.Errorf("--rnti %q is not a UE's or a group's: give 61 to 65523, or 0x3d to 0xfff3", text)
		}
		if !slices.Contains(rntis, rnti) {
			rntis = append(rntis, rnti)
		}
	}
	return rntis, nil
}

func printCell(con *console.Console, c orchestrator.ScannedCell) {
	title := fmt.Sprintf("PCI %d, %s", c.PCI, strings.ToUpper(c.Duplex))
	if c.TDD != nil {
		title += fmt.Sprintf(" configuration %d, special subframe %d", *c.TDD, *c.Special)
	}
	con.Heading(title)
	con.Printf("  RSRP %.1f dBFS, SINR %.1f dB, offset %+.0f Hz", c.RSRPdB, c.SINRdB, c.OffsetHz)
	if c.MIB != nil {
		con.Printf("  MIB %s: %d PRBs, %s, SFN %d", *c.MIB, *c.PRBs, console.Count(*c.Ports, "antenna port"), *c.SFN)
	}
	for _, b := range c.Blocks {
		con.Printf("  %4d.%d  CFI %d  0x%04x %-15s  %s", b.SFN, b.Subframe, b.CFI, b.RNTI, b.Kind, b.Hex)
	}
	if c.Note != "" {
		con.Printf("  Note: %s", c.Note)
	}
}
