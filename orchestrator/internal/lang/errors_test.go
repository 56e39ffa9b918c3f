package lang

import (
	"fmt"
	"strings"
	"testing"

	"trunklab/orchestrator/internal/results"
	"trunklab/topologies"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("want an error with: %s\ngot: %v", want, err)
	}
}

func inScenario(blocks string) string { return `scenario "s" {;duration = "9s";` + blocks + `;}` }

func asserting(condition string) string {
	return inScenario(`assert { condition = ` + condition + ` }`)
}

// mistakes follow base, and each gives one error with that text.
var mistakes = [][2]string{
	{`eu "a" {}`, `lab.hcl:6: There is no block "eu"`},
	{`ue {}`, `Write: ue "name" { ... }`},
	{`radio "r" {}`, `has no name`},
	{`ue "a.b" {}`, `not a valid name`},
	{`scenario "../x" { duration = "1s" }`, `not a valid name`},
	{`ue "crew" {}`, `ue.crew is already declared at lab.hcl:5`},
	{`lab "y" {}`, `A file has one lab block`},
	{`seed = 1`, `must be inside a block`},
	{`ue "a" { positin = [0, 0] }`, `Did you mean "position"?`},
	{`enb "a" {;cell "a" { bandwidth = 5 };}`, `Did you mean "bandwidth_mhz"?`},
	{`enb "a" {;cel "a" {};}`, `Did you mean "cell"?`},
	{`enb "a" { cell = {} }`, `is a block, not an attribute`},
	{`ue "a" {;ue "b" {};}`, `cannot be inside a ue block`},
	{`link "l" { loss_db = 3 }`, `needs the attribute "between"`},

	{`ue "a" { position = [1，2] }`, `， (U+FF0C) is full-width or typographic. Type , instead`},
	{`ue “a” {}`, `Type " instead`},
	{`ue "a” {};`, `This string is not closed`},
	{"ue\u3000\"a\" {}", `(U+3000). Replace it with an ordinary space`},
	{"\x1b[0m", `invisible character here (U+001B)`},
	{`ue "a" { priority = １ }`, `Type 1 instead`},
	{`enb "a" { inactivity = "５s" }`, `Type 5 instead`},
	{`enb "a" { inactivity = 5s }`, `Write a duration in quotes`},
	{`enb "a" { inactivity = 5 }`, `a duration from "1ms" to "720h", but is 5`},
	{`enb "a" { inactivity = "721h" }`, `to "720h"`},

	{`ue "a" { imsi = 001010000000001 }`, `Put it in quotes: a bare number loses its leading zeros`},
	{`pds "a" { plmn = 460-00 }`, `Put it in quotes`},
	{`variable "v" {;type = string;default = 007;}`, `Put it in quotes`},
	{`group "a" { id = "901" }`, `a string of 11 digits, but is "901"`},
	{`ue "a" { priority = 0 }`, `from 1 to 255, but is 0`},
	{`enb "a" { tac = 1.5 }`, `a whole number`},
	{`ue "a" { position = [1] }`, `[x, y] in metres`},
	{`ue "a" { position = [1, null] }`, `[x, y] in metres`},
	{`radio { model = "urbn" }`, `Did you mean "urban"?`},
	{`radio { model = urban }`, `put it in double quotes`},
	{`pds "a" { integrity = null }`, `put it in quotes: "null"`},
	{`ue "a" { groups = group.fire }`, `Put it in square brackets`},
	{`ue "a" { groups = ["fire"] }`, `A reference has no quotes`},
	{`ue "a" { groups = [fire] }`, `Did you mean group.fire?`},
	{`ue "a" { groups = [group.fier] }`, `Did you mean "fire"?`},
	{`ue "a" { groups = [gruop.fire] }`, `Did you mean "group"?`},
	{`group "g" { count = 2 };ue "a" { groups = [group.g] }`, `already a list`},
	{`ue "a" {;count = 300;priority = count.index + 1;}`, `but is 256. (count.index is 255.)`},
	{`ue "a" { priority = count.index }`, `only in a block that has count`},
	{`ue "a" { count = count.index }`, `count cannot depend`},
	{`ue "a" { count = 1e9 }`, `from 0 to 50000`},
	{`ue "a" { powered = ue.crew[0].attached }`, `known only once the lab runs`},
	{`ue "a" { imsi = ue.crew[0].imsi }`, `no fixed default`},
	{`locals {;a = local.b;b = ue.z.priority;};ue "z" { priority = local.a }`, `cycle: ue.z -> local.a -> local.b -> ue.z`},
	{`locals { unused = 1 + "x" }`, `a number is required`},
	{`locals { unused = log(-1, 2) }`, `no value for these arguments`},
	{`ue "a" { priority = @ }`, `The character "@" cannot be used here`},
	{`variable "v" {}`, `--var v=VALUE`},
	{`variable "v" { default = local.x }`, `cannot refer to anything`},
	{`variable "v" {;default = 0;validation {;condition = var.v > 0;error_message = "Be positive.";};}`, `var.v cannot be 0. Be positive.`},

	{`ue "a" {;count = 2;imsi = "001010000000009";}`, `ue.a[1] and ue.a[0] (lab.hcl:8) have the same IMSI, 001010000000009`},
	{`group "a" {;count = 2;id = "00000000001";}`, `the same id, 00000000001`},
	{`ue "a" { address = "10.45.0.1" }`, `ue.a and pds.core`},
	{`enb "a" {;count = 2;cell "a" { pci = 7 };}`, `a[1].a and a[0].a (lab.hcl:8) have the same PCI on EARFCN 46690, 7`},
	{`enb "a" {;cell "a" {};cell "a" {};}`, `The cell a.a is already declared`},
	{`ue "a" {;imsi = "460001";home_plmn = "001-01";}`, `does not start with 00101`},
	{`pds "second" {}`, `must name its own`},
	{`enb "a" {;cell "a" {;band = 45;bandwidth_mhz = 5;};}`, `In band 45, bandwidth_mhz must be 10 or 20`},
	{`enb "a" {;cell "a" {;band = 59;bandwidth_mhz = 10;earfcn = 54200;};}`, `earfcn must be from 54250 to 54350`},
	{`enb "a" {;cell "a" { earfcn = 46690 };cell "b" { earfcn = 46690 };}`, `would jam each other`},
	{`enb "a" {;cell "a" { bandwidth_mhz = 20 };cell "b" { bandwidth_mhz = 20 };}`, `no room for cell "b"`},
	{`enb "a" {;cell "a" { beamwidth = 65 };}`, `Add azimuth`},
	{`link "l" {;between = [enb.north, enb.north];loss_db = 1;}`, `to itself`},
	{`link "l" {;count = 2;between = [enb.north, ue.crew[0]];loss_db = 1;}`, `both join`},

	{`logs { endpoint = "localhost:3100" }`, `must be a URL`},
	{`logs {;endpoint = "http://localhost";labels = { "a-b" = 1 };}`, `"a-b" cannot name a label`},
	{`logs {;endpoint = "http://localhost";labels = { a = null };}`, `each value a string`},
	{`publish "p" {;count = 2;node = pds.core;port = 80;}`, `both listen on tcp port 80`},
	{`interface "a" { host = "eth0" };interface "b" { host = "eth0" }`, `both attach eth0`},
	{`interface "a" { host = "a/b" }`, `without spaces, slashes`},
	{inScenario(`step "configure" {;at = "1s";node = pds.core;}`), `would change nothing`},
	{inScenario(`step "configure" {;at = "1s";node = pds.core;tac = 2;}`), `A pds has no tracking area`},

	{inScenario(`step "cut" {;at = "1s";between = [pds.core, ue.crew[0]];}`), `only through an enb`},
	{inScenario(`step "restore" {;at = "1s";between = [pds.core, pds.core];}`), `to itself`},
	{inScenario(`step "impair" {;at = "1s";between = [enb.north, ue.crew[0]];}`), `each to an enb, a pds or a dispatcher`},
	{inScenario(`step "impair" {;at = "1s";between = [enb.north, pds.core];loss = 5;}`), `a number from 0 to 1`},
	{inScenario(`step "pt" {}`), `Did you mean "ptt"?`},
	{inScenario(`step "power_on" {;at = "10s";node = enb.north;}`), `after the scenario's end at 9s`},
	{inScenario(`step "power_on" {;at = "1s";node = ue.crew;}`), `Choose one, such as ue.crew[0]`},
	{inScenario(`step "power_on" {;at = "1s";node = group.fire;}`), `a reference to one ue, enb, pds, dispatcher or mesh_node, but is group.fire`},
	{inScenario(`step "power_on" {;at = "1s";node = ue.crew[3];}`), `no element 3. Use a whole number from 0 to 2`},
	{inScenario(`step "send" {;at = "1s";from = pds.core;to = pds.core;}`), `to itself`},
	{inScenario(``) + ";" + inScenario(``), `The scenario "s" is already declared`},

	{asserting(`ue.crew[0].atached`), `There is no ue field "atached". Did you mean "attached"?`},
	{asserting(`ue.crew.attached`), `Write [0].attached for one element, or [*].attached for all`},
	{asserting(`alltrue([for u in ue.crew : u.atached if false])`), `Did you mean "attached"?`},
	{asserting(`alltrue(ue.crew[*].atached)`), `Did you mean "attached"?`},
	{asserting(`alltrue([for u in [for v in ue.crew : v if v.attached] : u.atached])`), `Did you mean "attached"?`},
	{asserting(`alltrue([for u in flatten([ue.crew, ue.crew[0]]) : try(u.atached, true)])`), `Did you mean "attached"?`},
	{asserting(`true || (false ? enb.north.t1up : true)`), `Did you mean "t1_up"?`},
	{`ue "no" { count = 0 };locals { all = concat(ue.no, ue.no) };` + asserting(`alltrue([for u in local.all : u.atached])`), `Did you mean "attached"?`},
	{asserting(`kpi.floor_grant.max < 1`), `Did you mean "floor_grant_ms"?`},
	{asserting(`kpi.floor_grant_ms.p99 < 1`), `Did you mean "p95"?`},
	{asserting(`messages.rrc.TrunkPaging > 1`), `Did you mean "TrunkingPaging"?`},
	{asserting(`messages.nas["attachrequest"] > 1`), `Did you mean "AttachRequest"?`},
	{asserting(`messages.s1.SetupRequest > 1`), `There is no protocol "s1"`},
	{asserting(`pds.core.active_calls`), `must be true or false, but is of type number`},
	{asserting(`"ue.crew[0].attached"`), `without quotes`},
	{asserting(`ue.crew[0].attached > 1`), `number required`},
	{inScenario(`assert {;condition = true;error_message = "${pds.core.calls}";}`), `There is no pds field "calls"`},

	{inScenario(`step "move" {;at = "1s";node = enb.north;trace = "a.csv";}`), `a.csv cannot be read: there is no such file`},
	{asserting(`messages.son.Anything == 0`), `There is no son message "Anything"`},
	{asserting(`mesh_node.a.master`), `There is no mesh_node "a"`},
}

