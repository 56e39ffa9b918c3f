package export

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/yaml"

	"trunklab/dashboards"
	"trunklab/internal/testtool"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/sweep"
)

const bench = `
lab "bench" {}
radio { fidelity = "iq" }
pds "core" {}
enb "site" {
  cell "a" {
    band          = 59
    bandwidth_mhz = 5
  }
}
ue "a_b" { position = [0, 10] }
ue "a-b" { position = [0, 20] }
ue "a_name_that_is_too_long_for_a_label_of_the_domain_name_system" { position = [0, 30] }
front_end "usrp" {
  enb = enb.site
  soapy {
    device   = "driver=uhd"
    transmit = true
  }
}`

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func exported(t *testing.T, engine string, layout Layout) string {
	t.Helper()
	inputs := []lang.Input{{Name: "bench.hcl", Data: bench}}
	lab, err := lang.Load("bench.hcl", lang.Options{Inputs: inputs})
	must(t, err)
	file, err := Lab(Target{Engine: engine}, lab.Plan, Cargo{Inputs: inputs}, layout)
	must(t, err)
	return string(file)
}

// objectsOf decodes the objects of one kind.
func objectsOf[T any](t *testing.T, file, kind string) (all []T) {
	t.Helper()
	for document := range strings.SplitSeq(file, "\n---\n") {
		if strings.Contains(document, "\nkind: "+kind+"\n") {
			var o T
			must(t, yaml.UnmarshalStrict([]byte(document), &o))
			all = append(all, o)
		}
	}
	return all
}

func TestKubernetesObjectsFitTogether(t *testing.T) {
	file := exported(t, Kubernetes, Layout{Monitoring: true, Place: map[string]string{"enb.site": "bench2"}, Devices: []string{"/dev/bus/usb"}})
	pods := map[string]core.PodTemplateSpec{}
	for _, d := range objectsOf[apps.Deployment](t, file, "Deployment") {
		pods[d.Name] = d.Spec.Template
		if problems := validation.IsDNS1035Label(d.Name); problems != nil || !reflect.DeepEqual(d.Spec.Selector.MatchLabels, d.Spec.Template.Labels) {
			t.Errorf("%s: %v, and it selects %v", d.Name, problems, d.Spec.Selector)
		}
	}
	if len(pods) != 10 {
		t.Errorf("five nodes, the medium, the dashboard and the monitors make %d Deployments", len(pods))
	}
	var addresses []string
	for _, s := range objectsOf[core.Service](t, file, "Service") {
		pod, port := pods[s.Name], s.Spec.Ports[0]
		if !reflect.DeepEqual(s.Spec.Selector, pod.Labels) || port.TargetPort.IntVal != pod.Spec.Containers[0].Ports[0].ContainerPort {
			t.Errorf("the Service %s misses its pod", s.Name)
		}
		addresses = append(addresses, fmt.Sprintf("%s:%d", s.Name, port.Port))
	}
	for name, pod := range pods {
		c := pod.Spec.Containers[0]
		for _, v := range c.Env {
			if v.Name == ClusterVariable && !slices.Contains(addresses, v.Value) || v.Name == TokenVariable && v.ValueFrom == nil {
				t.Errorf("%s has %v", name, v)
			}
		}
		radio, placed := name == "bench-enb-site", pod.Spec.NodeSelector[core.LabelHostname] == "bench2"
		if placed != (radio || name == "bench-medium") {
			t.Errorf("%s is placed by %v", name, pod.Spec.NodeSelector)
		}
		if privileged := c.SecurityContext != nil && c.SecurityContext.Privileged != nil; privileged != radio || (c.VolumeMounts != nil) != radio {
			t.Errorf("%s has %v and %v", name, c.SecurityContext, c.VolumeMounts)
		}
	}
}

func TestIndexedJobGivesEachPodItsShard(t *testing.T) {
	seeds, err := sweep.ParseSeeds("8")
	must(t, err)
	cargo := Cargo{Inputs: []lang.Input{{Name: "bench.hcl", Data: bench}}, Sweep: &sweep.Spec{Lab: "bench", Seeds: seeds}}
	file, err := Sweep(Target{Engine: Kubernetes}, cargo, Job{Shards: 4, Claim: "results", UID: 1000, GID: 1000})
	must(t, err)
	job := objectsOf[batch.Job](t, string(file), "Job")[0].Spec
	pod := job.Template.Spec
	if *job.CompletionMode != batch.IndexedCompletion || *job.Completions != 4 || pod.Volumes[0].PersistentVolumeClaim.ClaimName != "results" ||
		!slices.Equal(pod.Containers[0].Args, []string{Command, Shard, "$(JOB_COMPLETION_INDEX)/4"}) {
		t.Errorf("the job is\n%s", file)
	}
}

