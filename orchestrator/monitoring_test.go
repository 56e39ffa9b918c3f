package orchestrator

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"trunklab/internal/testtool"
)

const grafana = "../dashboards/grafana"

// startServer runs a program on a port of its own choice, and returns the URL
// that it announces.
func startServer(t *testing.T, announcement, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testtool.Require(t, program), args...)
	log, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	pattern := regexp.MustCompile(announcement + `(127\.0\.0\.1:[1-9]\d*)`)
	var said string
	for lines := bufio.NewScanner(log); lines.Scan(); said += lines.Text() + "\n" {
		if found := pattern.FindStringSubmatch(lines.Text()); found != nil {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return "http://" + found[1]
		}
	}
	t.Fatalf("%s did not start:\n%s", program, said)
	return ""
}

// await asks until the answer matches, as both servers take in data in their own time.
func await(t *testing.T, address, query string, want *regexp.Regexp) {
	t.Helper()
	var answer []byte
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(100 * time.Millisecond) {
		response, err := http.PostForm(address, url.Values{"query": {query}})
		if err != nil {
			t.Fatal(err)
		}
		answer, _ = io.ReadAll(response.Body)
		if _ = response.Body.Close(); want.Match(answer) {
			return
		} else if response.StatusCode/100 == 4 {
			break
		}
	}
	t.Fatalf("%s\ngives %s\nwant %v", query, answer, want)
}

