package lang

import (
	"fmt"
	"strings"
	"testing"
)

func loadWith(lab string, files ...Input) (*Lab, error) {
	return Load("lab.hcl", Options{Inputs: append(files, Input{Name: "lab.hcl", Data: strings.ReplaceAll(lab, ";", "\n")})})
}

const driving = `lab "a" {};pds "core" {};enb "site" {};ue "car" {};scenario "s" {;duration = "4500ms";`

var drive = Input{Name: "d.csv", Data: "t,x,y,rsrp site\n0,0,0,-70\n1,1,0,-70\n2,2,0,-70\n3,3,0,-70\n4,4,0,-70"}

func TestTraceEndsAtTheNextMoveAndWithItsScenario(t *testing.T) {
	lab, err := loadWith(driving+`step "move" {;at = "1500ms";node = ue.car;to = [9, 9];}
		step "move" {;count = 2;at = "${3 * count.index}s";node = ue.car;trace = "d.csv";};}`, drive)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, a := range lab.Scenarios[0].Actions {
		got = append(got, fmt.Sprintf("%v:%v", a.At, a.Move.To[0]))
	}
	same(t, strings.Join(got, " "), "0s:0 0s:1 1s:2 1.5s:9 3s:0 3s:1 4s:2")
}

func TestListsGiveSubscribers(t *testing.T) {
	lab, err := loadWith(`lab "a" {;origin = { latitude = local.north, longitude = 120 };};locals {;north = 30;};pds "core" {};group "fire" {}
		csv "radios" {;file = "r.csv";columns = { imsi = "digits", priority = "number", groups = "list", at = "position" };optional = ["priority"];}
		ue "radio" {;count = length(csv.radios);imsi = csv.radios[count.index].imsi;priority = csv.radios[count.index].priority
			groups = [for name in csv.radios[count.index].groups : group[name]];position = csv.radios[count.index].at;}`,
		Input{Name: "r.csv", Data: "IMSI,Priority,Groups,Lat,Lon\n001019999,3,fire,30,120\n001018888,,,30.01,119.99"})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for i, s := range lab.Plan.PDSs[0].Subscribers {
		got = append(got, fmt.Sprintln(s.IMSI, s.Priority, len(s.Groups), lab.Plan.Radio.Antennas[i].Position))
	}
	same(t, strings.Join(got, ""), "001019999 3 1 [0 0]\n001018888 128 0 [-964.766 1108.567]\n")
}

func TestMistakesWithFieldData(t *testing.T) {
	const step = driving + `step "move" {;at = "0s";`
	for lab, want := range map[string]string{
		step + `node = ue.car;trace = "d.csv";speed = 3;};}`:                                "Remove speed",
		step + `node = ue.car;to = [0, 0];decimal = ",";};}`:                                "this step has none",
		step + `node = enb.site;trace = "d.csv";};}`:                                        "only a ue measures",
		step + `node = ue.car;trace = "d.csv";headers = { when = "t" };};}`:                 `headers has "when"`,
		`lab "a" {;origin = [30, 120];}`:                                                    "origin must be a place in degrees",
		`lab "a" {;origin = { latitude = 120, longitude = 30 };}`:                           "origin must be a place in degrees",
		`lab "a" {};csv "c" {;file = "d.csv";columns = { z = "number" };}`:                  "d.csv cannot be read: row 1:",
		`lab "a" {};csv "c" {;file = "d.csv";columns = { t = "number" };optional = ["u"];}`: `There is no column "u"`,
	} {
		if _, err := loadWith(lab, drive); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\nwant %s, got %v", lab, want, err)
		}
	}
}
