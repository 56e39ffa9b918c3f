package export

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"trunklab/dashboards"
)

const (
	prometheusImage, prometheusPort = "prom/prometheus:v3.5.0", 9090
	lokiImage, lokiPort             = "grafana/loki:3.5.0", 3100
	grafanaImage, grafanaPort       = "grafana/grafana:12.1.0", 3000
	// settings is where a service's files are written as it starts.
	settings = "/tmp/trunklab"
)

// addMonitoring returns Grafana's service, and the endpoint for the lab's logs.
func (s *stack) addMonitoring() (grafana *service, logs string, err error) {
	files, err := readAll(dashboards.Grafana(), strings.NewReplacer(
		"127.0.0.1:7460", s.address(Dashboard, DashboardPort),
		"localhost:9090", s.address("prometheus", prometheusPort),
		"localhost:3100", s.address("loki", lokiPort),
		"/var/lib/grafana/dashboards/trunklab", settings+"/dashboards",
		"# For a lab with a token:\n    # authorization:\n    #", "authorization:\n   ",
		"/etc/prometheus/trunklab.token", settings+"/token",
	))
	if err != nil {
		return nil, "", err
	}
	const scrape = "prometheus.yml"
	prometheus := &service{name: "prometheus", image: prometheusImage, port: prometheusPort, token: TokenVariable}
	prometheus.startWith(map[string]string{scrape: files[scrape]},
		fmt.Sprintf(`printf %%s "$%s" > %s/token`, TokenVariable, settings), "exec prometheus --config.file="+path.Join(settings, scrape))

	delete(files, scrape)
	grafana = &service{name: "grafana", image: grafanaImage, port: grafanaPort, token: "GF_SECURITY_ADMIN_PASSWORD"}
	grafana.startWith(files, "exec /run.sh")
	grafana.env["GF_PATHS_PROVISIONING"] = settings + "/provisioning"

	s.services = append(s.services, prometheus, &service{name: "loki", image: lokiImage, port: lokiPort}, grafana)
	return grafana, "http://" + s.address("loki", lokiPort) + "/loki/api/v1/push", nil
}

func readAll(folder fs.FS, adapt *strings.Replacer) (map[string]string, error) {
	files := map[string]string{}
	return files, fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(folder, name)
		if files[name] = adapt.Replace(string(data)); base64.StdEncoding.EncodedLen(len(files[name])) > longestVariable {
			return errors.New(name + " has outgrown a variable, which is a bug in trunklab")
		}
		return err
	})
}

// startWith has the image's shell write files, and then run commands. Compose and Swarm have
// no common way to put a file in one document, and Swarm would expand a dashboard's braces.
func (v *service) startWith(files map[string]string, commands ...string) {
	v.env = map[string]string{}
	var script []string
	for i, name := range slices.Sorted(maps.Keys(files)) {
		variable, file := fmt.Sprint("TRUNKLAB_FILE_", i), path.Join(settings, name)
		v.env[variable] = base64.StdEncoding.EncodeToString([]byte(files[name]))
		script = append(script, "mkdir -p "+path.Dir(file), fmt.Sprintf(`printf %%s "$%s" | base64 -d > %s`, variable, file))
	}
	v.entrypoint = []string{"/bin/sh", "-ec", strings.Join(append(script, commands...), "\n")}
}
