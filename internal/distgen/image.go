package main

import (
	"encoding/json"
	"errors"
	"path"
	"strings"

	"github.com/opencontainers/go-digest"
	"github.com/opencontainers/image-spec/specs-go"
	ocispec "github.com/opencontainers/image-spec/specs-go/v1"
)

// layout collects the files of an OCI image layout.
type layout struct {
	files []file
	err   error
}

func (l *layout) encode(v any) []byte {
	data, err := json.Marshal(v)
	l.err = errors.Join(l.err, err)
	return data
}

func (l *layout) blob(mediaType string, data []byte) ocispec.Descriptor {
	d := ocispec.Descriptor{MediaType: mediaType, Digest: digest.FromBytes(data), Size: int64(len(data))}
	l.files = append(l.files, file{name: blobPath(d), data: data})
	return d
}

func blobPath(d ocispec.Descriptor) string {
	return path.Join(ocispec.ImageBlobsDir, d.Digest.Algorithm().String(), d.Digest.Encoded())
}

// image returns an OCI image archive with the program alone, tagged with its
// version and as latest. It has the manifest that older Docker engines need, too.
func (p program) image() ([]byte, error) {
	root, err := tarred([]file{{"trunklab", p.binary, true}})
	if err != nil {
		return nil, err
	}
	packed, err := gzipped(root)
	if err != nil {
		return nil, err
	}
	var l layout
	platform, two := ocispec.Platform{OS: p.os, Architecture: p.arch}, specs.Versioned{SchemaVersion: 2}
	layer := l.blob(ocispec.MediaTypeImageLayerGzip, packed)
	config := l.blob(ocispec.MediaTypeImageConfig, l.encode(ocispec.Image{
		Created:  &stamp,
		Platform: platform,
		Config: ocispec.ImageConfig{
			Entrypoint: []string{"/trunklab"},
			Labels:     map[string]string{ocispec.AnnotationVersion: p.version, ocispec.AnnotationLicenses: "Apache-2.0"},
		},
		RootFS: ocispec.RootFS{Type: "layers", DiffIDs: []digest.Digest{digest.FromBytes(root)}},
	}))
	manifest := l.blob(ocispec.MediaTypeImageManifest, l.encode(ocispec.Manifest{
		Versioned: two, MediaType: ocispec.MediaTypeImageManifest, Config: config, Layers: []ocispec.Descriptor{layer},
	}))
	manifest.Platform = &platform

	index := ocispec.Index{Versioned: two, MediaType: ocispec.MediaTypeImageIndex}
	var names []string
	for _, tag := range []string{strings.ReplaceAll(p.version, "+", "-"), "latest"} {
		names = append(names, "trunklab:"+tag)
		manifest.Annotations = map[string]string{ocispec.AnnotationRefName: tag}
		index.Manifests = append(index.Manifests, manifest)
	}
	docker := []map[string]any{{"Config": blobPath(config), "Layers": []string{blobPath(layer)}, "RepoTags": names}}
	l.files = append(l.files,
		file{name: ocispec.ImageLayoutFile, data: l.encode(ocispec.ImageLayout{Version: ocispec.ImageLayoutVersion})},
		file{name: ocispec.ImageIndexFile, data: l.encode(index)},
		file{name: "manifest.json", data: l.encode(docker)})
	if l.err != nil {
		return nil, l.err
	}
	return tarred(l.files)
}
