package s1ap

import (
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"trunklab/internal/asn1/ap"
)

// The elements of a DOWNLINK NAS TRANSPORT.
const (
	mmeID = "0000 00 02 0007"
	enbID = "0008 00 02 0009"
	nas   = "001a 00 04 03075501"
)

// pdu returns an initiating message from its procedure code and criticality, and its elements.
func pdu(procedure string, elements ...string) []byte {
	body := strings.ReplaceAll(strings.Join(elements, ""), " ", "")
	b, _ := hex.DecodeString(fmt.Sprintf("00%s%02x00%04x%s", procedure, 3+len(body)/2, len(elements), body))
	return b
}

func TestWhatMayBeIgnoredIs(t *testing.T) {
	want := &DownlinkNASTransport{MMEUES1APID: 7, ENBUES1APID: 9, NASPDU: []byte{7, 0x55, 1}}
	for name, b := range map[string][]byte{
		"nothing":         pdu("0b40", mmeID, enbID, nas),
		"unknown, ignore": pdu("0b40", mmeID, "0fff 40 02 abcd", enbID, nas),
		"unknown, notify": pdu("0b40", mmeID, enbID, nas, "0fff 80 01 00"),
	} {
		if got, err := Decode(b); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
	// A release request's Cause is mandatory, with criticality ignore.
	if m, err := Decode(pdu("1240", mmeID, enbID)); err != nil || m.(*UEContextReleaseRequest).Cause.String() != "unspecified" {
		t.Errorf("missing, ignore: %+v, %v", m, err)
	}
	if m, err := Decode(pdu("1240", mmeID, enbID, "0002 40 02 0940")); err != nil || m.(*UEContextReleaseRequest).Cause.String() != "unknown-56" {
		t.Errorf("a later cause: %+v, %v", m, err)
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct {
		pdu         []byte
		fault       ap.Fault
		criticality ap.Criticality
		text, cause string
	}{
		{pdu("0b40", mmeID, enbID, nas, "0fff 00 01 00"), ap.AbstractSyntax, ap.Ignore, "4095 is not supported", "abstract-syntax-error-reject"},
		{pdu("0b40", mmeID, enbID), ap.AbstractSyntax, ap.Ignore, "NAS-PDU is missing", "abstract-syntax-error-reject"},
		{pdu("0b40", mmeID, enbID, enbID, nas), ap.FalselyConstructed, ap.Ignore, "repeated", "abstract-syntax-error-falsely-constructed-message"},
		{pdu("0b40", mmeID, nas, enbID), ap.FalselyConstructed, ap.Ignore, "out of order", "abstract-syntax-error-falsely-constructed-message"},
		{pdu("f000"), ap.UnknownProcedure, ap.Reject, "code 240", "abstract-syntax-error-reject"},
		{pdu("f080"), ap.UnknownProcedure, ap.Notify, "code 240", "abstract-syntax-error-reject"},
		{pdu("0b40", mmeID, enbID, "001a 00 02 0307"), ap.TransferSyntax, ap.Reject, "ends too early", "transfer-syntax-error"},
		{nil, ap.TransferSyntax, ap.Reject, "ends too early", "transfer-syntax-error"},
	} {
		_, err := Decode(c.pdu)
		e, ok := errors.AsType[*ap.Error](err)
		if !ok || e.Fault != c.fault || e.Header.Criticality != c.criticality || !strings.Contains(e.Cause, c.text) || CauseOf(e.Fault).String() != c.cause {
			t.Errorf("%x: %#v", c.pdu, err)
		} else if readable := c.fault >= ap.AbstractSyntax; readable && e.Partial.(*DownlinkNASTransport).ENBUES1APID != 9 {
			t.Errorf("%x: the error does not say which UE it is about", c.pdu)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(pdu("0b40", mmeID, enbID, nas))
	f.Add(pdu("0840", mmeID, enbID, "006e 40 08 00 0023 40 03 0a0280"))
	f.Fuzz(func(t *testing.T, b []byte) {
		m, err := Decode(b)
		if err != nil {
			if _, ok := errors.AsType[*ap.Error](err); !ok {
				t.Fatalf("%T", err)
			}
			return
		}
		// A message that lacked an element of criticality ignore may not encode.
		if again, err := Encode(m); err == nil {
			if _, err := Decode(again); err != nil {
				t.Fatalf("%x encodes as %x: %v", b, again, err)
			}
		}
	})
}
