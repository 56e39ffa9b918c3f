package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"

	"trunklab/cmd/trunklab/internal/console"
)

const (
	// detachedVariable is set for the process that up --detach leaves behind.
	detachedVariable = "TRUNKLAB_DETACHED"
	// readyLine is the last that it prints.
	readyLine = "ready"
)

// isDetached reports whether this is that process, which must outlive its pipes.
func isDetached() bool {
	if os.Getenv(detachedVariable) == "" {
		return false
	}
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	return true
}

// detach runs this command again in the background, and passes on what it says
// until the lab is up.
func detach(ctx context.Context, con *console.Console) error {
	program, err := os.Executable()
	if err != nil {
		return classify(err)
	}
	var complaint bytes.Buffer
	child := exec.Command(program, os.Args[1:]...)
	child.Args[0], child.Env = os.Args[0], append(os.Environ(), detachedVariable+"=1")
	child.Stdin, child.Stderr, child.SysProcAttr = os.Stdin, &complaint, ownSession()
	out, err := child.StdoutPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		return classify(fmt.Errorf("the lab could not start: %w", err))
	}
	defer context.AfterFunc(ctx, func() {
		if child.Process.Signal(syscall.SIGTERM) != nil {
			_ = child.Process.Kill()
		}
	})()
	for lines := bufio.NewReader(out); ctx.Err() == nil; {
		line, err := lines.ReadString('\n')
		if err != nil {
			break
		} else if line == readyLine+"\n" {
			return nil
		}
		con.Text(line)
	}
	err = child.Wait()
	status, text := child.ProcessState.ExitCode(), strings.TrimSpace(complaint.String())
	switch {
	case ctx.Err() != nil:
		return classify(ctx.Err())
	case status > 0 && text != "":
		return exitError{status, errors.New(text)}
	}
	return classify(errors.Join(errors.New("the lab ended before it was up"), err))
}
