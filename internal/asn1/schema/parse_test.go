package schema

import (
	"strings"
	"testing"
)

func module(body string) string { return "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n" + body + "\nEND" }

func TestMistakesAreNamed(t *testing.T) {
	for body, want := range map[string]string{
		"A ::= SEQUENCE { b B }":             "line 2: B is not defined",
		"A ::= NULL\nA ::= NULL":             "line 3: A is defined twice",
		"A ::= INTEGER (3..1)":               "3..1 is empty",
		"A ::= INTEGER (0..max)":             `"max" is neither a number nor a constant`,
		"A ::= CHOICE { }":                   "needs a member",
		"A ::= SEQUENCE { a NULL, a NULL }":  "a appears twice",
		"A ::= SEQUENCE { a NULL b NULL }":   `found "b" where "," belongs`,
		"A ::= B\nB ::= NULL":                "only renames B",
		"A ::= ProtocolIE-Container {{Set}}": "Set is not a fitting set",
	} {
		if _, err := Parse(module(body)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", body, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(module("A ::= SEQUENCE { a INTEGER (0..n) OPTIONAL, ..., [[ b SEQUENCE (SIZE (1..2)) OF A ]] }\nn INTEGER ::= 3"))
	f.Add(module("A ::= SEQUENCE { p ProtocolIE-Container {{S}}, ... }\nS PROTOCOL-IES ::= { { ID 1 CRITICALITY reject TYPE NULL PRESENCE optional } }"))
	f.Fuzz(func(t *testing.T, source string) {
		if _, err := Parse(source); err != nil && !strings.HasPrefix(err.Error(), "line ") {
			t.Errorf("no line in %q", err)
		}
	})
}
