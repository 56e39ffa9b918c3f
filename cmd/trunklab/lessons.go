package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"trunklab/examples/lessons"
)

// lesson is a lab with an exercise, and the text that goes with it.
type lesson struct {
	number, name, title string
	lab, text           []byte
}

var answer = regexp.MustCompile(`(?s)# BEGIN ANSWER.*?# END ANSWER`)

// allLessons returns them in order, without their answers.
func allLessons() []lesson {
	// The files are part of the binary, so reading them cannot fail.
	paths, _ := fs.Glob(lessons.Files, "*.hcl")
	all := make([]lesson, len(paths))
	for i, path := range paths {
		l, stem := &all[i], strings.TrimSuffix(path, ".hcl")
		l.number, l.name, _ = strings.Cut(stem, "-")
		l.lab, _ = lessons.Files.ReadFile(path)
		l.lab = answer.ReplaceAllLiteral(l.lab, []byte("# Your answer to the exercise goes here."))
		l.text, _ = lessons.Files.ReadFile(stem + ".md")
		heading, _, _ := bytes.Cut(l.text, []byte("\n"))
		l.title = strings.TrimSpace(strings.TrimPrefix(string(heading), "#"))
	}
	return all
}

func findLesson(name string) (lesson, error) {
	for _, l := range allLessons() {
		if name == l.name || name == l.number {
			return l, nil
		}
	}
	return lesson{}, fmt.Errorf("there is no lesson %q. Choose from:\n%s", name, lessonList())
}

func lessonList() string {
	var lines []string
	for _, l := range allLessons() {
		lines = append(lines, fmt.Sprintf("  %s  %-11s %s", l.number, l.name, l.title))
	}
	return strings.Join(lines, "\n")
}
