package asn1test

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"trunklab/internal/asn1/schema"
	"trunklab/internal/capture/tshark"
)

// trial is random messages for Wireshark, whose dissectors are generated from
// 3GPP's own ASN.1. Erlang reads our schemas, and so cannot find a mistake in them.
type trial struct {
	t      *testing.T
	source *Source
	values []*Value
	pdus   []tshark.PDU
}

func (tr *trial) add(c *Codec, dissector string, count int) {
	for range count {
		v := tr.source.Draw(c.Type)
		v.Walk(makeSense)
		b, err := c.Encode(v, c.Procedure != nil)
		if err != nil {
			tr.t.Fatal(err)
		}
		tr.values, tr.pdus = append(tr.values, v), append(tr.pdus, tshark.PDU{Dissector: dissector, Data: b})
	}
}

// makeSense mends the values that are valid ASN.1 and yet mislead Wireshark.
func makeSense(_ *schema.Field, v *Value) {
	switch v.Type.Name {
	case "HandoverType": // It says what the containers hold, and ours are those of intralte.
		v.Number = 0
	case "MasterInformationBlock": // Later releases divide the spare bits up.
		clear(v.Parts[3].Bytes)
	case "HandoverPreparationInformation-IEs": // We have no capabilities to put in the containers.
		v.Parts[0].Parts = nil
	}
}

var identityRequest = []byte{0x07, 0x55, 0x01}

func TestRRCAgainstWireshark(t *testing.T) {
	t.Parallel()
	tr := &trial{t: t, source: NewSource(2)}
	tr.source.InRoot = true
	tr.source.Omit = func(_ *schema.Type, f *schema.Field) bool {
		// B-TrunC and 3GPP's later releases use the same places for different things.
		return f.Name == "lateNonCriticalExtension" || strings.Contains(f.Type.Name, "Trunking") || Empty(f.Type) && f.Type.Kind != schema.Null ||
			strings.HasPrefix(f.Name, "spare")
	}
	tr.source.Octets = func(string) []byte { return identityRequest }
	_, codecs := Schemas()["rrc"].Load(t)
	for _, c := range codecs {
		if row, ok := map[string]struct {
			dissector string
			count     int
		}{
			"BCCH-BCH-Message": {"bcch.bch", 20}, "BCCH-DL-SCH-Message": {"bcch.dl.sch", 80}, "PCCH-Message": {"pcch", 20},
			"DL-CCCH-Message": {"dl.ccch", 100}, "UL-CCCH-Message": {"ul.ccch", 30},
			"DL-DCCH-Message": {"dl.dcch", 400}, "UL-DCCH-Message": {"ul.dcch", 120},
		}[c.Type.Name]; ok {
			tr.add(c, "lte-rrc."+row.dissector, row.count)
		} else if c.Type.Name == "HandoverPreparationInformation" {
			tr.add(c, "lte_rrc.handover_prep_info", 20)
		}
	}
	tr.compare("lte-rrc.")
}

func TestS1APAgainstWireshark(t *testing.T) {
	t.Parallel()
	tr := &trial{t: t, source: NewSource(3)}
	tr.source.InRoot = true
	tr.source.Omit = func(_ *schema.Type, f *schema.Field) bool { return f.Name == "iE-Extensions" }
	tr.source.Octets = func(field string) []byte {
		switch name := strings.ToLower(field); {
		case name == "nas-pdu":
			return identityRequest
		case name == "rrc-container":
			return []byte{0x80} // criticalExtensionsFuture
		case strings.Contains(name, "plmn"):
			return []byte{0x64, 0xf0, 0x10}
		case name == "imsi":
			return []byte{0x64, 0x00, 0x21, 0x43, 0x65, 0x87, 0x09, 0xf1}
		}
		return nil
	}
	_, codecs := Schemas()["s1ap"].Load(t)
	for _, c := range codecs {
		if c.Procedure != nil {
			tr.add(c, "s1ap", 12)
		}
	}
	tr.compare("s1ap.")
}

