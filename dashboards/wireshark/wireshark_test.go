package wireshark

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"trunklab/internal/asn1/asn1test"
	"trunklab/internal/asn1/schema"
	"trunklab/internal/capture/tshark"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/s1ap"
)

func open(t *testing.T, pdus []tshark.PDU) *tshark.Capture {
	script, err := Dissector()
	if err != nil {
		t.Fatal(err)
	}
	return tshark.OpenPDUs(t, pdus).Install(script)
}

// sample is a message, and the "field=value" that its tree must have, in order.
type sample struct {
	tshark.PDU
	want []string
}

func randomSamples(t *testing.T) (samples []sample) {
	source := asn1test.NewSource(4)
	for _, p := range asn1Protocols() {
		for _, c := range codecsOf(t, p) {
			label, count := labelOf(p, c.Type.Name), 25
			if c.Procedure != nil {
				label, count = labelOf(p, "PDU"), 2
			}
			for i := 0; i < count && label != ""; i++ {
				v := source.Draw(c.Type)
				b, err := c.Encode(v, p.aligned)
				if err != nil {
					t.Fatal(err)
				}
				samples = append(samples, sample{tshark.PDU{Dissector: "trunklab", Label: label, Data: b}, leaves(v)})
			}
		}
	}
	return samples
}

func codecsOf(t *testing.T, p asn1Protocol) []*asn1test.Codec {
	for _, s := range asn1test.Schemas() {
		if s.Source == p.source {
			_, codecs := s.Load(t)
			return codecs
		}
	}
	t.Fatalf("asn1test.Schemas lacks %s", p.title)
	return nil
}

func labelOf(p asn1Protocol, typeName string) string {
	for label, name := range p.messages {
		if name == typeName {
			return label
		}
	}
	return ""
}

// leaves returns the fields that have a value. An element of a list has no name.
func leaves(root *asn1test.Value) (all []string) {
	root.Walk(func(f *schema.Field, v *asn1test.Value) {
		var name, value string
		if f != nil {
			name = f.Name
		}
		switch t := v.Type; {
		case t.Kind == schema.Integer || t.Kind == schema.Boolean:
			value = strconv.FormatInt(v.Number, 10)
		case t.Kind == schema.Enumerated:
			value = t.Values[v.Number]
		case t.ShortBits() > 0 && t.ShortBits() <= 32:
			value = v.Bits().String()
		case t.Kind == schema.BitString:
			value = fmt.Sprintf("%0*x", (v.Number+3)/4, v.Bits())
		case t.Kind == schema.OctetString:
			value = hex.EncodeToString(v.Bytes)
		case t.Kind == schema.PrintableString:
			value = string(v.Bytes)
		default:
			return
		}
		all = append(all, name+"="+value)
	})
	return all
}

func check(t *testing.T, samples []sample) {
	var pdus []tshark.PDU
	for _, s := range samples {
		pdus = append(pdus, s.PDU)
	}
	trees := open(t, pdus).Trees()
	if len(trees) != len(samples) || len(samples) == 0 {
		t.Fatalf("%d frames for %d messages", len(trees), len(samples))
	}
	for i, items := range trees {
		for _, item := range items {
			if strings.HasPrefix(item.Name, "_ws.lua.error") || strings.Contains(item.Label, ".lua:") {
				t.Fatalf("%s %x: %s", pdus[i].Label, pdus[i].Data, item.Label)
			}
		}
		for _, want := range samples[i].want {
			name, value, _ := strings.Cut(want, "=")
			at := slices.IndexFunc(items, func(item tshark.Item) bool {
				return item.Value == value && (name == "" || name == item.Name || strings.HasPrefix(strings.Replace(item.Label, " [truncated]", "", 1), name+":"))
			})
			if at < 0 {
				t.Fatalf("%s %.60x lacks %s; next are %v", pdus[i].Label, pdus[i].Data, want, items[:min(len(items), 6)])
			}
			items = items[at+1:]
		}
	}
}

func TestRandomMessagesShowTheirValues(t *testing.T) {
	t.Parallel()
	check(t, randomSamples(t))
}

func TestNASAndDamagedMessages(t *testing.T) {
	t.Parallel()
	var samples []sample
	add := func(dissector, label string, data []byte, want ...string) {
		samples = append(samples, sample{tshark.PDU{Dissector: dissector, Label: label, Data: data}, want})
	}
	nas := func(digits string, want ...string) {
		pdu, _ := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
		data, _ := s1ap.Encode(&s1ap.DownlinkNASTransport{NASPDU: pdu})
		add("s1ap", "", data, want...)
	}
	const protected = "27 12345678 01"
	nas(protected+"0d11 0900000000f1 03 00000007 80 06 06138c0a2d0001 020161",
		"btrunc_nas.message=CallAccept", "btrunc_nas.group_ID=90000000001", "press reference=3", "call ID=7", "call priority=128",
		"port=5004", "address=10.45.0.1", "payload type=97")
	nas(protected+"0d02 022143 0000 00000002 00000000 000c 0900000000f1 0900000000f2 710017 0900000000f2 03"+strings.Repeat("ab", 16),
		"number=1234", "group ID=90000000001", "group ID=90000000002", "group ID=90000000002", "key version=3", "key="+strings.Repeat("ab", 16))
	nas(protected+"0d27 0900000000f1 00000007 85 3f01aa 210121", "unknown element=", "unknown element=aa", "number=12")
	nas(protected+"0d03 11", "btrunc_nas.cause="+trunking.CauseNotMember.String())

	paging, _ := hex.DecodeString("40064000000000448d0298")
	add("trunklab", "rrc.tpcch", paging, "btrunc_rrc.message=TrunkingPaging", "btrunc_rrc.trunkingGroupID=90000000001", "btrunc_rrc.g_Rnti=4660")
	for n := 1; n < len(paging); n++ {
		add("trunklab", "rrc.tpcch", paging[:n], "_ws.expert.message=the message ends too early")
	}
	add("t1ap", "", []byte{0, 200, 0, 1, 0}, "_ws.expert.message=Procedure code 200 is unknown: see the protocol's preferences")
	// Whatever the damage, the script itself does not fail.
	for i, s := range randomSamples(t) {
		if len(s.Data) < 200 {
			s.Data[i%len(s.Data)] ^= byte(1 + i%255)
			add(s.Dissector, s.Label, s.Data)
		}
	}
	check(t, samples)
}
