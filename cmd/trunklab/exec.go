package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"trunklab/orchestrator"
)

func execCommand() *cobra.Command {
	var id string
	cmd := &cobra.Command{
		Use:   "exec NODE PROGRAM [ARG...]",
		Short: "Run a program of the host in a node's network",
		Long: `Runs a program of the host in the network of a node of a lab that runs on containerd,
and ends with its status. The node "bridge" has the wired network's bridge, br0.`,
		Example: `  trunklab exec ue.chief ping 10.45.0.3
  trunklab exec 'ue.crew[0]' iperf3 --server
  trunklab exec bridge tshark -i br0`,
		Args: atLeast(2, "a node and a program"),
		RunE: func(cmd *cobra.Command, args []string) error {
			node, program := args[0], args[1:]
			if program[0] == "--" {
				program = program[1:]
			}
			if len(program) == 0 {
				return errors.New("exec needs a program")
			}
			lab, err := chooseLab(id)
			if err != nil {
				return err
			}
			return runIn(cmd, lab.ID, node, program)
		},
	}
	// Flags after the node are the program's.
	cmd.Flags().SetInterspersed(false)
	labFlag(cmd, &id)
	return cmd
}

func runIn(cmd *cobra.Command, lab, node string, program []string) error {
	child := exec.Command(program[0], program[1:]...)
	if _, err := exec.LookPath(program[0]); err != nil {
		return exitError{exitBadInput, fmt.Errorf("%s: %w; exec runs programs of the host", program[0], errors.Unwrap(err))}
	}
	child.Stdin, child.Stdout, child.Stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer signal.Stop(signals)
	if err := orchestrator.StartIn(lab, node, child); err != nil {
		return classify(err)
	}
	ended := make(chan error)
	go func() { ended <- child.Wait() }()
	for {
		select {
		case s := <-signals:
			// A terminal has sent Ctrl-C to the program too.
			if s != os.Interrupt || !term.IsTerminal(int(os.Stdin.Fd())) {
				_ = child.Process.Signal(s)
			}
		case err := <-ended:
			exit, ok := errors.AsType[*exec.ExitError](err)
			if !ok {
				return classify(err)
			}
			if status, ok := exit.Sys().(syscall.WaitStatus); ok && status.Signaled() {
				return exitError{status: 128 + int(status.Signal())}
			}
			return exitError{status: exit.ExitCode()}
		}
	}
}
