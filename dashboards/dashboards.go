// Package dashboards holds the web pages that a live lab serves, and dashboards for Grafana.
package dashboards

import (
	"embed"
	"io/fs"
)

//go:embed web
var files embed.FS

// Pages returns the files that are served at the root of a lab's address.
func Pages() fs.FS {
	// Sub fails only for a malformed name.
	pages, _ := fs.Sub(files, "web")
	return pages
}