// panelQueries returns the queries of all panels for a type of data source, with
// Grafana's variables filled in.
func panelQueries(t *testing.T, source string) (queries []string) {
	t.Helper()
	provisioned := readFile(t, grafana+"/provisioning/datasources/trunklab.yaml")
	files, _ := filepath.Glob(grafana + "/dashboards/*.json")
	for _, file := range files {
		var dashboard struct {
			Panels []struct {
				Datasource struct{ Type, UID string }
				Targets    []struct{ Expr string }
			}
		}
		if err := json.Unmarshal([]byte(readFile(t, file)), &dashboard); err != nil {
			t.Fatal(err)
		}
		lab := "demo"
		if filepath.Base(file) == "mesh.json" {
			lab = "mesh"
		}
		for _, p := range dashboard.Panels {
			if !strings.Contains(provisioned, fmt.Sprintf("uid: %s\n    type: %s\n", p.Datasource.UID, p.Datasource.Type)) {
				t.Errorf("%s: %+v is not provisioned", file, p.Datasource)
			}
			for _, target := range p.Targets {
				if p.Datasource.Type == source {
					queries = append(queries, strings.NewReplacer("$lab", lab, "$__rate_interval", "1m").Replace(target.Expr))
				}
			}
		}
	}
	if len(queries) == 0 {
		t.Fatalf("no panel uses %s", source)
	}
	return queries
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPrometheusAnswersEveryPanel(t *testing.T) {
	s := serve(t, "demo", Options{Scenario: "incident", Repeat: true})
	mesh := serve(t, "internal/page/testdata/mesh.hcl", Options{})
	sample := readFile(t, grafana+"/prometheus.yml")
	if !strings.Contains(sample, usualAddress) {
		t.Fatalf("prometheus.yml does not scrape %s", usualAddress)
	}
	targets := strings.ReplaceAll(s.URL+`", "`+mesh.URL, "http://", "")
	config := writeFile(t, "prometheus.yml", strings.NewReplacer(usualAddress, targets, "5s", "1s").Replace(sample))
	address := startServer(t, `msg="Listening on".* address=`, "prometheus",
		"--config.file", config, "--storage.tsdb.path", t.TempDir(), "--web.listen-address", "127.0.0.1:0") + "/api/v1/query"

	// A rate needs a sample from before the calls.
	number := regexp.MustCompile(`"value":\[[\d.]+,"\d`)
	await(t, address, `trunklab_info{lab="demo", runtime="embedded"}`, number)
	await(t, address, `trunklab_info{lab="mesh"}`, number)
	s.run("24s")
	mesh.post("steps", `{"step": "power_on", "attributes": {"node": "mesh_node.second", "at": "10s"}}`)
	mesh.run("15s")
	for _, query := range []string{
		`trunklab_timing_seconds_count{timing="group_call_setup"} == 3`, `trunklab_ues{state="registered"} == 9`,
		`trunklab_timing_seconds_bucket{timing="group_call_setup", le="0.28"} == 3`,
	} {
		await(t, address, query, number)
	}
	for _, query := range panelQueries(t, "prometheus") {
		await(t, address, query, number)
	}
}

func TestMetricsAreWellFormedAndDocumented(t *testing.T) {
	s := serve(t, "demo", Options{Scenario: "incident"})
	s.run("4s")
	page, manual := s.expect(http.StatusOK, "/metrics", ""), readFile(t, "../docs/monitoring.md")
	for _, name := range regexp.MustCompile(`# TYPE (\w+)`).FindAllSubmatch(page, -1) {
		short, ours := strings.CutPrefix(string(name[1]), "trunklab_")
		if !ours || !strings.HasPrefix(short, "process_") && !strings.Contains(manual, "`"+short+"`") {
			t.Errorf("docs/monitoring.md lacks %s", name[1])
		}
	}
	if label := regexp.MustCompile(`"(ue|group)\.\w+`).Find(page); label != nil {
		t.Errorf("a label names %s", label)
	}
	lint := exec.Command(testtool.Require(t, "promtool"), "check", "metrics")
	lint.Stdin = bytes.NewReader(page)
	if out, err := lint.CombinedOutput(); err != nil {
		t.Errorf("promtool: %s", out)
	}
}

func labWithLogs(t *testing.T, endpoint string) string {
	t.Helper()
	return writeFile(t, "lab.hcl", `lab "demo" { include = ["starter"] }
logs {
  endpoint = "`+endpoint+`"
  labels   = { bench = "B\"2" }
}
scenario "call" {
  duration = "3s"
  step "ptt" {
    at    = "2s"
    ue    = ue.leader
    group = group.team
    hold  = "500ms"
  }
}`)
}

func TestVictoriaLogsTakesThePush(t *testing.T) {
	address := startServer(t, `started server at http://`, "victoria-logs", "-storageDataPath", t.TempDir(), "-httpListenAddr", "127.0.0.1:0")
	labs, err := Load([]string{labWithLogs(t, address+"/insert/loki/api/v1/push")}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if results, err := Test(t.Context(), labs, Options{Scenario: "call"}); err != nil || len(results) != 1 {
		t.Fatalf("%+v, %v", results, err)
	}
	address += "/select/logsql/query"
	await(t, address, `{scenario="call", topic="floor", bench="B\"2"}`, regexp.MustCompile(`2\.\d+ ue.leader has the floor`))
	// A bare stream selector means the same in LogQL and in LogsQL.
	for _, query := range panelQueries(t, "loki") {
		await(t, address, query, regexp.MustCompile("scenario call passed"))
	}
}

func TestRefusedLogsAreANote(t *testing.T) {
	endpoint := httptest.NewServer(http.NotFoundHandler())
	defer endpoint.Close()
	labs, err := Load([]string{labWithLogs(t, endpoint.URL)}, nil)
	if err != nil {
		t.Fatal(err)
	}
	out := t.TempDir()
	results, err := Test(t.Context(), labs, Options{Scenario: "call", Out: out, NoCapture: true})
	if err != nil || !results[0].Passed || len(results[0].Notes) != 1 || !strings.Contains(results[0].Notes[0], "endpoint of the logs block") {
		t.Fatalf("%+v, %v", results, err)
	}
	if strings.Contains(readFile(t, filepath.Join(out, "demo", "call", pageFile)), "endpoint of the logs block") {
		t.Error("report.html depends on the host")
	}
}
