// Package bundle keeps a lab's inputs in a folder of results, so that it can be
// run again anywhere.
package bundle

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/report"
)

// Folder has the copies.
const Folder = "inputs"

// Entry describes one input. The first of a list is the lab's own file.
type Entry struct {
	// Name and SameAs are those of lang.Input.
	Name   string `json:"name"`
	SameAs string `json:"same_as,omitempty"`
	// File is the copy, from the folder of results, with forward slashes.
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
}

// Digest returns the SHA-256 of some data, in hex.
func Digest(data string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(data))) }

// List places the copies as the files lie to each other, so that the copy of the
// lab can be run and edited like the original.
func List(inputs []lang.Input) []Entry {
	climb := 0
	for _, in := range inputs {
		n := 0
		for strings.HasPrefix(in.Name[3*n:], "../") {
			n++
		}
		climb = max(climb, n)
	}
	// unused returns a name for a folder of our own that no input has in its path.
	unused := func(name string) string {
		for slices.ContainsFunc(inputs, func(in lang.Input) bool { return strings.Contains("/"+strings.ToLower(in.Name)+"/", "/"+name+"/") }) {
			name += "_"
		}
		return name
	}
	home := path.Join(Folder, strings.Repeat(unused("lab")+"/", climb))
	entries := make([]Entry, len(inputs))
	for i, in := range inputs {
		file := path.Join(home, in.Name)
		if name, ok := strings.CutPrefix(in.Name, lang.BuiltIn); ok {
			file = path.Join(Folder, unused("builtin"), name+".hcl")
		} else if lang.IsAbsolute(in.Name) {
			file = path.Join(Folder, unused("absolute"), fmt.Sprint(i), path.Base(in.Name))
		}
		entries[i] = Entry{in.Name, in.SameAs, file, Digest(in.Data)}
	}
	return entries
}

// Write stores the inputs where List puts them.
func Write(dir string, inputs []lang.Input) error {
	for i, e := range List(inputs) {
		if err := report.Replace(filepath.Join(dir, filepath.FromSlash(e.File)), []byte(inputs[i].Data)); err != nil {
			return err
		}
	}
	return nil
}

// Read returns the inputs as they now are, and the copies that have been edited.
func Read(dir string, entries []Entry) (inputs []lang.Input, edited []string, err error) {
	if len(entries) == 0 {
		return nil, nil, fmt.Errorf("%s lists no inputs", dir)
	}
	for _, e := range entries {
		data, err := e.read(dir)
		if err != nil {
			return nil, nil, err
		}
		if Digest(data) != e.SHA256 {
			edited = append(edited, e.File)
		}
		inputs = append(inputs, lang.Input{Name: e.Name, SameAs: e.SameAs, Data: data})
	}
	return inputs, edited, nil
}

// read stays inside dir, which may have come from someone else.
func (e Entry) read(dir string) (string, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return "", err
	}
	defer func() { _ = root.Close() }()
	info, err := root.Stat(filepath.FromSlash(e.File))
	if errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("%s lacks %s: copy the whole folder", dir, e.File)
	} else if err != nil || !info.Mode().IsRegular() || !strings.HasPrefix(path.Clean(e.File), Folder+"/") {
		return "", fmt.Errorf("%s lists %q, which is not a file inside its folder %s", dir, e.File, Folder)
	}
	data, err := root.ReadFile(filepath.FromSlash(e.File))
	return string(data), err
}

// Main returns the path by which lang.Load finds the lab's own file among the inputs.
func Main(dir string, entries []Entry) string {
	if name, ok := strings.CutPrefix(entries[0].Name, lang.BuiltIn); ok {
		return name
	}
	return filepath.Join(dir, filepath.FromSlash(entries[0].File))
}
