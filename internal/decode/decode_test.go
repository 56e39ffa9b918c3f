package decode

import (
	"encoding/json"
	"strings"
	"testing"
)

// samples has a message of each protocol, and a part of its JSON without the spaces.
var samples = map[string][2]string{
	"rrc.bch":     {"681c00", `"dl-Bandwidth":"n50"`},
	"rrc.bcch":    {"6040040300011a2d4018028180420c800000", `"cellIdentity":"1a2d401"`},
	"rrc.pcch":    {"2000", `"systemInfoModification":"true"`},
	"rrc.dl_ccch": {"4080", `"waitTime":5`},
	"rrc.ul_ccch": {"5123456789a6", `"randomValue":"123456789a"`},
	"rrc.dl_dcch": {"300220", `"cipheringAlgorithm":"eea2"`},
	"rrc.ul_dcch": {"2800", `"securityModeComplete"`},
	"rrc.tpcch":   {"0x40 06:40,00000000448D0298", `"trunkingGroupID":"90000000001","g-Rnti":"1234","callPriority":"0a","callSeqNumber":3`},
	"rrc.tcch":    {"281606f0", `"groupCallRelease":{"dedicatedInfoNAS":"c0de"`},
	"son.bch":     {"3805275b26a560", `"txPower":33`},
	"son.dcch":    {"209008000151ff7ab404", `"nodeSN":"0100002a"`},
	"son.tch":     {"000400f010e00000001001200010a4d00010e0", `"systemInformationBlockType1"`},
	"s1ap":        {"000b4017000003000000020001000800020001001a000403075501", `{"DownlinkNASTransport":{"MME-UE-S1AP-ID":1,`},
	"t1ap":        {"000b401a000003000f00020001001000020002001d400700002540020a40", `"t-RAB-ID":5,"cause":{"nas":"normal-release"}`},
	"sds":         {"32 0121 0243f5 00 82 03 016869", `"textCodingScheme":1,"text":"hi"`},
	"sip":         {"5349502f322e3020323030204f4b0d0a763a5349502f322e302f55445020680d0a663a7369703a3140680d0a743a7369703a3240680d0a693a780d0a435365713a31204259450d0a0d0a", `{"method":"BYE","status":200`},
	"gtpu":        {"30ff00020000002ac0de", `"teid":42,"payload":"c0de"`},
	"nas":         {"0d100900000000f10101", `{"CallRequest":{"group":"90000000001"`},
}

func TestEachProtocol(t *testing.T) {
	for _, name := range Protocols() {
		sample, ok := samples[name]
		text, err := Hex(name, sample[0])
		if got := strings.Join(strings.Fields(string(text)), ""); !ok || err != nil || !strings.Contains(got, sample[1]) {
			t.Errorf("%s: got %s, %v; want a sample, and %s", name, got, err, sample[1])
		}
	}
}

func TestBadInput(t *testing.T) {
	for want, in := range map[string][2]string{
		"choose from rrc.bch":         {"rrc", "00"},
		"'g' is not a hex digit":      {"s1ap", "0g"},
		"has 3 hex digits":            {"s1ap", "123"},
		"is empty":                    {"t1ap", " "},
		"TrunkingPaging > GroupPagin": {"rrc.tpcch", "400640"},
	} {
		if _, err := Hex(in[0], in[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %s", in, err, want)
		}
	}
}

func FuzzHex(f *testing.F) {
	for _, sample := range samples {
		f.Add(sample[0])
	}
	f.Fuzz(func(t *testing.T, digits string) {
		for _, name := range Protocols() {
			if text, err := Hex(name, digits); err == nil && !json.Valid(text) {
				t.Errorf("%s: %s", name, text)
			}
		}
	})
}
