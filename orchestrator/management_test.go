package orchestrator

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"trunklab/internal/version"
)

func TestEachOrganisationHasItsOwnCallRecords(t *testing.T) {
	out := t.TempDir()
	lab := filepath.Join(out, "shared.hcl")
	const source = `lab "shared" {};pds "core" {};enb "site" {};organisation "fire" {};organisation "metro" {}
group "crew" { organisations = [organisation.fire] };ue "driver" { organisations = [organisation.metro] }
ue "liaison" {;organisations = [organisation.fire, organisation.metro];groups = [group.crew];}
scenario "day" {;duration = "3s"
step "call" {;at = "1s";from = ue.liaison;to = ue.driver;hold = "500ms";}
step "ptt" {;at = "2s";ue = ue.liaison;group = group.crew;hold = "500ms";}
assert { condition = ue.driver.registered };}`
	if err := os.WriteFile(lab, []byte(strings.ReplaceAll(source, ";", "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	pass(t, lab, nil, Options{Out: out, NoCapture: true})
	s := serve(t, lab, Options{Scenario: "day"})
	s.run("3s")
	for name, called := range map[string]string{"organisation.fire": "group.crew", "organisation.metro": "ue.driver"} {
		file := readFile(t, filepath.Join(out, "shared", "day", "calls."+name+".csv"))
		for _, got := range []string{file, string(s.expect(http.StatusOK, "calls.csv?organisation="+name, ""))} {
			if strings.Count(got, "\n") != 2 || !strings.Contains(got, called) || strings.Count(got, "organisation.") != 1 {
				t.Errorf("%s has %s", name, got)
			}
		}
	}
	s.expect(http.StatusNotFound, "calls.csv?organisation=organisation.none", "")
	s.expect(http.StatusBadRequest, "calls.csv?organization=organisation.fire", "")
}

func TestENBConfigurationIsFetchedAndLoaded(t *testing.T) {
	s := serve(t, "../examples/services/shared-network.hcl", Options{})
	fetch := func(enb string) string { return string(s.expect(http.StatusOK, "nodes/"+enb+"/configuration", "")) }
	edited := strings.NewReplacer(`"t300":"2s"`, `"t300":"400ms"`, `"inactivity":"10s"`, `"inactivity":"3s"`, "enb.north", "enb.south").Replace(fetch("enb.north"))
	if edited == fetch("enb.south") {
		t.Fatalf("the edit changed nothing in %s", edited)
	}
	s.post("steps", edited)
	if got := fetch("enb.south"); got != edited || !strings.Contains(fetch("enb.north"), `"t300":"2s"`) {
		t.Errorf("loaded %s\nand fetched %s", edited, got)
	}
	s.expect(http.StatusBadRequest, "steps", strings.Replace(edited, `"400ms"`, `"401ms"`, 1))
	s.expect(http.StatusBadRequest, "steps", strings.Replace(edited, `"node":"enb.south"`, `"node":"pds.core"`, 1))
	s.expect(http.StatusNotFound, "nodes/pds.core/configuration", "")
	if got := string(s.expect(http.StatusOK, "status", "")); !strings.Contains(got, `"version":"`+version.String()) {
		t.Errorf("the status is %s", got)
	}
}
