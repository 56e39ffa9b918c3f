package main

import (
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/spf13/cobra"

	"trunklab/orchestrator"
)

// exportFlags are those of a lab, and those of a sweep.
type exportFlags struct {
	opts  orchestrator.ExportOptions
	sweep orchestrator.SweepOptions
	vars  varFlags
	place []string
	swarm bool
}

func exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export ENGINE LAB",
		Short: "Write a lab or a sweep for Compose, Swarm or Kubernetes",
		Long: `Writes a lab to standard output, with one service for each node. ENGINE is compose or kubernetes.
Once it is deployed it serves its dashboard, and 'trunklab test --runtime cluster' runs scenarios on it.
With --shards it writes a sweep instead, as a Swarm job or an indexed Job.`,
		Example: `  trunklab export compose mylab.hcl > docker-compose.yml
  trunklab export compose mylab.hcl --swarm --place enb.site=bench2 > stack.yml
  trunklab export kubernetes mylab.hcl --monitoring > lab.yml
  trunklab export kubernetes mylab.hcl --shards 8 --seeds 1000 --claim results > job.yml`,
		ValidArgs: []string{"compose", "kubernetes"},
		Args:      cobra.MatchAll(atLeast(2, "compose or kubernetes, and a lab"), atMost(2, "an engine and one lab")),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.check(cmd, args[0]); err != nil {
				return err
			}
			render := f.lab
			if cmd.Flags().Changed("shards") {
				render = f.job
			}
			file, err := render(cmd, args[1])
			if err != nil {
				return err
			}
			_, err = cmd.OutOrStdout().Write(file)
			return classify(err)
		},
	}
	f.vars.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.opts.Image, "image", "trunklab:latest", "`NAME` of trunklab's image")
	flags.BoolVar(&f.swarm, "swarm", false, "write the Compose file for docker stack deploy")
	flags.StringVar(&f.opts.Scenario, "scenario", "", "`NAME` of the scenario that the dashboard repeats, or that is swept")
	flags.IntVar(&f.opts.Port, "port", 7460, "publish the dashboard on port `N`, the medium on the next and Grafana on the third; 0 for none")
	flags.StringArrayVar(&f.place, "place", nil, "run a node, a block, the medium or the dashboard on a host, as `NODE=HOST`; may be repeated")
	flags.StringArrayVar(&f.opts.Devices, "device", nil, "give the nodes that have an SDR the device at `PATH`; may be repeated")
	flags.BoolVar(&f.opts.Monitoring, "monitoring", false, "add Prometheus, Loki and Grafana with trunklab's dashboards")
	flags.IntVar(&f.opts.Shards, "shards", 0, "write a sweep, as a job of `N` shards")
	flags.StringVar(&f.sweep.Seeds, "seeds", "20", "the sweep's `SEEDS`")
	flags.StringArrayVar(&f.sweep.Vary, "vary", nil, "the sweep's `NAME=VALUES`; may be repeated")
	flags.StringArrayVar(&f.sweep.Metrics, "metric", nil, "the sweep's `NAME=EXPRESSION`; may be repeated")
	flags.StringVar(&f.sweep.Out, "out", "", "`DIR` that the shards write to, on each host")
	flags.StringVar(&f.opts.Claim, "claim", "", "`NAME` of the PersistentVolumeClaim that the shards write to")
	return cmd
}

// check refuses each flag that would have no effect.
func (f *exportFlags) check(cmd *cobra.Command, engine string) error {
	given := cmd.Flags().Changed
	switch f.opts.Engine = engine; {
	case engine != "compose" && engine != "kubernetes":
		return fmt.Errorf("there is no engine %q: use compose, which takes --swarm, or kubernetes", engine)
	case engine == "kubernetes" && (f.swarm || given("port")):
		return errors.New("--swarm and --port are for compose; on Kubernetes use kubectl port-forward")
	case f.swarm:
		f.opts.Engine = "swarm"
	}
	for _, name := range []string{"seeds", "vary", "metric", "out", "claim"} {
		if given(name) && !given("shards") {
			return fmt.Errorf("--%s is for a sweep: add --shards", name)
		}
	}
	for _, name := range []string{"port", "place", "device", "monitoring"} {
		if given(name) && given("shards") {
			return fmt.Errorf("--%s is for a lab, and --shards for a sweep: leave one out", name)
		}
	}
	return notEmpty(cmd, "image", "scenario", "out", "claim")
}

func (f *exportFlags) lab(cmd *cobra.Command, path string) ([]byte, error) {
	f.opts.Place = map[string]string{}
	for _, pair := range f.place {
		node, host, ok := strings.Cut(pair, "=")
		if _, twice := f.opts.Place[node]; !ok || node == "" {
			return nil, fmt.Errorf("--place %q is not of the form NODE=HOST", pair)
		} else if twice {
			return nil, fmt.Errorf("--place names %s twice: choose one host", node)
		}
		f.opts.Place[node] = host
	}
	labs, err := f.vars.load(cmd.Context(), []string{path})
	if err != nil {
		return nil, err
	} else if len(labs) != 1 {
		return nil, fmt.Errorf("export writes one lab, but the folder %s has %d: name a file", path, len(labs))
	}
	file, err := orchestrator.Export(labs[0], f.opts)
	return file, classify(err)
}

func (f *exportFlags) job(cmd *cobra.Command, path string) (file []byte, err error) {
	if f.sweep.Vars, err = f.vars.parse(); err != nil {
		return nil, err
	}
	f.sweep.Scenario = f.opts.Scenario
	file, err = orchestrator.ExportSweep(cmd.Context(), path, f.sweep, f.opts)
	return file, classify(err)
}

func serviceCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "service ROLE [NAME]",
		Short:  "Be one of the services that export writes",
		Hidden: true,
		Args:   cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			// The engine stamps each line with the time.
			lines := log.New(cmd.OutOrStdout(), "", 0)
			return classify(orchestrator.ServeExported(cmd.Context(), args, func(text string) { lines.Println(text) }))
		},
	}
}
