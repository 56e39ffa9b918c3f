package orchestrator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"trunklab/internal/plan"
	"trunklab/internal/version"
	"trunklab/orchestrator/internal/bundle"
	"trunklab/orchestrator/internal/distributed"
	"trunklab/orchestrator/internal/export"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/sweep"
)

const clusterRuntime = "cluster"

// findCluster takes the medium of an exported lab from the environment. say may be nil.
func findCluster(say func(string)) (distributed.Cluster, error) {
	c := distributed.Cluster{
		Address: cmp.Or(os.Getenv(export.ClusterVariable), fmt.Sprintf("%s:%d", loopback, export.MediumPort)),
		Token:   os.Getenv(export.TokenVariable), Say: say,
	}
	if say == nil {
		c.Say = func(string) {}
	}
	if _, port, err := net.SplitHostPort(c.Address); err != nil || port == "" {
		return c, badInput("%s is %q: write the medium's HOST:PORT, such as bench:%d", export.ClusterVariable, c.Address, export.MediumPort)
	} else if len(c.Token) < leastToken {
		return c, badInput("a cluster needs its token, of at least %d characters, in %s", leastToken, export.TokenVariable)
	}
	return c, nil
}

func clusterLauncher(say func(string), terms distributed.Terms) (launcher, error) {
	c, err := findCluster(say)
	return func(ctx context.Context, lab *plan.Lab, _ *labstate.Lab, opts hosting.Options) (runtime, error) {
		return c.Start(ctx, lab, opts, terms)
	}, err
}

// ServeExported is the process in a service that [Export] or [ExportSweep] has written. args
// are those after "service", and say takes its log. It returns when ctx or its work ends.
func ServeExported(ctx context.Context, args []string, say func(text string)) error {
	switch role, name := argument(args, 0), argument(args, 1); {
	case role == export.Dashboard:
		return serveDashboard(ctx, say)
	case role == export.Shard:
		return serveShard(ctx, cmp.Or(name, os.Getenv(export.ShardVariable)), say)
	case role == export.Medium, role == export.Node && name != "":
		c, err := findCluster(say)
		if err != nil {
			return err
		} else if role == export.Node {
			return c.ServeHost(ctx, name)
		}
		c.Address = cmp.Or(os.Getenv(export.ClusterVariable), fmt.Sprint(":", export.MediumPort))
		return c.ServeMedium(ctx)
	}
	return badInput("this version of trunklab has no service %q: export the lab again", args)
}

func argument(args []string, i int) string {
	if i < len(args) {
		return args[i]
	}
	return ""
}

// serveDashboard keeps the exported lab up whenever no other lab uses the cluster.
func serveDashboard(ctx context.Context, say func(string)) error {
	cargo, err := export.Unload(os.Getenv)
	if err != nil {
		return inputError{err}
	}
	path := bundle.Main("", bundle.List(cargo.Inputs))
	source, err := lang.Load(path, lang.Options{Vars: cargo.Vars, Inputs: cargo.Inputs})
	if err != nil {
		return inputError{err}
	}
	if cargo.Logs != "" {
		source.Plan.Logs = cmp.Or(source.Plan.Logs, &plan.Logs{})
		source.Plan.Logs.Endpoint = cargo.Logs
	}
	launch, err := clusterLauncher(say, distributed.Terms{Standby: true, Punctual: cargo.Scenario != ""})
	if err != nil {
		return err
	}
	lab := newLab(path, source, cargo.Vars)
	opts := Options{
		Runtime: clusterRuntime, Scenario: cargo.Scenario, Repeat: cargo.Scenario != "",
		Listen: fmt.Sprint(":", export.DashboardPort), Token: os.Getenv(export.TokenVariable),
		Serving: func(Instance) { say(fmt.Sprintf("lab %s is up: %s", lab.Name(), lab.Summary())) },
	}
	for {
		switch err := up(ctx, lab, opts, launch); {
		case errors.Is(err, ErrInput):
			return err
		case errors.Is(err, distributed.ErrMediumLost):
			say("the medium has stopped, or has given the cluster to another lab")
		case err != nil:
			say(err.Error())
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Second):
		}
	}
}

// serveShard makes one shard's runs. Those that fail are its finding, and no error.
func serveShard(ctx context.Context, shard string, say func(string)) error {
	cargo, err := export.Unload(os.Getenv)
	if err != nil {
		return inputError{err}
	} else if cargo.Sweep == nil {
		return badInput("this service has a lab, but no sweep: export it with --shards")
	}
	s := &sweeper{spec: cargo.Sweep, inputs: cargo.Inputs, dir: export.SweepFolder}
	if s.shard, err = sweep.ParseShard(shard); err != nil {
		return badInput("%w\nThis file is a job for docker stack deploy or kubectl apply", err)
	}
	s.spec.Trunklab, s.spec.Inputs = version.String(), bundle.List(s.inputs)
	if err := s.spec.Check(); err != nil {
		return inputError{err}
	}
	if err := s.open(s.dir); err != nil {
		return err
	}
	if err := s.runAll(ctx); err != nil {
		return err
	}
	runs, _, failed := s.tally()
	say(fmt.Sprintf("shard %s has made its %d runs, of which %d failed", shard, runs, failed))
	return nil
}
