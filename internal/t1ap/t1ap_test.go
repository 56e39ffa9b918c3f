package t1ap

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
)

var release = &TRABReleaseIndication{
	PDST1APID: 1, ENBT1APID: 2, TRABReleasedList: []TRABItem{{TRABID: 5, Cause: Cause{NAS: new(CauseNas(0))}}},
}

type numbers = map[string]int

func encode(t testing.TB, codes, ids numbers) (*Codec, []byte) {
	c, err := NewCodec(codes, ids)
	if err != nil {
		t.Fatal(err)
	}
	b, err := c.Encode(release)
	if err != nil {
		t.Fatal(err)
	}
	return c, b
}

func TestRenumbering(t *testing.T) {
	ours, plain := encode(t, nil, nil)
	// Two elements change places, and a list's item has a number of its own.
	theirs, other := encode(t, numbers{"T-RABReleaseIndication": 0xc8}, numbers{"PDS-T1AP-ID": 16, "eNB-T1AP-ID": 15, "T-RABItem": 0x1234})
	for want, b := range map[string][]byte{
		"000b401a000003 000f00020001 001000020002 001d40070000254002 0a40": plain,
		"00c8401a000003 001000020001 000f00020002 001d40070012344002 0a40": other,
	} {
		if got := fmt.Sprintf("%x", b); got != strings.ReplaceAll(want, " ", "") {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if m, err := theirs.Decode(other); err != nil || !reflect.DeepEqual(m, release) {
		t.Errorf("%+v, %v", m, err)
	}
	for c, b := range map[*Codec][]byte{ours: other, theirs: plain} {
		_, err := c.Decode(b)
		if e, ok := errors.AsType[*ap.Error](err); !ok || e.Fault != ap.UnknownProcedure {
			t.Errorf("the other side's numbers: %v", err)
		}
	}
}

func TestBadNumbers(t *testing.T) {
	for want, n := range map[string][2]numbers{
		`no procedure "Paging": choose from`:       {{"Paging": 1}, nil},
		"Setup cannot be number 256: use 0 to 255": {{"Setup": 256}, nil},
		"Reset and Setup would both be":            {{"Setup": 1}, nil},
		"Cause cannot be number -1":                {nil, {"Cause": -1}},
		`no information element "Setup"`:           {nil, {"Setup": 99}},
	} {
		if _, err := NewCodec(n[0], n[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestEveryMessageOfTheDocument(t *testing.T) {
	if names := MessageNames(); len(names) != 33 {
		t.Errorf("%d messages: %v", len(names), names)
	}
}

func FuzzDecode(f *testing.F) {
	ours, plain := encode(f, nil, nil)
	theirs, other := encode(f, numbers{"Setup": 200}, numbers{"T-RABItem": 300})
	f.Add(plain)
	f.Add(other)
	f.Fuzz(func(t *testing.T, b []byte) {
		for _, c := range []*Codec{ours, theirs} {
			m, err := c.Decode(b)
			if err != nil {
				if _, ok := errors.AsType[*ap.Error](err); !ok {
					t.Fatalf("%T", err)
				}
				continue
			}
			// A message that lacked an element of criticality ignore may not encode.
			if again, err := c.Encode(m); err == nil {
				if _, err := c.Decode(again); err != nil {
					t.Fatalf("%x encodes as %x: %v", b, again, err)
				}
			}
		}
		var resources GroupResources
		if per.Unmarshal(b, &resources, true) == nil {
			if _, err := per.Marshal(&resources, true); err != nil {
				t.Fatal(err)
			}
		}
	})
}
