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
	var lessonName string
	cmd := &cobra.Command{
		Use:   "init [NAME]",
		Short: "Write a starter file or a lesson",
		Long: `Writes NAME.hcl, or lab.hcl, with one site, one talk group and a scenario. It never overwrites a file.

With --lesson it writes a lesson's lab and text instead:
` + lessonList(),
		Args: atMost(1, "one name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case cmd.Flags().Changed("lesson") && len(args) > 0:
				return errors.New("a lesson's files are named after it: leave out the name")
			case cmd.Flags().Changed("lesson"):
				return writeLesson(con, lessonName)
			case len(args) > 0:
				return writeStarter(con, strings.TrimSuffix(args[0], ".hcl"))
			}
			return writeStarter(con, "lab")
		},
	}
	cmd.Flags().StringVar(&lessonName, "lesson", "", "write the lesson with this `NAME` or number")
	return cmd
}

func writeStarter(con *console.Console, path string) error {
	_, name := filepath.Split(path)
	if !labName.MatchString(name) || utf8.RuneCountInString(name) > 64 {
		return exitError{exitBadInput, fmt.Errorf("%q cannot name a lab: use up to 64 letters, digits, dashes and underscores", name)}
	}
	path += ".hcl"
	starter, _ := topologies.Source("starter")
	if err := writeNew(path, bytes.Replace(starter, []byte(`"starter"`), []byte(`"`+name+`"`), 1), "choose another name"); err != nil {
		return err
	}
	con.Printf("Wrote %s. Run it with: trunklab test %[1]s", path)
	con.Printf("New to trunking? There are %d lessons: trunklab init --lesson 1", len(allLessons()))
	return nil
}

func writeLesson(con *console.Console, name string) error {
	l, err := findLesson(name)
	if err != nil {
		return exitError{exitBadInput, err}
	}
	const otherwise = "go to another folder"
	lab, text := l.name+".hcl", l.name+".md"
	if err := writeNew(lab, l.lab, otherwise); err != nil {
		return err
	}
	if err := writeNew(text, l.text, otherwise); err != nil {
		_ = os.Remove(lab)
		return err
	}
	con.Printf("Wrote %s and %s. Read the first, and begin with: trunklab up %[2]s --scenario watch", text, lab)
	return nil
}

// writeNew writes a file unless it exists. otherwise is what the user can do then.
func writeNew(path string, data []byte, otherwise string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	switch {
	case errors.Is(err, fs.ErrExist):
		return exitError{exitBadInput, fmt.Errorf("%s already exists: %s, or remove the file", path, otherwise)}
	case errors.Is(err, fs.ErrNotExist):
		return exitError{exitBadInput, fmt.Errorf("there is no folder %s: create it first", filepath.Dir(path))}
	case err != nil:
		return exitError{exitCouldNotRun, err}
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Close()); err != nil {
		return exitError{exitCouldNotRun, errors.Join(err, os.Remove(path))}
	}
	return nil
}
