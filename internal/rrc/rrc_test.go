package rrc

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"

	"trunklab/internal/asn1/per"
)

// vectors were encoded by others: the first two by Erlang's compiler from the
// standard's text, and the last two by the eNB of a recording.
var vectors = []struct {
	channel Channel
	hex     string
	holds   func(Message) []any
	want    []any
}{
	{TPCCH, "40064000000000448d0298", func(m Message) []any {
		r := m.(*TrunkingPaging).GroupPaging
		return []any{len(r), r[0].TrunkingGroupID, r[0].GRnti, r[0].CallPriority, *r[0].CallSeqNumber}
	}, []any{1, Bits44(0x90000000001), Bits16(0x1234), Bits8(10), 3}},
	{TCCH, "281606f0", func(m Message) []any {
		return []any{m.(*GroupCallRelease).DedicatedInfoNAS}
	}, []any{per.Octets{0xc0, 0xde}}},
	{BCCH, "6040040300011a2d4018028180420c800000", func(m Message) []any {
		sib := m.(*SystemInformationBlockType1)
		cell := sib.CellAccessRelatedInfo
		return []any{cell.PLMNs()[0].String(), cell.TrackingAreaCode, cell.CellIdentity, sib.FreqBandIndicator}
	}, []any{"001-01", Bits16(1), Bits28(0x1a2d401), 7}},
	{BCCH, "00800c61bc8ca883d601ba01000408019739dcb2d5425c700308518b613a9690", func(m Message) []any {
		sibs := m.(*SystemInformation).IEs().SIBTypeAndInfo
		c := sibs[0].SIB2.RadioResourceConfigCommon
		return []any{
			c.RACHConfigCommon.PreambleInfo.NumberOfRAPreambles.Number(), c.PRACHConfig.RootSequenceIndex,
			c.PDSCHConfigCommon.ReferenceSignalPower, sibs[1].SIB3 != nil,
		}
	}, []any{52, 648, -5, true}},
}

func TestVectors(t *testing.T) {
	for _, v := range vectors {
		b, _ := hex.DecodeString(v.hex)
		m, err := Decode(v.channel, b)
		if err != nil {
			t.Fatalf("%s: %v", v.hex, err)
		}
		if got := v.holds(m); !reflect.DeepEqual(got, v.want) {
			t.Errorf("%s holds %v, want %v", v.hex, got, v.want)
		}
		again, channel, err := Encode(m)
		if err != nil || channel != v.channel || !bytes.HasPrefix(b, again) || len(bytes.TrimRight(b, "\x00")) > len(again) {
			t.Errorf("%s encodes as %x on %s, %v", v.hex, again, channel, err)
		}
		for n := range again {
			if _, err := Decode(v.channel, b[:n]); err == nil {
				t.Errorf("%x decodes, though it is cut short", b[:n])
			}
		}
	}
}

// bits packs binary digits, which may have spaces between them.
func bits(digits string) []byte {
	w := per.NewWriter(false)
	for _, d := range strings.ReplaceAll(digits, " ", "") {
		w.Bool(d == '1')
	}
	b, _ := w.Finish()
	return b
}

func TestUnknownExtensionsAreSkipped(t *testing.T) {
	// Extended; sr-ProhibitTimer 5 in the group that we know, two unknown octets in another; then a 1.
	r := per.NewReader(bits("1 000 111  0000001 11  00000001 1101 0000  00000010 11111111 11111111  1"), false)
	var config MACMainConfig
	if config.ReadPER(r); r.Failed() || *config.SRProhibitTimerR9 != 5 || !r.Bool() {
		t.Errorf("an addition: %+v, %v", config, r.Err())
	}

	// A SystemInformation with extension 40 of the SIB choice, then an empty SIB4.
	m, err := Decode(BCCH, bits("0 0 0 0 00001  1 0101000 00000001 10101010  0 0010 0 000"))
	if err != nil {
		t.Fatal(err)
	}
	if sibs := m.(*SystemInformation).IEs().SIBTypeAndInfo; sibs[0].Unknown == nil || sibs[1].SIB4 == nil {
		t.Errorf("an alternative: %+v", sibs)
	}

	var info SchedulingInfo
	if err := per.Unmarshal(bits("000 00010  1 0011111  0 0001"), &info, false); err != nil ||
		info.SIBMappingInfo[0].String() != "unknown-47" || info.SIBMappingInfo[1].String() != "sibType4" {
		t.Errorf("a value: %v, %v", info, err)
	}

	// A SecurityModeComplete whose last extension is followed by a later release's.
	if _, err := Decode(ULDCCH, bits("0 0101 00 0 1 0 1 11111111")); err != nil {
		t.Errorf("a non-critical extension: %v", err)
	}
}

func TestCriticalExtensionsAreRefused(t *testing.T) {
	for _, digits := range []string{"1", "0 1111", "0 0101 00 1", "0 0101 00 0 01"} {
		if m, err := Decode(DLDCCH, bits(digits)); !errors.Is(err, errLater) {
			t.Errorf("%s: %v, %v", digits, m, err)
		}
	}
}

func TestEncodeSaysWhatIsWrong(t *testing.T) {
	_, _, err := Encode(new(RRCConnectionReject).With(&RRCConnectionRejectIEs{WaitTime: 17}))
	if err == nil || !strings.Contains(err.Error(), "RRCConnectionReject-IEs: 17 is outside 1..16") {
		t.Error(err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, v := range vectors {
		b, _ := hex.DecodeString(v.hex)
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		for _, c := range Channels() {
			m, err := Decode(c, b)
			if err != nil {
				continue
			}
			again, _, err := Encode(m)
			if err != nil {
				t.Fatalf("%s: %v", c, err)
			}
			if same, err := Decode(c, again); err != nil || !reflect.DeepEqual(m, same) {
				t.Fatalf("%s: %x encodes as %x, which differs: %v", c, b, again, err)
			}
		}
		for _, container := range []per.Value{new(HandoverCommand), new(HandoverPreparationInformation), new(GroupCallConfigRecords)} {
			if per.Unmarshal(b, container, false) == nil {
				if _, err := per.Marshal(container, false); err != nil {
					t.Fatalf("%T: %v", container, err)
				}
			}
		}
	})
}
