// Command trunklab runs and tests B-TrunC networks described in HCL files.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
)

// The exit statuses.
const (
	exitPassed      = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitCouldNotRun = 3
	exitInterrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// exitError ends a command with a status. Its cause is nil if all has been said.
// Any other error is one of usage.
type exitError struct {
	status int
	cause  error
}

func (e exitError) Error() string { return fmt.Sprintf("status %d: %v", e.status, e.cause) }

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	con := console.New(stdout, stderr)
	// The Go runtime's own status for a panic would read as bad input.
	defer func() {
		if r := recover(); r != nil {
			con.Error(asBug(r))
			status = exitCouldNotRun
		}
	}()
	root := rootCommand(con)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitPassed
	}
	exit, ok := errors.AsType[exitError](err)
	if !ok {
		exit = exitError{exitBadInput, fmt.Errorf("%w\nRun '%s --help' for usage", err, cmd.CommandPath())}
	}
	if exit.cause != nil {
		con.Error(exit.cause)
	}
	return exit.status
}

// asBug describes a panic that has just been recovered.
func asBug(p any) error { return fmt.Errorf("this is a bug in trunklab: %v\n%s", p, debug.Stack()) }

func rootCommand(con *console.Console) *cobra.Command {
	root := &cobra.Command{
		Use:   "trunklab",
		Short: "A lab for B-TrunC: push-to-talk group calls over TD-LTE",
		Long: `trunklab runs B-TrunC networks (push-to-talk group calls over TD-LTE) described in HCL files.

Exit status: 0 all passed, 1 an assertion failed, 2 bad input or usage,
3 the lab could not run, 130 a test was interrupted.`,
		Example: `  trunklab up              follow the calls of the demo lab
  trunklab init mylab      write mylab.hcl
  trunklab test mylab.hcl  run its scenarios`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("trunklab {{.Version}}\n")
	root.AddCommand(upCommand(con), testCommand(con), validateCommand(con), initCommand(con), fmtCommand(con), decodeCommand(con), versionCommand(con))
	root.AddCommand(statusCommand(con), logsCommand(con), doCommand(con), downCommand(con))
	root.AddCommand(execCommand(), nodeCommand(), wiresharkCommand(con))
	root.AddCommand(replayCommand(con), sweepCommand(con), scanCommand(con), devicesCommand(con))
	root.AddCommand(exportCommand(), serviceCommand())
	root.SetHelpCommand(helpCommand())
	return root
}

// helpCommand replaces cobra's, which exits with 0 for a command that does not exist.
func helpCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "help [COMMAND]",
		Short: "Describe a command",
		RunE: func(cmd *cobra.Command, args []string) error {
			topic, _, err := cmd.Root().Find(args)
			if err != nil {
				return err
			}
			topic.InitDefaultHelpFlag()
			return topic.Help()
		},
	}
}
