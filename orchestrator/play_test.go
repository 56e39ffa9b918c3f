package orchestrator

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const playLab = `
lab "play" {}
pds "core" {}
enb "site" {; pds = pds.core; position = [0, 0]; cell "a" {}; }
group "fire" {}
ue "crew" {; count = 2; position = [200, 100 * count.index]; groups = [group.fire]; }
scenario "s" {
  duration = "2s"
  step "ptt" {; at = "1s"; ue = ue.crew[0]; group = group.fire; hold = "5s"; }
  %s
}`

func loadWith(t *testing.T, dir, blocks string) ([]*Lab, error) {
	t.Helper()
	path := filepath.Join(dir, "lab.hcl")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(fmt.Sprintf(playLab, blocks), ";", "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load([]string{path}, nil)
}

func runWith(t *testing.T, dir, blocks string, opts Options) Result {
	t.Helper()
	labs, err := loadWith(t, dir, blocks)
	if err != nil {
		t.Fatal(err)
	}
	results, err := Test(t.Context(), labs, opts)
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

func TestPlayingOurOwnCapture(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	runWith(t, dir, "", Options{Out: filepath.Join(dir, "out")})
	const silent = `step "drop" {; at = "0s"; message = "t1ap.*"; from = pds.core; duration = "1h"; }`
	for _, c := range []struct {
		attributes, other string
		seed              uint64
		want              string
	}{
		{`node = pds.core; protocol = "s1ap"`, "", 1, ""},
		{`node = pds.core; protocol = "t1ap"`, "", 1, ""},
		{`node = enb.site; protocol = "t1ap"`, "", 1, ""},
		{`node = enb.site; protocol = "t1ap"; ignore = ["t1ap.SetupResponse"]`, `step "duplicate" {; at = "0s"; message = "t1ap.SetupResponse"; }`, 1, ""},
		// Another seed gives other identifiers, and other challenges.
		{`node = enb.site; protocol = "t1ap"`, "", 2, ""},
		{`node = enb.site; protocol = "s1ap"`, "", 2, "NAS-PDU of DownlinkNASTransport is"},
		{`node = enb.site; protocol = "s1ap"; ignore = ["nas-pdu"]`, "", 2, "the capture has"},
		{`node = enb.site; protocol = "t1ap"; patience = "500ms"`, silent, 1, "the capture has SetupResponse after 1ms, but the lab sent nothing within 501ms"},
		{`node = enb.site; protocol = "t1ap"; patience = "5s"`, silent, 1, "the scenario ended first"},
	} {
		step := fmt.Sprintf(`%s; step "play" {; at = "0s"; capture = "out/play/s/capture.pcapng"; %s; }`, c.other, c.attributes)
		r := runWith(t, dir, step, Options{Seed: &c.seed})
		if a := r.Assertions[0]; r.Passed != (c.want == "") || !strings.Contains(a.Problem, c.want) {
			t.Errorf("%s, seed %d: got %q, want %q", c.attributes, c.seed, a.Problem, c.want)
		}
	}
}

func TestFaultsThatMissAreReported(t *testing.T) {
	t.Parallel()
	r := runWith(t, t.TempDir(), `
		step "drop" {; at = "1s"; message = "s1ap.S1SetupRequest"; from = enb.site; }
		step "duplicate" {; at = "0s"; message = "t1ap.SetupResponse"; times = 3; }
		step "change" {; at = "0s"; message = "s1ap.InitialUEMessage"; set = { tAC = "01" }; }`, Options{})
	for _, want := range []string{
		"the drop step at 1s never matched: it waited in vain for s1ap.S1SetupRequest from enb.site",
		"the duplicate step at 0s hit only 1 of 3 t1ap.SetupResponse",
		"a change step was given up, because it does not fit s1ap.InitialUEMessage",
	} {
		if !strings.Contains(strings.Join(r.Notes, "\n"), want) {
			t.Errorf("the notes %q lack %q", r.Notes, want)
		}
	}
}

func TestMistakesInFaultsAreFoundBeforeTheRun(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for block, want := range map[string]string{
		`step "drop" {; message = "t1ap.SetupRespons"`:                                 `Did you mean "SetupResponse"?`,
		`step "drop" {; message = "S1SetupRequest"`:                                    `Did you mean "s1ap.S1SetupRequest"?`,
		`step "drop" {; message = "s1ap.Paging"; from = ue.crew`:                       "ue.crew[0] never sends s1ap.Paging",
		`step "drop" {; message = "rrc.Paging"; to = ue.crew[0]`:                       "is broadcast",
		`step "drop" {; message = "son.*"`:                                             "The lab has no mesh_node",
		`step "drop" {; message = "s1ap.Reset"; where = { cuase = 1 }`:                 `Did you mean "Cause"?`,
		`step "reorder" {; message = "rrc.RRCConnectionSetup"`:                         "nothing can overtake it",
		`step "duplicate" {; message = "rrc.RRCConnectionRequest"`:                     "has only one",
		`step "delay" {; message = "rrc.SystemInformation"; by = "1s"`:                 "fixed place",
		`step "change" {; message = "s1ap.Reset"`:                                      "either set",
		`step "change" {; message = "s1ap.Reset"; set = { misc = "no" }`:               "is not one of",
		`step "inject" {; from = ue.crew[0]; to = pds.core; protocol = "s1ap"`:         "runs between one enb and one pds",
		`step "inject" {; from = enb.site; to = pds.core; protocol = "s1ap"; json = 1`: "an object with one key",
		`step "play" {; node = enb.site; capture = "lab.hcl"`:                          "neither a pcap nor a pcapng",
		`expect {; message = "nas.AttachRequest"; after = "rrc.Pagin"`:                 `Did you mean "Paging"?`,
		`expect {; sequence = ["rrc.Paging", "rrc.Paging"]; never = true`:              "does not go with sequence",
		`expect {; message = "rrc.SecurityModeCommand"; to = ue.crew[0]`:               "does not know which ue",
		`expect {`: "either message or sequence",
	} {
		if _, err := loadWith(t, dir, block+`; at = "0s"; }`); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", block, err, want)
		}
	}
}
