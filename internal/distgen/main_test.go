package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/opencontainers/go-digest"
	ocispec "github.com/opencontainers/image-spec/specs-go/v1"

	"trunklab/internal/testtool"
)

func built(t *testing.T, system, suffix string) []byte {
	t.Helper()
	shared := []file{{name: "LICENSE", data: []byte("terms")}, {name: "completions/_trunklab"}, {name: "completions/trunklab.ps1"}}
	all, err := program{system, "arm64", "1.2.0-rc1+dirty", []byte("the program")}.artefacts(shared)
	if err != nil {
		t.Fatal(err)
	}
	for _, a := range all {
		if a.name == "trunklab_1.2.0-rc1+dirty_"+system+"_arm64"+suffix {
			return a.data
		}
	}
	t.Fatalf("there is no %s for %s", suffix, system)
	return nil
}

func TestDpkgReadsThePackage(t *testing.T) {
	dpkg, deb := testtool.Require(t, "dpkg-deb"), filepath.Join(t.TempDir(), "a.deb")
	if err := os.WriteFile(deb, built(t, "linux", ".deb"), 0o666); err != nil {
		t.Fatal(err)
	}
	for flag, wants := range map[string][]string{
		"--field":    {"Version: 1.2.0~rc1+dirty\n", "Architecture: arm64\n"},
		"--contents": {"-rwxr-xr-x", "usr/bin/trunklab\n", "usr/share/doc/trunklab/copyright\n", "vendor-completions/_trunklab\n"},
	} {
		out, err := exec.CommandContext(t.Context(), dpkg, flag, deb).CombinedOutput()
		for _, want := range wants {
			if err != nil || !strings.Contains(string(out), want) || strings.Contains(string(out), "ps1") {
				t.Errorf("dpkg-deb %s: %v, want %q in\n%s", flag, err, want, out)
			}
		}
	}
}

func TestWindowsGetsAZip(t *testing.T) {
	data := built(t, "windows", ".zip")
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil || r.File[0].Name != "trunklab_1.2.0-rc1+dirty_windows_arm64/trunklab.exe" || len(r.File) != 4 {
		t.Fatalf("%v, %+v", err, r)
	}
}

func TestImageRefersToItsOwnBlobs(t *testing.T) {
	files := map[string][]byte{}
	r := tar.NewReader(bytes.NewReader(built(t, "linux", ".oci.tar")))
	for h, err := r.Next(); err == nil; h, err = r.Next() {
		files[h.Name], _ = io.ReadAll(r)
	}
	follow := func(d ocispec.Descriptor, into any) {
		data := files[blobPath(d)]
		if digest.FromBytes(data) != d.Digest || into != nil && json.Unmarshal(data, into) != nil {
			t.Fatalf("%s is missing or damaged", d.MediaType)
		}
	}
	var index ocispec.Index
	var manifest ocispec.Manifest
	var config ocispec.Image
	if err := json.Unmarshal(files["index.json"], &index); err != nil {
		t.Fatal(err)
	}
	follow(index.Manifests[0], &manifest)
	follow(manifest.Config, &config)
	follow(manifest.Layers[0], nil)
	if tag := index.Manifests[0].Annotations[ocispec.AnnotationRefName]; tag != "1.2.0-rc1-dirty" || config.Architecture != "arm64" {
		t.Errorf("tag %s for %s", tag, config.Architecture)
	}
}
