package containers

import (
	"archive/tar"
	"bufio"
	"bytes"
	"context"
	"debug/elf"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/containerd/containerd/v2/client"
	"github.com/containerd/containerd/v2/core/content"
	"github.com/containerd/containerd/v2/core/images"
	"github.com/opencontainers/go-digest"
	"github.com/opencontainers/image-spec/specs-go"
	ocispec "github.com/opencontainers/image-spec/specs-go/v1"
)

// Paths within a container.
const (
	programPath = "/trunklab"
	configPath  = "/config"
	socketsPath = "/sockets"
	libraryPath = "/lib"
)

// image is the running program as an unpacked image.
type image struct {
	client.Image
	snapshotter string
}

// buildImage stores an image of one layer. The context must have a lease.
func buildImage(ctx context.Context, c *client.Client, labels map[string]string) (image, error) {
	files, err := programFiles("/proc/self/exe")
	if err != nil {
		return image{}, err
	}
	store := c.ContentStore()
	layer, err := writeBlob(ctx, store, ocispec.MediaTypeImageLayer, func(w io.Writer) error { return writeLayer(w, files) })
	if err != nil {
		return image{}, err
	}
	config, err := writeJSON(ctx, store, ocispec.MediaTypeImageConfig, ocispec.Image{
		Platform: ocispec.Platform{OS: runtime.GOOS, Architecture: runtime.GOARCH},
		Config:   ocispec.ImageConfig{Entrypoint: []string{programPath}},
		RootFS:   ocispec.RootFS{Type: "layers", DiffIDs: []digest.Digest{layer.Digest}},
	})
	if err != nil {
		return image{}, err
	}
	manifest, err := writeJSON(ctx, store, ocispec.MediaTypeImageManifest, ocispec.Manifest{
		Versioned: specs.Versioned{SchemaVersion: 2}, MediaType: ocispec.MediaTypeImageManifest,
		Config: config, Layers: []ocispec.Descriptor{layer},
	})
	if err != nil {
		return image{}, err
	}
	stored, err := c.ImageService().Create(ctx, images.Image{Name: "localhost/trunklab:lab", Target: manifest, Labels: labels})
	if err != nil {
		return image{}, err
	}
	img := client.NewImage(c, stored)
	var failures error
	for _, snapshotter := range snapshotters {
		err := img.Unpack(ctx, snapshotter)
		if err == nil {
			return image{img, snapshotter}, nil
		}
		failures = errors.Join(failures, err)
	}
	return image{}, failures
}

// snapshotters are in the order of preference. The second works on any file system.
var snapshotters = []string{"overlayfs", "native"}

func writeJSON(ctx context.Context, store content.Store, mediaType string, v any) (ocispec.Descriptor, error) {
	return writeBlob(ctx, store, mediaType, func(w io.Writer) error { return json.NewEncoder(w).Encode(v) })
}

func writeBlob(ctx context.Context, store content.Store, mediaType string, write func(io.Writer) error) (ocispec.Descriptor, error) {
	d := ocispec.Descriptor{MediaType: mediaType}
	blob, err := store.Writer(ctx, content.WithRef(mediaType))
	if err != nil {
		return d, err
	}
	defer func() { _ = blob.Close() }()
	buffered := bufio.NewWriterSize(blob, 1<<20)
	if err := errors.Join(write(buffered), buffered.Flush()); err != nil {
		return d, err
	}
	status, err := blob.Status()
	if err != nil {
		return d, err
	}
	err = blob.Commit(ctx, status.Offset, "")
	d.Size, d.Digest = status.Offset, blob.Digest()
	return d, err
}

// programFiles maps paths in the image to files of the host. A release is
// static. A program built with cgo also needs the libraries that it has loaded.
func programFiles(program string) (map[string]string, error) {
	files := map[string]string{programPath: program}
	f, err := elf.Open(program)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	i := slices.IndexFunc(f.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP })
	if i < 0 {
		return files, nil
	}
	name, err := io.ReadAll(f.Progs[i].Open())
	if err != nil {
		return nil, err
	}
	mappings, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(string(mappings)) {
		if fields := strings.Fields(line); len(fields) >= 6 && fields[1] == "r-xp" {
			if soname := libraryName(fields[5]); soname != "" {
				files[path.Join(libraryPath, soname)] = fields[5]
			}
		}
	}
	loader := string(bytes.TrimRight(name, "\x00"))
	files[loader] = loader
	return files, nil
}

func libraryName(file string) string {
	f, err := elf.Open(file)
	if err != nil {
		return ""
	}
	defer func() { _ = f.Close() }()
	if names, _ := f.DynString(elf.DT_SONAME); len(names) > 0 {
		return names[0]
	}
	return ""
}

func writeLayer(w io.Writer, files map[string]string) error {
	archive := tar.NewWriter(w)
	// The root is read-only, so it must have its mount points.
	for _, h := range []tar.Header{
		{Name: "dev/"}, {Name: "proc/"}, {Name: socketsPath[1:] + "/"}, {Name: configPath[1:]},
	} {
		h.Mode = 0o755
		if err := archive.WriteHeader(&h); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := addFile(archive, name[1:], files[name]); err != nil {
			return fmt.Errorf("adding %s: %w", files[name], err)
		}
	}
	return archive.Close()
}

func addFile(archive *tar.Writer, name, source string) error {
	f, err := os.Open(source)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if err := archive.WriteHeader(&tar.Header{Name: name, Mode: 0o555, Size: info.Size()}); err != nil {
		return err
	}
	_, err = io.Copy(archive, f)
	return err
}
