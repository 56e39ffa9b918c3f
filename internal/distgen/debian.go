package main

import (
	"errors"
	"fmt"
	"path"
	"strings"
)

const control = `Package: trunklab
Version: %s
Architecture: %s
Maintainer: The trunklab authors
Installed-Size: %d
Section: net
Priority: optional
Suggests: containerd, wireshark
Description: lab testbed for B-TrunC and the YJ/T 42.3 emergency mesh
 Runs push-to-talk networks over TD-LTE, described in HCL files, in one
 process or as containers.
`

// debian returns a package in the format of deb(5).
func (p program) debian(shared []file) ([]byte, error) {
	places := map[string]string{"LICENSE": "usr/share/doc/trunklab/copyright"}
	for _, c := range completions {
		places[c.inArchive] = c.inDebian
	}
	files, size := []file{{"usr/bin/trunklab", p.binary, true}}, len(p.binary)
	for _, f := range shared {
		place, known := places[f.name]
		if !known {
			place = path.Join("usr/share/doc/trunklab", f.name)
		}
		if place != "" {
			files, size = append(files, file{name: place, data: f.data}), size+len(f.data)
		}
	}
	// A tilde sorts a pre-release before its release, as a dash does for Go.
	fields := fmt.Appendf(nil, control, strings.ReplaceAll(p.version, "-", "~"), p.arch, size/1024+1)
	head, headErr := tarGz([]file{{name: "control", data: fields}})
	body, bodyErr := tarGz(files)

	out := []byte("!<arch>\n")
	for _, member := range []file{{name: "debian-binary", data: []byte("2.0\n")}, {name: "control.tar.gz", data: head}, {name: "data.tar.gz", data: body}} {
		out = fmt.Appendf(out, "%-16s%-12d%-6d%-6d%-8o%-10d`\n", member.name, stamp.Unix(), 0, 0, 0o100644, len(member.data))
		if out = append(out, member.data...); len(out)%2 == 1 {
			out = append(out, '\n')
		}
	}
	return out, errors.Join(headErr, bodyErr)
}
