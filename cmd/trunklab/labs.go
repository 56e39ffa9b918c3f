package main

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/client"
	"trunklab/orchestrator"
)

func labFlag(cmd *cobra.Command, id *string) {
	cmd.Flags().StringVar(id, "lab", "", "the `ID` of the lab, if several are running")
}

// labArgument returns the ID that a command was given, if any.
func labArgument(args []string) (string, error) {
	if len(args) == 0 {
		return "", nil
	}
	if args[0] == "" {
		return "", errors.New("the lab's ID is empty")
	}
	return args[0], nil
}

func refusal(format string, args ...any) error {
	return exitError{exitBadInput, fmt.Errorf(format, args...)}
}

// findLabs returns the lab with an ID, or without one all labs. It finds at least one.
func findLabs(id string) ([]orchestrator.Instance, error) {
	all, err := orchestrator.Instances()
	switch i := slices.IndexFunc(all, func(in orchestrator.Instance) bool { return in.ID == id }); {
	case err != nil:
		return nil, classify(err)
	case len(all) == 0:
		return nil, refusal("no lab is running: start one with 'trunklab up'")
	case id == "":
		return all, nil
	case i < 0:
		return nil, refusal("there is no lab %q: choose from %s", id, idsOf(all))
	default:
		return all[i : i+1], nil
	}
}

func idsOf(labs []orchestrator.Instance) string {
	var ids []string
	for _, in := range labs {
		ids = append(ids, in.ID)
	}
	return strings.Join(ids, ", ")
}

func living(labs []orchestrator.Instance) []orchestrator.Instance {
	return slices.DeleteFunc(slices.Clone(labs), func(in orchestrator.Instance) bool { return !in.Alive })
}

// chooseLab returns the running lab with an ID, or without one the only one.
func chooseLab(id string) (orchestrator.Instance, error) {
	labs, err := findLabs(id)
	if err != nil {
		return orchestrator.Instance{}, err
	}
	switch alive := living(labs); len(alive) {
	case 0:
		err = exitError{exitCouldNotRun, fmt.Errorf("lab %s is no longer running: see 'trunklab status', and remove it with 'trunklab down'", labs[0].ID)}
	case 1:
		return alive[0], nil
	default:
		err = refusal("several labs are running: name one of %s", idsOf(alive))
	}
	return orchestrator.Instance{}, err
}

// connect returns a client for the lab that chooseLab picks.
func connect(id string) (client.Client, error) {
	in, err := chooseLab(id)
	if err == nil && in.URL == "" {
		err = exitError{exitCouldNotRun, fmt.Errorf("lab %s has no API: it is still starting, or belongs to 'trunklab test'", in.ID)}
	}
	return clientOf(in), err
}

func clientOf(in orchestrator.Instance) client.Client {
	return client.Client{URL: in.URL, Token: in.Token}
}

// pageOf is the address to open in a browser. A fragment is not sent to any server.
func pageOf(in orchestrator.Instance) string {
	if in.Token == "" {
		return in.URL + "/"
	}
	return in.URL + "/#token=" + url.QueryEscape(in.Token)
}

// classifyAnswer gives an error of the client its exit status.
func classifyAnswer(err error) error {
	if _, ok := errors.AsType[client.RefusedError](err); ok {
		return exitError{exitBadInput, err}
	}
	return classify(err)
}
