package pdu

import (
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"testing"

	"trunklab/internal/rrc"
	"trunklab/internal/son"
)

const (
	setupFailure = "401100080000010002400145"
	bye          = "SIP/2.0 200 OK\r\nVia: SIP/2.0/UDP h\r\nFrom: <sip:1@h>\r\nTo: <sip:2@h>\r\nCall-ID: x\r\nCSeq: 1 BYE\r\nContent-Length: 0\r\n\r\n"
)

func TestEveryMessageOfTheAirHasAChannel(t *testing.T) {
	for protocol, names := range map[string][]string{"rrc": rrc.MessageNames(), "son": son.MessageNames()} {
		for _, name := range names {
			if k, ok := Find(protocol, name); !ok || k.Channel == "" {
				t.Errorf("%s.%s is %+v", protocol, name, k)
			}
		}
	}
}

func TestSet(t *testing.T) {
	for _, c := range []struct{ protocol, channel, data, path, value, want string }{
		{"rrc", "dl_ccch", "4080", "WAITTIME", "16", "41e0"},
		{"s1ap", "", setupFailure, "misc", `"om-intervention"`, "401100080000010002400143"},
		{"s1ap", "", setupFailure, "Cause.nas", `"detach"`, "401100080000010002400124"},
		{"s1ap", "", setupFailure, "TimeToWait", `"v2s"`, "4011000d00000200024001450041400110"},
		{"nas", "", "07440b", "emmCause", "3", "074403"},
		{"gtpu", "", "30ff00020000002ac0de", "sequenceNumber", "258", "32ff00060000002a01020000c0de"},
		{"sip", "", hex.EncodeToString([]byte(bye)), "headers.call-id", `"y"`, hex.EncodeToString([]byte(strings.Replace(bye, ": x", ": y", 1)))},
	} {
		codec := Codec{Protocol: c.protocol, Channel: c.channel}
		data, _ := hex.DecodeString(c.data)
		m, err := codec.Decode(data)
		if err != nil {
			t.Fatal(err)
		}
		k, _ := Find(c.protocol, m.Name)
		path, err := k.Resolve(c.path, c.value)
		if err != nil || m.Has(path, c.value) || m.Set(path, c.value) != nil || !m.Has(path, c.value) {
			t.Errorf("%s: the value was there already, or was not set: %v", c.path, err)
		}
		if got, err := codec.Encode(m); err != nil || hex.EncodeToString(got) != c.want {
			t.Errorf("%s: got %x, %v; want %s", c.path, got, err, c.want)
		}
	}
}

func TestLists(t *testing.T) {
	codec := Codec{Protocol: "s1ap"}
	data, err := codec.FromJSON(`{"S1SetupRequest": {"Global-ENB-ID": {"pLMNidentity": "00f110", "eNB-ID": {"macroENB-ID": 17}},
		"SupportedTAs": [{"tAC": "0001", "broadcastPLMNs": ["00f110"]}, {"tAC": "0002", "broadcastPLMNs": ["00f110"]}], "DefaultPagingDRX": "v32"}}`)
	if err != nil {
		t.Fatal(err)
	}
	m, _ := codec.Decode(data)
	if m.Set("SupportedTAs[1].tAC", `"0009"`) != nil || m.Set("SupportedTAs.broadcastPLMNs[0]", `"64f000"`) != nil {
		t.Fatal("a field was not set")
	}
	for _, want := range []Leaf{
		{"Global-ENB-ID.eNB-ID.macroENB-ID", `"00011"`}, {"SupportedTAs[0].tAC", `"0001"`}, {"SupportedTAs[1].tAC", `"0009"`},
		{"SupportedTAs[0].broadcastPLMNs[0]", `"64f000"`}, {"SupportedTAs[1].broadcastPLMNs[0]", `"64f000"`},
	} {
		if !slices.Contains(m.Leaves(), want) {
			t.Errorf("%v lacks %v", m.Leaves(), want)
		}
	}
	if err := m.Set("SupportedTAs[2].tAC", `"0009"`); !errors.Is(err, ErrAbsent) {
		t.Errorf("an element beyond the list gives %v", err)
	}
}

func TestMistakes(t *testing.T) {
	k, _ := Find("s1ap", "InitialUEMessage")
	for _, c := range [][3]string{
		{"tac2", "1", "there is no InitialUEMessage field"},
		{"TAI[0].tAC", `"0001"`, "there is no InitialUEMessage field"},
		{"pLMNidentity", `"00f110"`, "TAI.pLMNidentity or EUTRAN-CGI.pLMNidentity"},
		{"tAC", "10", "takes a string"},
		{"tAC", "null", "not optional"},
		{"eNB-UE-S1AP-ID", "1.5", "a whole number"},
		{"RRC-Establishment-Cause", `"mo"`, "is not one of emergency"},
		{"TAI", `{"tAC": "0001"}`, "TAI lacks pLMNidentity"},
	} {
		if _, err := k.Resolve(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s = %s gives %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

func FuzzFromJSON(f *testing.F) {
	f.Add(uint8(0), `{"message": {"c1": {"securityModeComplete": {"rrc-TransactionIdentifier": 0, "criticalExtensions": {"securityModeComplete-r8": {}}}}}}`)
	f.Add(uint8(1), `{"AttachReject": {"emmCause": 3}}`)
	f.Add(uint8(2), `{"S1SetupFailure": {"Cause": {"misc": "unspecified"}}}`)
	f.Add(uint8(5), `{"messageType": 1, "teid": 0, "sequenceNumber": 1}`)
	f.Fuzz(func(t *testing.T, n uint8, text string) {
		codec := Codec{Protocol: Protocols()[int(n)%len(Protocols())]}
		codec.Channel = map[string]string{"rrc": "ul_dcch", "son": "dcch"}[codec.Protocol]
		if data, err := codec.FromJSON(text); err == nil && len(data) == 0 {
			t.Error("no bytes, and no error")
		}
	})
}

func TestNamesOfWhatCannotBeDecoded(t *testing.T) {
	for text, want := range map[string]string{
		"00164003000000": "UECapabilityInfoIndication", "20240003000000": "WriteReplaceWarningResponse", "00110003000000": "S1SetupRequest",
		"00c84003000000": Undecodable, "0011": Undecodable,
	} {
		data, _ := hex.DecodeString(text)
		if got := (Codec{Protocol: "s1ap"}).Name(data); got != want {
			t.Errorf("%s is %s, want %s", text, got, want)
		}
	}
}
