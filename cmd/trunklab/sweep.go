package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/orchestrator"
)

// shardVariable stands for --shard where an engine fills in only the environment.
const shardVariable = "TRUNKLAB_SHARD"

func sweepCommand(con *console.Console) *cobra.Command {
	var opts orchestrator.SweepOptions
	var vars varFlags
	var merge bool
	cmd := &cobra.Command{
		Use:   "sweep LAB",
		Short: "Run a scenario over seeds and ranges of variables",
		Long: `Runs a scenario for each seed and each combination of values, on all processors. It writes
tables, plots with confidence intervals, and a command to rerun each failure.
The same command resumes a sweep that was interrupted.`,
		Example: `  trunklab sweep mylab.hcl --seeds 200 --shrink
  trunklab sweep mylab.hcl --vary loss=0..0.3:0.1 --vary model=urban,rural
  trunklab sweep mylab.hcl --seeds 1000 --shard 2/8 --out shared
  trunklab sweep --merge shared`,
		Args: atLeast(1, "a lab or, with --merge, the folders of shards"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			spendMemory()
			if err := notEmpty(cmd, "scenario", "out", "shard"); err != nil {
				return err
			} else if opts.Jobs < 0 {
				return errors.New("--jobs cannot be negative")
			}
			opts.Started, opts.Progress, opts.Shrinking = con.StartSweep, con.SweepProgress, con.Shrinking
			if merge {
				result, err := orchestrator.MergeSweep(cmd.Context(), args, opts)
				return endSweep(con, result, err)
			}
			if err := atMost(1, "one lab")(cmd, args); err != nil {
				return err
			}
			if opts.Vars, err = vars.parse(); err != nil {
				return err
			}
			if opts.Shard == "" {
				opts.Shard = os.Getenv(shardVariable)
			}
			result, err := orchestrator.Sweep(cmd.Context(), args[0], opts)
			return endSweep(con, result, err)
		},
	}
	vars.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&opts.Scenario, "scenario", "", "`NAME` of the scenario, if the lab has several")
	flags.StringVar(&opts.Seeds, "seeds", "20", "how many `SEEDS`, from 1 up, or which, such as 7..7 or 3,10..20")
	flags.StringArrayVar(&opts.Vary, "vary", nil, "give a variable each of some values, as `NAME=VALUES`: a,b or 1..8 or 0s..1s:250ms; may be repeated")
	flags.StringArrayVar(&opts.Metrics, "metric", nil, "take a number from each run, as `NAME=EXPRESSION`; may be repeated")
	flags.StringVar(&opts.Out, "out", "", "keep the sweep in `DIR` (default sweep-LAB-SCENARIO)")
	flags.IntVar(&opts.Jobs, "jobs", 0, "make `N` runs at once (default one for each processor)")
	flags.BoolVar(&opts.Shrink, "shrink", false, "cut the scenario down to the steps that each kind of failure needs")
	flags.StringVar(&opts.Shard, "shard", "", "make only part `I/N` of the runs, counting from 0 or from 1 (default $"+shardVariable+")")
	flags.BoolVar(&merge, "merge", false, "join the shards in the given folders, into the first or into --out")
	for _, name := range []string{"scenario", "seeds", "var", "vary", "metric", "shard"} {
		cmd.MarkFlagsMutuallyExclusive("merge", name)
	}
	return cmd
}

func endSweep(con *console.Console, result *orchestrator.SweepResult, err error) error {
	if errors.Is(err, context.Canceled) {
		return exitError{exitInterrupted, fmt.Errorf("interrupted: the same command resumes the sweep")}
	} else if err != nil {
		return classify(err)
	}
	con.Sweep(result)
	switch {
	// An engine would start a shard again and again for a failure that is its finding.
	case len(result.Failures) == 0 || result.Points == nil:
		return nil
	case slices.ContainsFunc(result.Failures, func(f orchestrator.SweepFailure) bool { return f.Stopped }):
		return exitError{status: exitCouldNotRun}
	}
	return exitError{status: exitFailed}
}
