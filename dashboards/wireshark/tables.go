package wireshark

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"trunklab/internal/asn1/schema"
	"trunklab/internal/mac"
	"trunklab/internal/nas/trunking"
)

// table returns a Lua table with an entry for each item.
func table[T any](items []T, entry func(T) string) string {
	entries := make([]string, len(items))
	for i, item := range items {
		entries[i] = entry(item)
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

// when returns a key and its value, or nothing.
func when(set bool, key string, value any) string {
	if !set {
		return ""
	}
	return fmt.Sprintf(", %s=%v", key, value)
}

func writeSchema(w io.Writer, p asn1Protocol, m *schema.Module) {
	fmt.Fprintf(w, "\nschemas[#schemas + 1] = {name=%q, title=%q, aligned=%t, types={\n", p.name, p.title, p.aligned)
	for _, t := range m.Types {
		fmt.Fprintf(w, "  %s,\n", definition(t))
	}
	fmt.Fprintln(w, "}, procedures={")
	for _, proc := range m.Procedures {
		fmt.Fprintf(w, "  {name=%q, number=%d, messages=%s},\n", proc.Name, proc.Code, table(proc.Messages[:], reference))
	}
	fmt.Fprintln(w, "}}")
	for _, name := range slices.Sorted(maps.Keys(p.messages)) {
		fmt.Fprintf(w, "messages[%q] = {%q, %q}\n", name, p.name, p.messages[name])
	}
}

// reference returns the name of an assigned type, or the definition of any other.
func reference(t *schema.Type) string {
	switch {
	case t == nil:
		return "false"
	case t.Name != "":
		return strconv.Quote(t.Name)
	}
	return definition(t)
}

var kinds = map[schema.Kind]string{
	schema.Null: "null", schema.Boolean: "boolean", schema.Integer: "integer", schema.Enumerated: "enumerated",
	schema.BitString: "bits", schema.OctetString: "octets", schema.PrintableString: "text", schema.Sequence: "sequence",
	schema.SequenceOf: "list", schema.Choice: "choice", schema.Containing: "containing", schema.Message: "message",
	schema.Single: "single", schema.Unsupported: "unsupported",
}

func definition(t *schema.Type) string {
	fields := table(t.Fields, func(f *schema.Field) string {
		return fmt.Sprintf("{name=%q, type=%s", f.Name, reference(f.Type)) + when(f.Optional, "optional", true) +
			when(f.Addition > 0, "addition", f.Addition) + when(f.Grouped, "grouped", true) + when(f.Criticality != "", "number", f.ID) + "}"
	})
	return fmt.Sprintf("{kind=%q, min=%d, max=%d, root=%d", kinds[t.Kind], t.Range.Min, t.Range.Max, t.Root) +
		when(t.Name != "", "name", strconv.Quote(t.Name)) + when(t.Extensible || t.Range.Extensible, "extensible", true) +
		when(t.Elem != nil, "element", reference(t.Elem)) + when(t.Values != nil, "values", table(t.Values, strconv.Quote)) +
		when(t.Fields != nil, "fields", fields) + "}"
}

func writeNAS(w io.Writer) {
	fmt.Fprintf(w, "\nlocal NAS_DISCRIMINATOR = %d\nlocal nas_layouts = {\n", trunking.Discriminator)
	for _, l := range trunking.Layouts() {
		fmt.Fprintf(w, "  [%d] = {name=%q, parts=%s},\n", l.Type, l.Name, table(l.Elements, nasElement))
	}
	fmt.Fprint(w, "}\nlocal nas_causes = {")
	for c := range 256 {
		if name := trunking.Cause(c).String(); !strings.HasPrefix(name, "cause_") {
			fmt.Fprintf(w, "[%d]=%q, ", c, name)
		}
	}
	fmt.Fprintln(w, "}")
}

func nasElement(e trunking.Element) string {
	return fmt.Sprintf("{name=%q, format=%q", e.Name, e.Format) + when(e.Octets > 0, "octets", e.Octets) +
		when(e.Length > 0, "length", e.Length) + when(e.IEI > 0, "iei", e.IEI) + when(e.Repeats, "repeats", true) +
		when(e.Parts != nil, "parts", table(e.Parts, nasElement)) + "}"
}

// controls names the trunking control elements, and gives their fields' widths in
// bits (TS 02.004, 9.3 and 9.8).
var controls = map[mac.LCID]string{
	mac.LCIDGRNTI:                `name="G-RNTI", {"g_rnti", 16}`,
	mac.LCIDGRNTIR2:              `name="G-RNTI R2", {"g_rnti", 16}, {"reserved", 6}, {"join", 1}, {"blind_decoding_type_2", 1}`,
	mac.LCIDTrunkingTruncatedBSR: `name="Trunking truncated BSR", {"lcg", 2}, {"buffer_size", 6}`,
	mac.LCIDTrunkingShortBSR:     `name="Trunking short BSR", {"lcg", 2}, {"buffer_size", 6}`,
	mac.LCIDTrunkingLongBSR:      `name="Trunking long BSR", {"buffer_size", 6}, {"buffer_size", 6}, {"buffer_size", 6}, {"buffer_size", 6}`,
}

func writeMAC(w io.Writer) {
	fmt.Fprintln(w, "\nlocal mac_uplink, mac_group = {}, {}")
	for id := range mac.Padding {
		switch {
		case mac.ULSCH.IsChannel(id):
			fmt.Fprintf(w, "mac_uplink[%d] = {name=\"SDU\"}\n", id)
		case mac.ULSCH.IsControl(id):
			fields, ok := controls[id]
			if !ok {
				fields = `name="LTE control element"`
			}
			fmt.Fprintf(w, "mac_uplink[%d] = {size=%d, %s}\n", id, controlSize(id), fields)
		}
		if id == mac.TCCH {
			fmt.Fprintf(w, "mac_group[%d] = {name=\"TCCH\"}\n", id)
		} else if mac.Group.IsChannel(id) {
			fmt.Fprintf(w, "mac_group[%d] = {name=\"TTCH\"}\n", id)
		}
	}
}

// controlSize finds the length at which an uplink control element is a whole PDU.
func controlSize(id mac.LCID) int {
	for pdu := []byte{byte(id)}; ; pdu = append(pdu, 0) {
		if _, err := mac.ULSCH.Parse(nil, pdu); err == nil {
			return len(pdu) - 1
		}
	}
}
