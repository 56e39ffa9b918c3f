package export

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"trunklab/internal/testtool"
)

const call = `
lab "call" {}
variable "distance" {
  default = 200
}
pds "core" {}
enb "site" {
  position = [0, 0]
  cell "a" {}
}
group "team" {}
ue "crew" {
  count    = 2
  position = [var.distance, 50 * count.index]
  groups   = [group.team]
  tun      = false
}
scenario "talk" {
  duration = "2s"
  step "ptt" {
    at    = "1s"
    ue    = ue.crew[0]
    group = group.team
    hold  = "800ms"
  }
  assert {
    condition = ue.crew[1].voice_frames_received >= 25
  }
}`

func TestOnDocker(t *testing.T) {
	program := build(t)
	t.Run("compose", func(t *testing.T) {
		t.Parallel()
		onCompose(t, program)
	})
	t.Run("swarm", func(t *testing.T) {
		t.Parallel()
		onSwarm(t, program)
	})
}

func onCompose(t *testing.T, program string) {
	tool := testtool.Require(t, "docker-compose")
	m := newMachine(t, "one", program)
	compose := func(args ...string) { m.run(tool, append([]string{"--project-name", "call"}, args...)...) }
	m.write("call.hcl", call)
	m.write("docker-compose.yml", m.run(program, "export", "compose", "call.hcl", "--image", image))
	// The medium, which all others need, comes last.
	compose("up", "--detach", "ue-crew", "enb-site", "pds-core", "dashboard")
	compose("up", "--detach", "medium")
	m.awaitUEs()
	if status, page := m.request("/", "", ""); status != http.StatusOK || !strings.Contains(string(page), "<title>") {
		t.Errorf("the dashboard's page has status %d: %.100s", status, page)
	}
	if status, _ := m.request("/api/v1/status", "not-the-token-of-this-lab", ""); status != http.StatusUnauthorized {
		t.Errorf("a wrong token gets status %d", status)
	}

	enb := m.container("enb-site")
	m.run("docker", "kill", enb)
	eventually(t, "the eNB to lose power", func() bool { return m.has("enb.site", "powered", false) })
	if !m.has("pds.core", "powered", true) {
		t.Error("the PDS went with the eNB")
	}
	m.run("docker", "start", enb)
	m.awaitRestart("enb.site")
	m.runScenario()
}

// onSwarm has the eNB and the UEs on a second machine.
func onSwarm(t *testing.T, program string) {
	one, two := newMachine(t, "one", program), newMachine(t, "two", program)
	one.run("ip", "link", "add", "wire", "type", "veth", "peer", "name", "wire", "netns", strings.Split(two.network, "/")[2])
	for i, m := range []*machine{one, two} {
		m.run("ip", "address", "add", fmt.Sprintf("198.18.0.%d/24", i+1), "dev", "wire")
		m.run("ip", "link", "set", "wire", "up")
	}
	one.run("docker", "swarm", "init", "--advertise-addr", "198.18.0.1")
	two.run("docker", "swarm", "join", "--token", one.run("docker", "swarm", "join-token", "--quiet", "worker"), "198.18.0.1")
	deploy := func(name string, flags ...string) {
		one.write(name+".yml", one.run(program, append([]string{"export", "compose", "call.hcl", "--image", image, "--swarm"}, flags...)...))
		one.run("docker", "stack", "deploy", "--resolve-image", "never", "--compose-file", name+".yml", name)
	}
	one.write("call.hcl", call)
	deploy("call", "--place", "medium=one", "--place", "dashboard=one", "--place", "pds.core=one", "--place", "enb.site=two", "--place", "ue.crew=two")
	one.awaitUEs()
	if one.container("enb-site") != "" || two.container("pds-core") != "" {
		t.Error("a service is not where it was placed")
	}

	two.run("docker", "kill", two.container("ue-crew"))
	one.awaitRestart("ue.crew[0]")
	one.runScenario()

	// Both machines see this folder, as they would one on a file server.
	shared := t.TempDir()
	sweep := []string{"--seeds", "3", "--vary", "distance=200,900", "--metric", "heard=ue.crew[1].voice_frames_received"}
	deploy("job", append(sweep, "--shards", "3", "--out", shared)...)
	one.run(program, append([]string{"sweep", "call.hcl", "--out", "local"}, sweep...)...)
	eventually(t, "the job", func() bool {
		return strings.Count(one.run("docker", "service", "ps", "--format", "{{.CurrentState}}", "job_sweep"), "Complete") == 3
	})
	one.run(program, "sweep", "--merge", shared, "--out", "merged")
	for _, name := range []string{"sweep.json", "runs.csv", "summary.csv", "report.html", "plots/heard.svg", "inputs/call.hcl"} {
		if merged, local := one.read("merged", name), one.read("local", name); merged != local {
			t.Errorf("%s of the shards is\n%.2000s\nand of a local sweep\n%.2000s", name, merged, local)
		}
	}
}

// runScenario takes the cluster from the dashboard's lab.
func (m *machine) runScenario() {
	m.t.Helper()
	m.run(m.program, "test", "call.hcl", "--runtime", "cluster", "--out", "cluster")
	m.run(m.program, "test", "call.hcl", "--out", "embedded")
	heard := func(runtime string) (lines []string) {
		for line := range strings.Lines(m.read(runtime, "call/talk/events.jsonl")) {
			if strings.Contains(line, `"voice_received"`) {
				lines = append(lines, line)
			}
		}
		return lines
	}
	if got, want := heard("cluster"), heard("embedded"); len(want) == 0 || !slices.Equal(got, want) {
		m.t.Errorf("the cluster has\n%s\nand the embedded runtime\n%s", got, want)
	}
}

func (m *machine) read(path ...string) string {
	m.t.Helper()
	data, err := os.ReadFile(filepath.Join(append([]string{m.dir}, path...)...))
	must(m.t, err)
	return string(data)
}

// state is empty while the dashboard does not answer.
func (m *machine) state(parts string) (s struct{ Nodes, Events []map[string]any }) {
	if status, answer := m.request("/api/v1/state?limit=20000&parts="+parts, token, ""); status == http.StatusOK {
		must(m.t, json.Unmarshal(answer, &s))
	}
	return s
}

func (m *machine) has(node, field string, want bool) bool {
	return slices.ContainsFunc(m.state("nodes").Nodes, func(n map[string]any) bool { return n["name"] == node && (n[field] == true) == want })
}

func (m *machine) awaitUEs() {
	m.t.Helper()
	eventually(m.t, "the UEs to register", func() bool { return m.has("ue.crew[0]", "registered", true) && m.has("ue.crew[1]", "registered", true) })
}

// awaitRestart returns once the dashboard's lab has seen a node go and come, and carries speech again.
func (m *machine) awaitRestart(node string) {
	m.t.Helper()
	count := func(node, kind string) (n int) {
		for _, e := range m.state("events").Events {
			if e["node"] == node && e["kind"] == kind {
				n++
			}
		}
		return n
	}
	eventually(m.t, node+" to return", func() bool { return count(node, "power") >= 3 })
	eventually(m.t, "speech", func() bool {
		m.request("/api/v1/steps", token, `{"step": "ptt", "attributes": {"ue": "ue.crew[0]", "group": "group.team", "hold": "500ms"}}`)
		var listener struct {
			Results struct {
				Frames int `json:"voice_frames_received"`
			}
		}
		_, answer := m.request("/api/v1/nodes/ue.crew[1]", token, "")
		return json.Unmarshal(answer, &listener) == nil && listener.Results.Frames > 0
	})
}
