package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/topologies"
)

var labName = regexp.MustCompile(`^[\pL\pN_][\pL\pN_-]*$`)

func initCommand(con *console.Console) *cobra.Command {
	return &cobra.Command{
		Use:   "init [NAME]",
		Short: "Write a starter file",
		Long:  "Writes NAME.hcl, or lab.hcl, with one site, one talk group and a scenario. It never overwrites a file.",
		Args:  atMost(1, "one name"),
		RunE: func(_ *cobra.Command, args []string) error {
			path := "lab"
			if len(args) == 1 {
				path = strings.TrimSuffix(args[0], ".hcl")
			}
			_, name := filepath.Split(path)
			if !labName.MatchString(name) || utf8.RuneCountInString(name) > 64 {
				return exitError{exitBadInput, fmt.Errorf("%q cannot name a lab: use up to 64 letters, digits, dashes and underscores", name)}
			}
			path += ".hcl"
			if err := writeStarter(path, name); err != nil {
				return err
			}
			con.Printf("Wrote %s. Run it with: trunklab test %[1]s", path)
			return nil
		},
	}
}

func writeStarter(path, name string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	switch {
	case errors.Is(err, fs.ErrExist):
		return exitError{exitBadInput, fmt.Errorf("%s already exists: choose another name, or remove the file", path)}
	case errors.Is(err, fs.ErrNotExist):
		return exitError{exitBadInput, fmt.Errorf("there is no folder %s: create it first", filepath.Dir(path))}
	case err != nil:
		return exitError{exitCouldNotRun, err}
	}
	starter, _ := topologies.Source("starter")
	_, err = f.Write(bytes.Replace(starter, []byte(`"starter"`), []byte(`"`+name+`"`), 1))
	if err = errors.Join(err, f.Close()); err != nil {
		return exitError{exitCouldNotRun, errors.Join(err, os.Remove(path))}
	}
	return nil
}
