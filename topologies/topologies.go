// Package topologies holds the labs that are built into trunklab.
package topologies

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed *.hcl
var files embed.FS

// Names returns the names of the built-in labs, sorted.
func Names() []string {
	names, _ := fs.Glob(files, "*.hcl")
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".hcl")
	}
	return names
}

// Source returns the HCL text of a built-in lab.
func Source(name string) ([]byte, bool) {
	data, err := files.ReadFile(name + ".hcl")
	return data, err == nil
}
