package main

import (
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/orchestrator"
)

func replayCommand(con *console.Console) *cobra.Command {
	var f runFlags
	var until string
	cmd := &cobra.Command{
		Use:   "replay DIR",
		Short: "Run stored results again, and confirm them or show the first difference",
		Long: `Runs a folder of results again from the inputs and the seed that it holds, and compares
every event. DIR is a scenario's folder, or one with several. The status is 0 if the replay
is the same, even where an assertion fails in both runs, and 1 if it differs.`,
		Example: `  trunklab replay results
  trunklab replay results/mylab/talk --until 4.2s`,
		Args: cobra.MatchAll(atLeast(1, "a folder of results"), atMost(1, "one folder")),
		RunE: func(cmd *cobra.Command, args []string) error {
			opts, err := f.options(cmd)
			if err != nil {
				return err
			}
			all, err := orchestrator.LoadRecordings(args[0])
			if err != nil {
				return classify(err)
			}
			if cmd.Flags().Changed("until") {
				return replayUntil(cmd, con, all, until, opts)
			} else if opts.Listen != "" {
				return fmt.Errorf("--listen is for the dashboard, which needs --until")
			}
			return replayAll(cmd, con, all, opts, f.verbose)
		},
	}
	cmd.Flags().StringVar(&until, "until", "", "open the dashboard, paused at lab time `TIME`, such as 4.2s")
	cmd.Flags().StringVar(&f.opts.Listen, "listen", "", "serve the dashboard on `ADDR`, as for up")
	cmd.Flags().StringVar(&f.opts.Runtime, "runtime", "embedded", "`NAME` of what hosts the nodes: embedded or containerd")
	cmd.Flags().CountVarP(&f.verbose, "verbose", "v", "narrate the replay; twice, also each signalling message")
	cmd.MarkFlagsMutuallyExclusive("until", "runtime")
	return cmd
}

func replayAll(cmd *cobra.Command, con *console.Console, all []*orchestrator.Recording, opts orchestrator.Options, verbose int) (verdict error) {
	opts.Started = func(lab, scenario string) { con.StartProgress(lab + "/" + scenario) }
	opts.Progress = con.Progress
	opts.Finished = func(r orchestrator.Result) { con.Result(r, verbose > 0) }
	if verbose > 0 {
		opts.Narrate = con.Narrator(verbose > 1)
	}
	for _, rec := range all {
		c, err := rec.Replay(cmd.Context(), opts)
		if err != nil {
			return classify(err)
		}
		if con.Comparison(rec, c); !c.Same {
			verdict = exitError{status: exitFailed}
		}
	}
	return verdict
}

func replayUntil(cmd *cobra.Command, con *console.Console, all []*orchestrator.Recording, until string, opts orchestrator.Options) error {
	// The commentary gives times as bare seconds.
	if _, err := strconv.ParseFloat(until, 64); err == nil {
		until += "s"
	}
	at, err := time.ParseDuration(until)
	if err != nil {
		return fmt.Errorf("--until %q is not a time such as 4.2s or 1m30s", until)
	}
	if len(all) > 1 {
		return fmt.Errorf("--until opens one scenario, but there are %d: name one, such as %s", len(all), all[0].Dir)
	}
	con.Caveats(all[0])
	opts.Token = os.Getenv("TRUNKLAB_TOKEN")
	opts.Finished = func(r orchestrator.Result) { con.Result(r, true) }
	opts.Serving = func(in orchestrator.Instance) {
		con.Heading(fmt.Sprintf("Lab %s is paused at %v.", in.ID, at))
		con.Printf("Dashboard: %s", pageOf(in))
		con.Printf("Step or resume it there. Press Ctrl-C to stop.")
	}
	return classify(all[0].Up(cmd.Context(), at, opts))
}
