package nas

import (
	"bytes"
	"encoding/hex"
	"errors"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"trunklab/internal/ident"
	"trunklab/internal/security"
)

var (
	testPLMN = ident.PLMN{MCC: "460", MNC: "00"}
	testGUTI = GUTI{PLMN: testPLMN, MMEGroup: 1, MMECode: 2, TMSI: 0xc0ffee01}
	testTFT  = TFT{
		{ID: 1, Direction: UplinkOnly, Precedence: 9, Remote: netip.MustParsePrefix("10.45.0.1/32"), Protocol: 17, RemotePorts: Ports{5004, 5004}},
		{ID: 2, Direction: Bidirectional, Precedence: 4, Remote: netip.MustParsePrefix("10.45.0.0/16"), LocalPorts: Ports{100, 200}},
	}
)

func encode(t testing.TB, m Message) []byte {
	t.Helper()
	b, err := Encode(m)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// samples has at least one of each message.
func samples(t testing.TB) []Message {
	tai := TAI{testPLMN, 7}
	s := Session{Bearer: 5, PTI: 1}
	pdn := &PDNConnectivityRequest{Session{PTI: 1}, InitialRequest, PDNTypeIPv4}
	refusal := &PDNConnectivityReject{Session{PTI: 1}, ESMUnknownPDNType}
	bearer := &ActivateDefaultEPSBearerContextRequest{s, QoS{QCI: 9}, "lab.trunk", netip.MustParseAddr("10.45.0.2"), nil, new(ESMIPv4Only)}
	dual := &ActivateDefaultEPSBearerContextRequest{s, QoS{QCI: 9}, "lab.trunk", netip.MustParseAddr("10.45.0.3"), Octets{1, 2, 3, 4, 5, 6, 7, 8}, nil}
	accept := &ActivateDefaultEPSBearerContextAccept{s}
	return []Message{
		&AttachRequest{EPSAttach, NoKey, Identity{IMSI: "460000000000001"}, AllAlgorithms(), encode(t, pdn), nil},
		&AttachRequest{EPSAttach, 2, Identity{GUTI: &testGUTI}, AllAlgorithms(), encode(t, pdn), &tai},
		&AttachAccept{EPSOnly, TimerOf(54 * time.Minute), TAIList{tai, {testPLMN, 9}}, encode(t, bearer), &testGUTI, new(CauseCongestion)},
		&AttachComplete{encode(t, accept)},
		&AttachReject{CauseESMFailure, new(Octets(encode(t, refusal)))},
		&DetachRequest{EPSDetach, true, 1, Identity{GUTI: &testGUTI}},
		&NetworkDetachRequest{ReattachRequired, nil},
		&NetworkDetachRequest{ReattachNotRequired, new(CauseIllegalUE)},
		&DetachAccept{},
		&TrackingAreaUpdateRequest{PeriodicUpdating, true, 1, testGUTI, &tai},
		&TrackingAreaUpdateAccept{0, new(TimerOff), &testGUTI, &TAIList{tai}},
		&TrackingAreaUpdateComplete{},
		&TrackingAreaUpdateReject{CauseUnknownIdentity},
		&ServiceRequest{1, 17, Octets{1, 2}},
		&ServiceReject{CauseImplicitlyDetached},
		&IdentityRequest{IdentityIMSI},
		&IdentityResponse{Identity{IMSI: "00101000000001"}},
		&AuthenticationRequest{3, Block{1, 2}, Block{3, 4}},
		&AuthenticationResponse{Octets{1, 2, 3, 4, 5, 6, 7, 8}},
		&AuthenticationFailure{CauseSynchFailure, &AUTS{9}},
		&AuthenticationReject{},
		&SecurityModeCommand{security.ZUC, security.AES, 3, AllAlgorithms(), &struct{}{}},
		&SecurityModeComplete{new("4901542032375101")},
		&SecurityModeReject{CauseCapabilityMismatch},
		&EMMStatus{CauseUnknownMessage},
		pdn, refusal, bearer, dual, accept,
		&ActivateDedicatedEPSBearerContextRequest{Session{Bearer: 7}, 5, QoS{QCI: 8}, TFT{{Direction: UplinkOnly, Remote: netip.MustParsePrefix("fd74:6c61:a2d:1::/64")}}},
		&ActivateDefaultEPSBearerContextReject{s, ESMRejected},
		&ActivateDedicatedEPSBearerContextRequest{Session{Bearer: 6}, 5, QoS{1, 40, 17000, 640, 0}, testTFT},
		&ActivateDedicatedEPSBearerContextAccept{s},
		&ActivateDedicatedEPSBearerContextReject{s, ESMInvalidBearer},
		&DeactivateEPSBearerContextRequest{s, ESMRegularDeactivation},
		&DeactivateEPSBearerContextAccept{s},
		&ESMStatus{s, ESMInvalidBearer},
	}
}

func TestEveryMessageRoundTrips(t *testing.T) {
	seen := map[reflect.Type]bool{}
	for _, m := range samples(t) {
		seen[reflect.TypeOf(m)] = true
		if got, err := Decode(encode(t, m)); err != nil || !reflect.DeepEqual(got, m) {
			t.Errorf("%+v came back as %+v, %v", m, got, err)
		}
	}
	if len(seen) != len(kinds) {
		t.Errorf("the samples cover %d of %d messages", len(seen), len(kinds))
	}
}

func TestUnknownOptionalElementsAreSkipped(t *testing.T) {
	// Types 3, 1, 4 and 6 lie before the last visited TAI, and a cut-off one after it.
	pdu := unhex(t, "0741 71 08 4906000000000010 02f0f0 0004 0201d011 19aabbcc 91 3103010203 7b00020102 5264f0000007 6e05")
	m, err := Decode(pdu)
	if err != nil {
		t.Fatal(err)
	}
	if r := m.(*AttachRequest); r.Identity.IMSI != "460000000000001" || *r.LastTAI != (TAI{testPLMN, 7}) {
		t.Errorf("got %+v", r)
	}
}

func TestAllFormsOfTAIList(t *testing.T) {
	m, err := Decode(unhex(t, "0749 00 54 0e 01 64f000 0001 0005 21 64f000 0008"))
	want := TAIList{{testPLMN, 1}, {testPLMN, 5}, {testPLMN, 8}, {testPLMN, 9}}
	if err != nil || !reflect.DeepEqual(*m.(*TrackingAreaUpdateAccept).TAIs, want) {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestDecodeErrorsNameTheCause(t *testing.T) {
	for pdu, want := range map[string]string{
		"07":             "too few",
		"0501":           "protocol discriminator 5",
		"07ff":           "unknown message type 0xff",
		"020141":         "unknown message type 0x41",
		"27000000000107": "not plain",
		"075200ab":       "RAND needs 16 octets",
		"075e0501ff":     "comprehension required",
		"0756041d000000": "type of identity 5",
	} {
		if _, err := Decode(unhex(t, pdu)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", pdu, err, want)
		}
	}
}

func TestRatesRoundUp(t *testing.T) {
	for rate, want := range map[uint32]uint32{1: 1, 63: 63, 65: 72, 569: 576, 8640: 8640, 8641: 8700, 16001: 17000, 129000: 130000, 1 << 30: 256000} {
		m, err := Decode(encode(t, &ActivateDedicatedEPSBearerContextRequest{QoS: QoS{QCI: 1, MaxUplink: rate}, TFT: testTFT}))
		if err != nil || m.(*ActivateDedicatedEPSBearerContextRequest).QoS != (QoS{QCI: 1, MaxUplink: want}) {
			t.Errorf("%d kbit/s: got %+v, %v; want %d", rate, m, err, want)
		}
	}
}

func TestTFTMatch(t *testing.T) {
	at := netip.MustParseAddrPort
	for _, c := range []struct {
		flow Flow
		want uint8
	}{
		{Flow{true, 17, at("10.45.0.2:1"), at("10.45.0.1:5004")}, 9},
		{Flow{true, 17, at("10.45.0.2:100"), at("10.45.0.1:5004")}, 4},
		{Flow{false, 6, at("10.45.0.2:200"), at("10.45.9.9:1")}, 4},
		{Flow{false, 17, at("10.45.0.2:1"), at("10.45.0.1:5004")}, 0},
		{Flow{true, 6, at("10.45.0.2:1"), at("10.45.0.1:5004")}, 0},
		{Flow{true, 17, at("10.45.0.2:201"), at("10.45.0.1:9")}, 0},
		{Flow{true, 17, at("10.45.0.2:100"), at("10.46.0.1:5004")}, 0},
	} {
		if got, ok := testTFT.Match(c.flow); got != c.want || ok != (c.want != 0) {
			t.Errorf("%+v: got %d, %v; want %d", c.flow, got, ok, c.want)
		}
	}
}

func TestJSON(t *testing.T) {
	for pdu, want := range map[string]string{
		"07530401020304":      `{"AuthenticationResponse":{"authenticationResponseParameter":"01020304"}}`,
		"270a0b0c0d05 ffff":   `{"SecurityProtectedNASMessage":{"securityHeaderType":2,"messageAuthenticationCode":"0a0b0c0d","sequenceNumber":5,"nasMessage":"ffff"}}`,
		"270a0b0c0d05 0d0312": `"nasMessage":{"TrunkingRegisterReject":{"cause":"not_registered"}}`,
	} {
		if got, err := JSON(unhex(t, pdu)); err != nil || !strings.Contains(string(got), want) {
			t.Errorf("%s: got %s, %v", pdu, got, err)
		}
	}
}

func pair(a security.Algorithm) (ue, mme *Context) {
	return NewContext(security.Uplink, 1, security.KASME{1}, a, a), NewContext(security.Downlink, 1, security.KASME{1}, a, a)
}

func TestContextCountsPastTheSequenceNumber(t *testing.T) {
	plain := encode(t, &EMMStatus{CauseProtocolError})
	for a := security.Null; a <= security.ZUC; a++ {
		ue, mme := pair(a)
		for i := range 600 {
			ue.Protect(Ciphered, plain) // lost
			pdu := ue.Protect(Ciphered, plain)
			if got, err := mme.Unprotect(pdu); err != nil || !bytes.Equal(got, plain) {
				t.Fatalf("%v, message %d: %x, %v", a, i, got, err)
			}
			if bytes.HasSuffix(pdu, plain) != (a == security.Null) {
				t.Fatalf("%v sent %x", a, pdu)
			}
			if err := mme.VerifyServiceRequest(ue.ServiceRequest()); err != nil || ue.KeNB() != mme.KeNB() {
				t.Fatalf("%v, service request %d: %v, or the KeNBs differ", a, i, err)
			}
		}
	}
}

func TestContextRefusesReplayAndForgery(t *testing.T) {
	ue, mme := pair(security.AES)
	plain := encode(t, &DetachAccept{})
	first, second, forged := ue.Protect(Ciphered, plain), ue.Protect(Ciphered, plain), ue.Protect(Protected, plain)
	forged[len(forged)-1] ^= 1
	for i, step := range []struct {
		pdu  []byte
		want error
	}{{second, nil}, {first, nil}, {first, ErrReplay}, {second, ErrReplay}, {forged, ErrIntegrity}, {mme.Protect(Ciphered, plain), ErrIntegrity}} {
		if _, err := mme.Unprotect(step.pdu); !errors.Is(err, step.want) {
			t.Errorf("step %d: got %v, want %v", i, err, step.want)
		}
	}
	request := ue.ServiceRequest()
	if mme.VerifyServiceRequest(request) != nil || mme.VerifyServiceRequest(request) == nil {
		t.Error("a SERVICE REQUEST must be accepted exactly once")
	}
}

func FuzzDecode(f *testing.F) {
	ue, _ := pair(security.AES)
	for _, m := range samples(f) {
		f.Add(encode(f, m))
		f.Add(ue.Protect(Protected, encode(f, m)))
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		_, mme := pair(security.AES)
		_, _ = mme.Unprotect(pdu)
		_ = mme.VerifyServiceRequest(pdu)
		_, _ = JSON(pdu)
		m, err := Decode(pdu)
		if err != nil {
			return
		}
		again := encode(t, m)
		if m, err = Decode(again); err != nil || !bytes.Equal(encode(t, m), again) {
			t.Fatalf("%x became %x, then %+v, %v", pdu, again, m, err)
		}
	})
}
