package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/orchestrator"
)

const demo = "demo"

func upCommand(con *console.Console) *cobra.Command {
	var f runFlags
	var background bool
	cmd := &cobra.Command{
		Use:   "up [LAB]",
		Short: "Run a lab live and follow its calls",
		Long: `Runs a lab in step with the wall clock until Ctrl-C, and says what happens in it.
LAB is a file or a built-in name. Without one, the demo lab repeats its calls.`,
		Example: `  trunklab up
  trunklab up -v --speed 0.1
  trunklab up mylab.hcl --scenario talk
  trunklab up mylab.hcl --detach`,
		Args: atMost(1, "one lab"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.opts.Unattended = background && isDetached(); background && !f.opts.Unattended {
				return detach(cmd.Context(), con)
			}
			return runUp(cmd, con, &f, args)
		},
	}
	f.add(cmd)
	cmd.Flags().StringVar(&f.opts.Scenario, "scenario", "", "play the scenario with this `NAME`, show its assertions and stay up")
	cmd.Flags().BoolVar(&f.opts.Repeat, "repeat", false, "play the scenario again and again, without its assertions")
	cmd.Flags().Float64Var(&f.opts.Speed, "speed", 1, "run `N` seconds of lab time each second, from 0.001 to 1000")
	cmd.Flags().StringVar(&f.opts.Listen, "listen", "", "serve on `ADDR`, as HOST:PORT; beyond the loopback, with a token (default 127.0.0.1:7460, or a free port)")
	cmd.Flags().BoolVarP(&background, "detach", "d", false, "leave the lab running in the background")
	cmd.Flags().CountVarP(&f.verbose, "verbose", "v", "also show each signalling message")
	return cmd
}

func runUp(cmd *cobra.Command, con *console.Console, f *runFlags, args []string) error {
	opts, err := f.options(cmd)
	if err != nil {
		return err
	}
	if opts.Speed == 0 {
		return errors.New("--speed must be more than 0")
	}
	path := demo
	if len(args) == 1 {
		path = args[0]
	}
	labs, err := f.vars.load(cmd.Context(), []string{path})
	if err != nil {
		return err
	}
	if len(labs) != 1 {
		return fmt.Errorf("up runs one lab, but the folder %s has %d: name a file", path, len(labs))
	}
	lab := labs[0]
	if len(args) == 0 && opts.Scenario == "" {
		opts.Scenario, opts.Repeat = lab.Scenarios()[0], true
	}
	opts.Waiting = con.Warn
	opts.Token = os.Getenv("TRUNKLAB_TOKEN")
	opts.Serving = func(in orchestrator.Instance) { introduction(con, lab, in, opts) }
	if opts.Unattended {
		return classify(orchestrator.Up(cmd.Context(), lab, opts))
	}
	opts.Narrate = con.Narrator(f.verbose > 0)
	failed := false
	opts.Finished = func(r orchestrator.Result) {
		failed = !r.Passed
		con.Result(r, true)
		con.Printf("The scenario is over, and the lab stays up. Press Ctrl-C to stop.")
	}
	if err := orchestrator.Up(cmd.Context(), lab, opts); err != nil {
		return classify(err)
	}
	con.Printf("")
	con.Printf("Lab %s stopped.", lab.Name())
	if failed {
		return exitError{status: exitFailed}
	}
	return nil
}

func introduction(con *console.Console, lab *orchestrator.Lab, in orchestrator.Instance, opts orchestrator.Options) {
	con.Heading(fmt.Sprintf("Lab %s is up: %s.", in.ID, lab.Summary()))
	con.Printf("Dashboard: %s", pageOf(in))
	switch scenarios := lab.Scenarios(); {
	case opts.Repeat:
		con.Printf("Repeating scenario %s.", opts.Scenario)
	case opts.Scenario != "":
		con.Printf("Playing scenario %s.", opts.Scenario)
	case len(scenarios) > 0:
		con.Printf("No scenario is playing. Choose one with --scenario: %s.", strings.Join(scenarios, ", "))
	default:
		con.Printf("It has no scenarios.")
	}
	if opts.Unattended {
		con.Printf("Follow it with 'trunklab logs -f %s', and stop it with 'trunklab down %[1]s'.", in.ID)
		con.Printf(readyLine)
		return
	}
	con.Printf("Times are seconds of lab time. Press Ctrl-C to stop.")
	con.Printf("")
}
