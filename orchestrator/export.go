package orchestrator

import (
	"context"
	"os"

	"trunklab/orchestrator/internal/export"
)

// ExportOptions adjust [Export] and [ExportSweep].
type ExportOptions struct {
	// Engine is "compose", "swarm" or "kubernetes".
	Engine string
	// Image has trunklab as its entrypoint. The default is trunklab:latest.
	Image string

	// Export looks at these.

	// Scenario is repeated while no other lab uses the cluster.
	Scenario string
	// Port is where Compose and Swarm publish the dashboard. The medium and Grafana
	// take the next two. Zero publishes nothing.
	Port int
	// Place has the host for nodes, blocks of nodes, "medium" and "dashboard".
	Place map[string]string
	// Devices are paths for the services that have a SoapySDR front end.
	Devices []string
	// Monitoring adds Prometheus, Loki and Grafana.
	Monitoring bool

	// ExportSweep looks at these.

	Shards int
	// Claim is a PersistentVolumeClaim that takes the place of [SweepOptions.Out].
	Claim string
}

// Export returns the YAML that runs a lab on a container engine, with a service for each node.
func Export(lab *Lab, opts ExportOptions) ([]byte, error) {
	if opts.Scenario != "" {
		if _, err := selectJobs([]*Lab{lab}, opts.Scenario); err != nil {
			return nil, err
		}
	}
	return asInput(export.Lab(export.Target{Engine: opts.Engine, Image: opts.Image}, lab.plan,
		export.Cargo{Inputs: lab.source.Inputs, Vars: lab.vars, Scenario: opts.Scenario},
		export.Layout{Port: opts.Port, Place: opts.Place, Devices: opts.Devices, Monitoring: opts.Monitoring}))
}

// ExportSweep returns the YAML of a Swarm job or a Kubernetes Job that makes the runs of a
// [Sweep] in shards, for [MergeSweep]. They write to what.Out on their own hosts, as this user.
func ExportSweep(ctx context.Context, path string, what SweepOptions, opts ExportOptions) ([]byte, error) {
	spec, err := parseSweep(what)
	if err != nil {
		return nil, inputError{err}
	}
	s := &sweeper{opts: what, spec: spec}
	if err := s.load(ctx, path); err != nil {
		return nil, err
	}
	// Each shard gives its own version, and Windows has no such IDs.
	spec.Trunklab = ""
	job := export.Job{Shards: opts.Shards, Folder: what.Out, Claim: opts.Claim, UID: max(os.Getuid(), 0), GID: max(os.Getgid(), 0)}
	return asInput(export.Sweep(export.Target{Engine: opts.Engine, Image: opts.Image}, export.Cargo{Inputs: s.inputs, Sweep: spec}, job))
}

func asInput(file []byte, err error) ([]byte, error) {
	if err != nil {
		return nil, inputError{err}
	}
	return file, nil
}