// composed has what the tests look at in a Compose file.
type composed struct {
	Services map[string]struct {
		Entrypoint, Networks, Ports []string
		Environment                 map[string]string
	}
}

func TestComposeOpensOnlyWhatItMust(t *testing.T) {
	var c composed
	must(t, yaml.Unmarshal([]byte(exported(t, Compose, Layout{Port: 8000, Monitoring: true})), &c))
	ports := map[string]string{Dashboard: "127.0.0.1:8000:7460", Medium: "127.0.0.1:8001:7461", "grafana": "127.0.0.1:8002:3000"}
	for name, s := range c.Services {
		if strings.Join(s.Ports, " ") != ports[name] || slices.Contains(s.Networks, outside) != (ports[name] != "" || name == "enb-site") {
			t.Errorf("%s has the ports %v and the networks %v", name, s.Ports, s.Networks)
		}
	}
}

func TestMonitorsWriteTheirSettingsAsTheyStart(t *testing.T) {
	shell, promtool, dir := testtool.Require(t, "sh"), testtool.Require(t, "promtool"), t.TempDir()
	var c composed
	must(t, yaml.Unmarshal([]byte(exported(t, Compose, Layout{Monitoring: true})), &c))
	for _, name := range []string{"prometheus", "grafana"} {
		script := strings.NewReplacer("$$", "$", settings, dir, "\nexec ", "\n: ").Replace(c.Services[name].Entrypoint[2])
		cmd := exec.Command(shell, "-ec", script)
		cmd.Env = os.Environ()
		for variable, value := range c.Services[name].Environment {
			cmd.Env = append(cmd.Env, variable+"="+value)
		}
		cmd.Env = append(cmd.Env, TokenVariable+"=secret")
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", name, err, out)
		}
	}
	calls, err := fs.ReadFile(dashboards.Grafana(), "dashboards/calls.json")
	must(t, err)
	for name, parts := range map[string][]string{
		"token":                                  {"secret"},
		"prometheus.yml":                         {`"dashboard:7460"`, "\n      credentials_file: " + settings + "/token"},
		"provisioning/datasources/trunklab.yaml": {"http://prometheus:9090", "http://loki:3100"},
		"provisioning/dashboards/trunklab.yaml":  {"path: " + settings + "/dashboards"},
		"dashboards/calls.json":                  {string(calls)},
	} {
		data, err := os.ReadFile(filepath.Join(dir, name))
		must(t, err)
		if slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(string(data), part) }) {
			t.Errorf("%s is\n%.500s", name, data)
		}
	}
	if out, err := exec.Command(promtool, "check", "config", "--syntax-only", filepath.Join(dir, "prometheus.yml")).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	cargo, err := Unload(func(name string) string { return c.Services[Dashboard].Environment[name] })
	if err != nil || cargo.Logs != "http://loki:3100/loki/api/v1/push" {
		t.Errorf("the logs go to %q: %v", cargo.Logs, err)
	}
}

func TestCargoArrivesWholeOrNotAtAll(t *testing.T) {
	noise := make([]byte, longestCargo)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	sent := Cargo{Inputs: []lang.Input{{Name: "lab.hcl", Data: "$x {{y}}"}, {Name: "a.amr", Data: string(noise[:longestVariable])}}, Vars: map[string]string{"n": "1"}}
	env := map[string]string{}
	must(t, sent.stow(env))
	getenv := func(name string) string { return env[name] }
	if got, err := Unload(getenv); err != nil || len(env) != 2 || !reflect.DeepEqual(got, sent) {
		t.Errorf("it changed in %d variables: %v", len(env), err)
	}
	delete(env, fmt.Sprintf(cargoVariable, 1))
	if _, err := Unload(getenv); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("with a part missing: %v", err)
	}
	sent.Inputs[1].Data = string(noise)
	if err := sent.stow(env); err == nil || !strings.Contains(err.Error(), "shorten") {
		t.Errorf("with too much: %v", err)
	}
}
