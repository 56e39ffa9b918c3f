package trunking

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"trunklab/internal/ident"
)

const fire ident.GroupID = "09000000012"

var (
	press  = Press{fire, 7}
	media  = Media{netip.MustParseAddrPort("239.1.0.1:5004"), CodecAMR, 96, 0, false}
	media6 = Media{netip.MustParseAddrPort("[ff05::1]:5004"), CodecAMR, 96, 0, false}
)

// samples' octets are worked out from the tables of docs/trunking-nas.md.
var samples = []struct {
	hex string
	m   Message
}{
	{"0d01 000000c8", &RegisterRequest{FirstGroup: 200}},
	{"0d01 00000000 290102", &RegisterRequest{Lacks: Lacks{NoHalfDuplex: true}}},
	{"0d01 00000000 280207d0", &RegisterRequest{VideoRate: 2000}},
	{"0d01 00000000 230181", &RegisterRequest{Modes: 0x81}},
	{"0d02 0121 0000 00000000 00000000 0000 240102 25050211f00121", &RegisterAccept{Number: "12", Standing: Stunned, Emergency: []string{"110", "12"}}},
	{"0d02 0210f3 012c 00000001 00000000 0006 9000000010f2", &RegisterAccept{"013", 300, 1, 0, []ident.GroupID{fire}, nil, 0, nil}},
	{
		"0d02 0121 0000 00000000 00000000 0000 710017 9000000010f2 03 07000000000000000000000000000000",
		&RegisterAccept{Number: "12", Keys: []GroupKey{{fire, 3, Key{7}}}},
	},
	{"0d02 0121 0000 00000000 00000000 0000", &RegisterAccept{Number: "12"}},
	{"0d03 13", &RegisterReject{CauseInvalid}},
	{"0d04", &DeregisterRequest{}},
	{"0d05", &DeregisterAccept{}},
	{"0d06", &GroupUpdateCommand{}},
	{"0d07 03", &StunCommand{Killed}},
	{"0d08 01", &StunComplete{Enabled}},
	{"0d10 9000000010f2 07 02 28020100", &CallRequest{Request{press, false, true, 256}}},
	{"0d10 9000000010f2 07 01", &CallRequest{Request{press, true, false, 0}}},
	{"0d11 9000000010f2 07 00000102 05 06 06138cef010001 020160", &CallAccept{Grant{press, 258, 5, 6, media, nil}}},
	{"0d12 9000000010f2 07 11", &CallReject{Refusal{press, CauseNotMember}}},
	{"0d13 9000000010f2 00000001 01 12138cff050000000000000000000000000001 020160 0121", &SetupIndication{fire, 1, 1, media6, "12"}},
	{"0d14 9000000010f2 00000001 02", &CallRelease{fire, 1, CauseIdle}},
	{"0d15 9000000010f2", &CallJoin{fire}},
	{"0d16 9000000010f2 00000001 06138cef010001 020160 210121", &VideoSourceIndication{fire, 1, media, "12"}},
	{"0d17 9000000010f2", &CallReleaseRequest{fire}},
	{"0d18 9000000010f2 15", &CallReleaseReject{fire, CauseBarred}},
	{"0d20 9000000010f2 07 00", &FloorRequest{Request{press, false, false, 0}}},
	{"0d21 9000000010f2 07 00000102 05 06 06138cef010001 020160", &FloorGrant{Grant{press, 258, 5, 6, media, nil}}},
	{"0d22 9000000010f2 07 0003", &FloorQueued{press, 3}},
	{"0d23 9000000010f2 07 06", &FloorDeny{Refusal{press, CauseQueueFull}}},
	{"0d24 9000000010f2 07", &FloorRelease{press, nil}},
	{"0d24 9000000010f2 07 22020000", &FloorRelease{press, new(uint16)}},
	{"0d25 9000000010f2 07", &FloorReleaseAck{press}},
	{"0d26 9000000010f2 07 03", &FloorRevoke{Refusal{press, CausePreempted}}},
	{"0d27 9000000010f2 00000001", &FloorInform{fire, 1, ""}},
	{"0d27 9000000010f2 00000001 210121", &FloorInform{fire, 1, "12"}},
	{"0d30 05 02 01 ff 0100 0121", &PrivateCallRequest{Offer{Private{5}, VideoCall, true, 0xff, 256, "12"}}},
	{"0d31 85 01 00 80 0000 0121", &PrivateCallSetup{Offer{Private{0x85}, HalfDuplex, false, 0x80, 0, "12"}}},
	{"0d32 85 10", &PrivateCallConfirm{Private{0x85}, 0x10, 0}},
	{"0d32 85 10 28020100", &PrivateCallConfirm{Private{0x85}, 0x10, 256}},
	{"0d33 05", &Alerting{Private{5}}},
	{"0d34 85", &PrivateCallConnect{Private{0x85}}},
	{
		"0d35 05 00000102 09 260d 06 06138cef010001 0401601001 270b 07 06138cef010001 020160",
		&PrivateCallAccept{Private{5}, 258, 9, &Stream{6, Media{media.Address, CodecAMR, 96, 0x10, true}}, &Stream{7, media}, 0},
	},
	{"0d36 05 07", &PrivateCallRelease{Private{5}, CauseBusy}},
	{"0d37 05 01", &PrivateFloorRequest{Private{5}, true}},
	{"0d38 05 02", &PrivateFloorInform{Private{5}, false, true}},
	{"0d40 0002 aabb", &UplinkTransport{Octets{0xaa, 0xbb}}},
	{"0d41 0007 0001 aa", &DownlinkTransport{7, Octets{0xaa}}},
}

