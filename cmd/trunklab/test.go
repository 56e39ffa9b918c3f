package main

import (
	"slices"
	"time"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/orchestrator"
)

func testCommand(con *console.Console) *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "test PATH...",
		Short: "Run each scenario on a fresh lab and check its assertions",
		Long: `Runs each scenario on a fresh lab, as fast as possible, and checks its assertions.
A PATH is a file, a built-in name, or a folder, which means every .hcl file in it.
All files are checked before any is run.`,
		Example: `  trunklab test mylab.hcl
  trunklab test labs --out results
  trunklab test demo -v`,
		Args: atLeast(1, "a file, a folder or a built-in name"),
		RunE: func(cmd *cobra.Command, paths []string) error {
			spendMemory()
			return runTest(cmd, con, &f, paths)
		},
	}
	f.add(cmd)
	cmd.Flags().StringVar(&f.opts.Scenario, "scenario", "", "run only the scenario with this `NAME`")
	cmd.Flags().StringVar(&f.opts.Out, "out", "", "write reports, events and captures to `DIR`")
	cmd.Flags().BoolVar(&f.opts.NoCapture, "no-capture", false, "leave capture.pcapng out of the results")
	cmd.Flags().CountVarP(&f.verbose, "verbose", "v", "narrate each scenario; twice, also each signalling message")
	return cmd
}

func runTest(cmd *cobra.Command, con *console.Console, f *runFlags, paths []string) error {
	opts, err := f.options(cmd)
	if err != nil {
		return err
	}
	labs, err := f.vars.load(cmd.Context(), paths)
	if err != nil {
		return err
	}
	opts.Started = func(lab, scenario string) {
		if f.verbose > 0 {
			con.Heading("RUN   " + lab + "/" + scenario)
		}
		con.StartProgress(lab + "/" + scenario)
	}
	opts.Progress = con.Progress
	opts.Finished = func(r orchestrator.Result) { con.Result(r, f.verbose > 0) }
	if f.verbose > 0 {
		opts.Narrate = con.Narrator(f.verbose > 1)
	} else {
		opts.Waiting = con.Warn
	}
	started := time.Now()
	results, err := orchestrator.Test(cmd.Context(), labs, opts)
	if err != nil {
		return classify(err)
	}
	con.Summary(results, time.Since(started))
	if opts.Out != "" {
		con.Printf("Results are in %s", opts.Out)
	}
	if slices.ContainsFunc(results, func(r orchestrator.Result) bool { return !r.Passed }) {
		return exitError{status: exitFailed}
	}
	return nil
}
