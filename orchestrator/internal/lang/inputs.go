package lang

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	slashed "path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/hashicorp/hcl/v2"
)

// BuiltIn starts the name of an Input that is a built-in topology.
const BuiltIn = "builtin:"

// Input is a file that a lab was loaded from.
type Input struct {
	// Name has forward slashes. It leads from the folder of the lab's own file,
	// unless the lab gave an absolute path.
	Name string
	// SameAs names an earlier input that is the same file, reached through a link.
	SameAs string
	Data   string
}

// inputs is the only way in which the language reads files. It keeps each, so
// that a result folder can hold all that its run depended on.
type inputs struct {
	// stored, unless nil, takes the place of the disk.
	stored map[string]Input
	read   []Input
	// infos has the files of read that came from the disk.
	infos []fs.FileInfo
	index map[string]int
}

// location is a file's Input name, and its path as errors show it.
type location struct{ name, path string }

var (
	errNoFile  = errors.New("there is no such file")
	errFolder  = errors.New("it is a folder, not a regular file")
	errSpecial = errors.New("it is not a regular file")
	rooted     = regexp.MustCompile(`^(/|[A-Za-z]:/)`)
)

// IsAbsolute reports whether an Input's name is an absolute path, on any system.
func IsAbsolute(name string) bool { return rooted.MatchString(name) }

// beside finds a path that is written in the file at base.
func (base location) beside(written string) location {
	written = strings.ReplaceAll(written, `\`, "/")
	if IsAbsolute(written) {
		return location{slashed.Clean(written), filepath.FromSlash(written)}
	}
	return location{slashed.Join(slashed.Dir(base.name), written), filepath.Join(filepath.Dir(base.path), filepath.FromSlash(written))}
}

// readFile reads a file that is named at a place in the lab, from the folder of
// the file that names it. It returns the path for errors to show, and an error
// that completes "PATH cannot be read:".
func (s *scope) readFile(at hcl.Range, written string, most int) (shown, data string, err error) {
	base, ok := s.lab.locations[at.Filename]
	if !ok && len(s.lab.Files) > 0 { // a step given to a live lab
		base = s.lab.locations[s.lab.Files[0]]
	}
	where := base.beside(written)
	in, err := s.inputs.get(where, most, false)
	if err == nil && len(in.Data) > most {
		err = fmt.Errorf("it is larger than %d MiB; shorten it", most>>20)
	}
	return where.path, in.Data, err
}

// get returns a file, or more than most bytes of it.
func (all *inputs) get(where location, most int, pipe bool) (Input, error) {
	if i, ok := all.index[where.name]; ok {
		return all.read[i], nil
	}
	if all.stored != nil {
		in, ok := all.stored[where.name]
		if !ok {
			return in, errNoFile
		}
		return all.keep(in, nil), nil
	}
	data, info, err := readDisk(where.path, most, pipe)
	in := Input{Name: where.name, Data: data}
	if err != nil || len(data) > most {
		return in, err
	}
	for i, old := range all.infos {
		if old != nil && os.SameFile(old, info) {
			in.SameAs = all.read[i].Name
			break
		}
	}
	return all.keep(in, info), nil
}

func (all *inputs) keep(in Input, info fs.FileInfo) Input {
	if _, ok := all.index[in.Name]; !ok {
		if all.index == nil {
			all.index = map[string]int{}
		}
		all.index[in.Name] = len(all.read)
		all.read, all.infos = append(all.read, in), append(all.infos, info)
	}
	return in
}

func readDisk(path string, most int, pipe bool) (string, fs.FileInfo, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", nil, errNoFile
	case err != nil:
		return "", nil, errors.Unwrap(err)
	case info.IsDir():
		return "", nil, errFolder
	case !info.Mode().IsRegular() && !pipe:
		return "", nil, errSpecial
	}
	f, err := os.Open(path)
	if err != nil {
		return "", nil, errors.Unwrap(err)
	}
	var data strings.Builder
	_, err = io.Copy(&data, io.LimitReader(f, int64(most)+1))
	return data.String(), info, errors.Join(err, f.Close())
}

// fileStep is a step that reads files, through readFile, before it gives its actions.
type fileStep interface {
	load(s *scope, in *instance) (ok bool)
}
