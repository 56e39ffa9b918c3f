package asn1test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/schema"
	"trunklab/internal/testtool"
)

const valuesPerType = 12

// TestAgainstErlang has Erlang's ASN.1 compiler encode each value to our bytes and
// decode our bytes to the value. Our own round trip runs without Erlang too.
func TestAgainstErlang(t *testing.T) {
	t.Parallel()
	for name, s := range Schemas() {
		for _, rule := range []string{"per", "uper"} {
			t.Run(name+"/"+rule, func(t *testing.T) {
				t.Parallel()
				m, codecs := s.Load(t)
				source, aligned := NewSource(1), rule == "per"
				var cases []string
				for _, c := range codecs {
					if c.Procedure != nil && !aligned {
						continue
					}
					for range valuesPerType {
						v := source.Draw(c.Type)
						b, err := c.Encode(v, aligned)
						if err != nil {
							t.Fatalf("%s: %v", c.Type.Name, err)
						}
						cases = append(cases, fmt.Sprintf("{%s, <<\"%x\">>}.\n", typedTerm(c, v), b))
					}
				}
				for _, typ := range m.Types {
					if !source.Drawn[typ] && typ.Kind != schema.Unsupported && (aligned || s.Codec == nil) {
						t.Errorf("no value had a %s: raise valuesPerType", typ.Name)
					}
				}
				runErlang(t, m.Name, withFrame(s), rule, cases)
			})
		}
	}
}

// withFrame adds the definitions that package ap implements by hand.
func withFrame(s Schema) string {
	if s.Codec == nil {
		return s.Source
	}
	_, frame, _ := strings.Cut(ap.Frame, "BEGIN")
	return s.Source[:strings.LastIndex(s.Source, "END")] + frame
}

func runErlang(t *testing.T, module, source, rule string, cases []string) {
	escript, dir := testtool.Require(t, "escript"), t.TempDir()
	script, err := filepath.Abs("testdata/check.escript")
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{module + ".asn": source, "cases": strings.Join(cases, "")} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.CommandContext(t.Context(), escript, script, module, rule)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "ERL_FLAGS=+S 1 +sbwt none +sbwtdcpu none +sbwtdio none")
	out, err := cmd.CombinedOutput()
	if want := fmt.Sprintf("%d agree", len(cases)); err != nil || !strings.HasSuffix("\n"+string(out), "\n"+want+"\n") {
		t.Errorf("want %s, got %v\n%s", want, err, out)
	}
	t.Logf("%d values", len(cases))
}

// typedTerm returns a type's name and a value of it.
func typedTerm(c *Codec, v *Value) string {
	p := c.Procedure
	if p == nil {
		return fmt.Sprintf("'%s', %s", c.Type.Name, term(v))
	}
	role := [...]string{"initiatingMessage", "successfulOutcome", "unsuccessfulOutcome"}[c.Role]
	return fmt.Sprintf("'PDU', {%s, {'_', %d, %s, %s}}", role, p.Code, p.Criticality, term(v))
}

// term writes a SEQUENCE as a record: with maps, the compiler drops extension groups.
func term(v *Value) string {
	t := v.Type
	switch t.Kind {
	case schema.Null:
		return "'NULL'"
	case schema.Boolean:
		return strconv.FormatBool(v.Number == 1)
	case schema.Integer:
		return v.text()
	case schema.Enumerated:
		return "'" + v.text() + "'"
	case schema.BitString:
		return fmt.Sprintf(`{'$bits', %d, <<"%x">>}`, v.Number, v.Bytes)
	case schema.OctetString:
		return fmt.Sprintf(`{'$bits', %d, <<"%x">>}`, 8*len(v.Bytes), v.Bytes)
	case schema.PrintableString:
		return strconv.Quote(v.text())
	case schema.Containing:
		return fmt.Sprintf("{'$containing', '%s', %s}", t.Elem.Name, term(v.Parts[0]))
	case schema.SequenceOf:
		return "[" + strings.Join(terms(v), ", ") + "]"
	case schema.Message:
		return "{'_', [" + strings.Join(terms(v), ", ") + "]}"
	case schema.Sequence:
		return "{" + strings.Join(append([]string{"'_'"}, terms(v)...), ", ") + "}"
	default:
		return terms(v)[0]
	}
}

func terms(v *Value) (all []string) {
	for i, part := range v.Parts {
		switch t := v.Type; {
		case part == nil && t.Kind != schema.Sequence:
		case part == nil && t.Fields[i].Default != "":
			all = append(all, "'"+t.Fields[i].Default+"'")
		case part == nil:
			all = append(all, "asn1_NOVALUE")
		case t.Kind == schema.Choice:
			all = append(all, fmt.Sprintf("{'%s', %s}", t.Fields[i].Name, term(part)))
		case t.Kind == schema.Message || t.Kind == schema.Single:
			all = append(all, fmt.Sprintf("{'_', %d, %s, %s}", t.Fields[i].ID, t.Fields[i].Criticality, term(part)))
		default:
			all = append(all, term(part))
		}
	}
	return all
}