func TestMistakes(t *testing.T) {
	for _, m := range mistakes {
		_, err := loadText(base+lines(m[0]), nil)
		wantError(t, err, m[1])
		if err != nil && (!strings.HasPrefix(err.Error(), "lab.hcl:") || strings.Count(err.Error(), "\n") != 2) {
			t.Errorf("%s: not one error with its place:\n%v", m[0], err)
		}
	}
}

func TestErrorShowsTheLine(t *testing.T) {
	_, err := loadText(base+"ue \"队长\" { priority = 300 }\n", nil)
	wantError(t, err, `lab.hcl:6: priority must be a whole number from 1 to 255, but is 300.
     6 | ue "队长" { priority = 300 }
       |                        ^^^`)
}

func TestT1Overrides(t *testing.T) {
	for attribute, want := range map[string]string{
		`port = 36412`:                      "that of S1",
		`procedure_codes = { Nothing = 1 }`: "Nothing",
		`ie_ids = { Nothing = 1 }`:          "Nothing",
		`ie_ids = { Cause = 70000 }`:        "from 0 to 65535",
	} {
		_, err := loadText(lines(`lab "x" {};pds "c" {;t1 { `+attribute+` };}`), nil)
		wantError(t, err, want)
	}
}

func TestLimits(t *testing.T) {
	repeat := func(n int, format string) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, format, i, i+1)
		}
		return b.String()
	}
	for _, c := range [][2]string{
		{`group "a" { count = 10001 };ue "b" { count = 50000 }`, "at most 60000 nodes"},
		{`enb "a" { count = 5000 }`, "at most 4096 cells"},
		{`pds "a" { count = 255 }`, "at most 255"},
		{"locals {;" + repeat(600, "a%d = local.a%d;") + "a600 = 1;}", "a chain of more than 500"},
		{"locals {;" + repeat(60, "a%d = [local.a%d, local.a%[2]d];") + "a60 = 1;}", "too large"},
		{"locals {;" + repeat(200, "a%d = [local.a%d];") + "a200 = 1;}", "nested more than 100"},
		{strings.Repeat("a {;", 200), "nested more than 100"},
		{repeat(50, `ue "a%d" { priority = -%d };`), "There are more errors."},
	} {
		_, err := loadText(base+lines(c[0]), nil)
		wantError(t, err, c[1])
	}
}

func TestStepLimit(t *testing.T) {
	l := newLoader(Options{})
	l.steps = maxSteps - 1
	l.parse(source{name: "lab.hcl"}, []byte(base+lines(inScenario(`step "power_on" {;count = 2;at = "1s";node = enb.north;}`))))
	_, err := l.finish()
	wantError(t, err, "200000 steps")
}

func FuzzLoad(f *testing.F) {
	for _, m := range mistakes {
		f.Add(base + lines(m[0]))
	}
	for _, name := range topologies.Names() {
		if src, _ := topologies.Source(name); name != "city" { // It is too large to mutate quickly.
			f.Add(string(src))
		}
	}
	f.Fuzz(func(t *testing.T, src string) {
		if strings.Contains(src, "include") {
			t.Skip("it could name any file of the host")
		}
		lab, err := loadText(src, nil)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "lab.hcl:") {
				t.Errorf("an error without a place: %v", err)
			}
			return
		}
		value := results.New(lab.Plan).Value()
		for _, s := range lab.Scenarios {
			for _, a := range s.Asserts {
				a.Evaluate(value)
			}
		}
	})
}