// compare looks for each field of each value in Wireshark's tree, in order.
func (tr *trial) compare(prefix string) {
	trees := tshark.OpenPDUs(tr.t, tr.pdus).Trees()
	if len(trees) != len(tr.values) {
		tr.t.Fatalf("%d frames, want %d", len(trees), len(tr.values))
	}
	reported, compared := map[string]bool{}, 0
	for i, items := range trees {
		report := func(key, format string, args ...any) {
			if !reported[key] {
				tr.t.Errorf("%s %.80x: %s", tr.pdus[i].Dissector, tr.pdus[i].Data, fmt.Sprintf(format, args...))
			}
			reported[key] = true
		}
		for _, item := range items {
			if strings.HasPrefix(item.Name, "_ws.malformed") || strings.HasPrefix(item.Name, "per.") && strings.Contains(item.Name, "size_constraint") {
				report(item.Label, "%s", item.Label)
			}
		}
		items = slices.DeleteFunc(items, func(item tshark.Item) bool { return !strings.HasPrefix(item.Name, prefix) })
		find := func(what string, match func(tshark.Item) bool) {
			compared++
			if at := slices.IndexFunc(items, match); at >= 0 {
				items = items[at+1:]
			} else if items != nil {
				key, _, _ := strings.Cut(what, " ")
				report(key, "no %s before the end; next are %v", what, items[:min(len(items), 4)])
				items = nil
			}
		}
		if v := tr.values[i]; v.Type.Kind == schema.Message {
			find(v.Type.Name, func(item tshark.Item) bool { return item.Label == v.Type.Name })
		}
		tr.values[i].Walk(func(f *schema.Field, v *Value) {
			name := ""
			if f != nil && f.Criticality != "" {
				find("id-"+f.Name, func(item tshark.Item) bool { return item.Label == fmt.Sprintf("id: id-%s (%d)", f.Name, f.ID) })
			} else if f != nil {
				name = f.Name
			}
			// Without a HandoverType in the message, Wireshark leaves the container closed.
			if name == "rRC-Container" && tr.values[i].Type.Name == "HandoverRequestAcknowledge" {
				return
			}
			if name != "" || len(v.Parts) == 0 {
				find(name+" "+v.text(), func(item tshark.Item) bool { return sameName(name, item) && sameValue(v, item) })
			}
		})
	}
	tr.t.Logf("%d messages, %d fields", len(trees), compared)
}

// renamed has the names that B-TrunC or a later release changed.
var renamed = map[string]string{
	"isTrunkingUser": "spare", "measResultServCell": "measResultPCell", "blackCellsToRemoveList": "excludedCellsToRemoveList",
	"intraFreqBlackCellList": "intraFreqExcludedCellList", "interFreqBlackCellList": "interFreqExcludedCellList",
}

// label finds the name in "..1. .... name-r9: value".
var label = regexp.MustCompile(`^[01. ]*([^:]*?)(-r\d+|-v\d\w+)?(:|$)`)

func sameName(name string, item tshark.Item) bool {
	return name == "" || label.FindStringSubmatch(cmp.Or(renamed[name], name))[1] == label.FindStringSubmatch(item.Label)[1]
}

func sameValue(v *Value, item tshark.Item) bool {
	octets := strings.ReplaceAll(item.Value, ":", "") == hex.EncodeToString(v.Bytes)
	number, err := strconv.ParseInt(item.Value, 0, 64)
	switch v.Type.Kind {
	case schema.Boolean, schema.Integer:
		return err == nil && number == v.Number
	case schema.Enumerated:
		// Later releases give spares a meaning, and know nothing of trunking.
		name := v.text()
		return err == nil && number == v.Number && (strings.HasPrefix(name, "spare") || name == "sibTypeTrunking" || strings.Contains(item.Label, ": "+name+" ("))
	case schema.BitString, schema.OctetString:
		return octets || err == nil && len(v.Bytes) < 8 && number == v.Bits().Int64()
	case schema.PrintableString:
		return item.Value == v.text()
	case schema.SequenceOf:
		return err == nil && number == int64(len(v.Parts))
	default:
		return true
	}
}
