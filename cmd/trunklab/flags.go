package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"trunklab/orchestrator"
)

// varFlags are the values of --var.
type varFlags []string

func (v *varFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar((*[]string)(v), "var", nil, "set a variable, as `NAME=VALUE`; may be repeated")
}

func (v *varFlags) parse() (map[string]string, error) {
	vars := map[string]string{}
	for _, pair := range *v {
		name, value, ok := strings.Cut(pair, "=")
		if !ok || name == "" {
			return nil, fmt.Errorf("--var %q is not of the form NAME=VALUE", pair)
		}
		vars[name] = value
	}
	return vars, nil
}

func (v *varFlags) load(ctx context.Context, paths []string) ([]*orchestrator.Lab, error) {
	vars, err := v.parse()
	if err != nil {
		return nil, err
	}
	// Loading may wait for a pipe, so it must not keep Ctrl-C from being seen.
	var labs []*orchestrator.Lab
	loaded := make(chan error, 1)
	go func() {
		var err error
		defer func() {
			if p := recover(); p != nil {
				err = asBug(p)
			}
			loaded <- err
		}()
		labs, err = orchestrator.Load(paths, vars)
	}()
	select {
	case err := <-loaded:
		return labs, classify(err)
	case <-ctx.Done():
		return nil, classify(ctx.Err())
	}
}

// runFlags are the flags of the commands that run labs.
type runFlags struct {
	vars    varFlags
	opts    orchestrator.Options
	seed    uint64
	verbose int
}

func (f *runFlags) add(cmd *cobra.Command) {
	f.vars.add(cmd)
	cmd.Flags().StringVar(&f.opts.Runtime, "runtime", "embedded", "`NAME` of what hosts the nodes: embedded, containerd or cluster")
	cmd.Flags().Uint64Var(&f.seed, "seed", 0, "use seed `N` instead of the lab's")
}

// notEmpty keeps an empty value, as from an unset shell variable, from passing
// for an absent flag.
func notEmpty(cmd *cobra.Command, names ...string) error {
	for _, name := range names {
		if flag := cmd.Flags().Lookup(name); flag != nil && flag.Changed && flag.Value.String() == "" {
			return fmt.Errorf("--%s needs a value that is not empty", name)
		}
	}
	return nil
}

// options returns what the flags ask for.
func (f *runFlags) options(cmd *cobra.Command) (orchestrator.Options, error) {
	if err := notEmpty(cmd, "runtime", "scenario", "out", "listen"); err != nil {
		return f.opts, err
	}
	if cmd.Flags().Changed("seed") {
		f.opts.Seed = &f.seed
	}
	return f.opts, nil
}

// classify gives an error of the orchestrator its exit status.
func classify(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, orchestrator.ErrInput):
		return exitError{exitBadInput, err}
	case errors.Is(err, context.Canceled):
		return exitError{exitInterrupted, errors.New("interrupted")}
	}
	return exitError{exitCouldNotRun, err}
}

// atLeast and atMost check the number of arguments, and say what they should be.
func atLeast(n int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < n {
			return fmt.Errorf("%s needs %s", cmd.Name(), what)
		}
		return nil
	}
}

func atMost(n int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) > n {
			return fmt.Errorf("%s takes %s, but was given %q", cmd.Name(), what, args)
		}
		return nil
	}
}
