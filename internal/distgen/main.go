// Command distgen builds what a release consists of: an archive for each target,
// a Debian package and an OCI image archive for each Linux one, and checksums.
// The same commit and Go version give the same bytes.
package main

import (
	"crypto/sha256"
	"debug/buildinfo"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const allTargets = "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64"

func main() {
	log.SetFlags(0)
	out := flag.String("out", "dist", "the folder to write to")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = strings.Fields(allTargets)
	}
	if err := release(*out, targets); err != nil {
		log.Fatal(err)
	}
}

func release(out string, targets []string) error {
	shared, err := sharedFiles()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums strings.Builder
	for _, target := range targets {
		p, err := compile(target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		artefacts, err := p.artefacts(shared)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		for _, a := range artefacts {
			path := filepath.Join(out, a.name)
			if err := os.WriteFile(path, a.data, 0o666); err != nil {
				return err
			}
			fmt.Println(path)
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(a.data), a.name)
		}
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()), 0o666)
}

// static runs the go command for a binary that needs no library.
func static(env []string, verb string, args ...string) ([]byte, error) {
	cmd := exec.Command("go", append([]string{verb, "-trimpath", "-ldflags=-s -w"}, args...)...)
	cmd.Env = append(append(os.Environ(), "CGO_ENABLED=0"), env...)
	cmd.Stderr = os.Stderr
	return cmd.Output()
}

// program is trunklab, compiled for one target.
type program struct {
	os, arch, version string
	binary            []byte
}

func compile(target string) (p program, err error) {
	var ok bool
	if p.os, p.arch, ok = strings.Cut(target, "/"); !ok {
		return p, fmt.Errorf("this is no target: choose from %s", allTargets)
	}
	dir, err := os.MkdirTemp("", "trunklab-dist-")
	if err != nil {
		return p, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "trunklab")
	if _, err := static([]string{"GOOS=" + p.os, "GOARCH=" + p.arch}, "build", "-o", path, "./cmd/trunklab"); err != nil {
		return p, err
	}
	info, err := buildinfo.ReadFile(path)
	if err != nil {
		return p, err
	}
	// The go command takes the version from the repository's tag or commit.
	if p.version, ok = strings.CutPrefix(info.Main.Version, "v"); !ok {
		p.version = "0.0.0-devel"
	}
	p.binary, err = os.ReadFile(path)
	return p, err
}

// sharedFiles are in every archive, beside the program.
func sharedFiles() (files []file, err error) {
	for _, name := range []string{"LICENSE", "README.md", "README.zh.md"} {
		data, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: name, data: data})
	}
	for _, c := range completions {
		script, err := static(nil, "run", "./cmd/trunklab", "completion", c.shell)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: c.inArchive, data: script})
	}
	return files, nil
}

var completions = []struct{ shell, inArchive, inDebian string }{
	{"bash", "completions/trunklab.bash", "usr/share/bash-completion/completions/trunklab"},
	{"zsh", "completions/_trunklab", "usr/share/zsh/vendor-completions/_trunklab"},
	{"fish", "completions/trunklab.fish", "usr/share/fish/vendor_completions.d/trunklab.fish"},
	{"powershell", "completions/trunklab.ps1", ""},
}

// artefacts returns the files that are published for the program.
func (p program) artefacts(shared []file) ([]file, error) {
	stem, name := fmt.Sprintf("trunklab_%s_%s_%s", p.version, p.os, p.arch), "trunklab"
	pack, extension := tarGz, ".tar.gz"
	if p.os == "windows" {
		name, pack, extension = "trunklab.exe", zipped, ".zip"
	}
	files := append([]file{{name, p.binary, true}}, shared...)
	for i := range files {
		files[i].name = stem + "/" + files[i].name
	}
	archive, err := pack(files)
	all := []file{{name: stem + extension, data: archive}}
	if err != nil || p.os != "linux" {
		return all, err
	}
	deb, err := p.debian(shared)
	if err != nil {
		return nil, err
	}
	image, err := p.image()
	return append(all, file{name: stem + ".deb", data: deb}, file{name: stem + ".oci.tar", data: image}), err
}
