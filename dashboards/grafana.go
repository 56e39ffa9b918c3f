package dashboards

import (
	"embed"
	"io/fs"
)

//go:embed grafana
var grafana embed.FS

// Grafana returns the dashboards for Grafana, their provisioning, and Prometheus's configuration.
func Grafana() fs.FS {
	// Sub fails only for a malformed name.
	files, _ := fs.Sub(grafana, "grafana")
	return files
}