func octets(t testing.TB, s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestEveryMessage(t *testing.T) {
	var names []string
	for _, s := range samples {
		want := octets(t, s.hex)
		if got, err := Encode(s.m); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s encodes as %x, %v; want %x", MessageName(s.m), got, err, want)
		}
		if got, err := Decode(want); err != nil || !reflect.DeepEqual(got, s.m) {
			t.Errorf("%x decodes as %+v, %v; want %+v", want, got, err, s.m)
		}
		if _, err := Decode(want[:len(want)-1]); err == nil {
			t.Errorf("%x was accepted without its last octet", want)
		}
		names = append(names, MessageName(s.m))
	}
	if names = slices.Compact(names); !slices.Equal(names, MessageNames()) {
		t.Errorf("the samples cover %v, not %v", names, MessageNames())
	}
}

func TestUnknownAndRepeatedElementsAreSkipped(t *testing.T) {
	got, err := Decode(octets(t, "0d27 9000000010f2 00000001 95 3302aabb 7a0001cc 210121 210143 4000"))
	if want := (&FloorInform{fire, 1, "12"}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadMessagesNameTheFault(t *testing.T) {
	for pdu, want := range map[string]string{
		"0d":                                     "at least 2",
		"0741":                                   "discriminator 7",
		"1d03 01":                                "skip indicator",
		"0dff":                                   "type 0xff",
		"0d25 90000000a0f2 07":                   "group ID",
		"0d03 01 0500":                           "comprehension required",
		"0d03 01 3305aa":                         "needs 5 octets",
		"0d02 00":                                "user number",
		"0d13 9000000010f2 00000001 01 03138cef": "4 or 16",
		"0d02 0121 0000 00000000 00000000 0001 00": "group list",
	} {
		if _, err := Decode(octets(t, pdu)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", pdu, err, want)
		}
	}
	tooMany := slices.Repeat([]ident.GroupID{fire}, GroupsPerAccept+1)
	for _, m := range []Message{&CallRequest{}, &RegisterAccept{Number: "1x"}, &RegisterAccept{Number: "1", Groups: tooMany}, &FloorGrant{Grant{Press: press}}} {
		if b, err := Encode(m); err == nil {
			t.Errorf("%+v was encoded as %x", m, b)
		}
	}
}

func ExampleJSON() {
	b, _ := JSON(&FloorRevoke{Refusal{press, CauseTalkLimit}})
	fmt.Println(string(b))
	// Output: {"FloorRevoke":{"group":"09000000012","reference":7,"cause":"talk_limit"}}
}

func FuzzDecode(f *testing.F) {
	for _, s := range samples {
		f.Add(octets(f, s.hex))
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		m, err := Decode(pdu)
		if err != nil {
			return
		}
		again, err := Encode(m)
		if err != nil {
			t.Fatal(err)
		}
		if back, err := Decode(again); err != nil || !reflect.DeepEqual(back, m) {
			t.Fatalf("%+v came back as %+v, %v", m, back, err)
		}
		if text, err := JSON(m); err != nil || !json.Valid(text) {
			t.Fatalf("JSON %s, %v", text, err)
		}
	})
}
