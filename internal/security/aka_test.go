package security

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"trunklab/internal/testtool"
)

// The first five sets of TS 35.207, which TS 35.208, 4.3 repeats.
// Inputs are K, RAND, SQN, AMF and OP; outputs are OPc, f1, f1*, f2, f5, f3, f4 and f5*.
var milenageSets = [][2]string{{
	"465b5ce8b199b49faa5f0a2ee238a6bc 23553cbe9637a89d218ae64dae47bf35 ff9bb4d0b607 b9b9 cdc202d5123e20f62b6d676ac72cb318",
	"cd63cb71954a9f4e48a5994e37a02baf 4a9ffac354dfafb3 01cfaf9ec4e871e9 a54211d5e3ba50bf aa689c648370 " +
		"b40ba9a3c58b2a05bbf0d987b21bf8cb f769bcd751044604127672711c6d3441 451e8beca43b",
}, {
	"0396eb317b6d1c36f19c1c84cd6ffd16 c00d603103dcee52c4478119494202e8 fd8eef40df7d af17 ff53bade17df5d4e793073ce9d7579fa",
	"53c15671c60a4b731c55b4a441c0bde2 5df5b31807e258b0 a8c016e51ef4a343 d3a628ed988620f0 c47783995f72 " +
		"58c433ff7a7082acd424220f2b67c556 21a8c1f929702adb3e738488b9f5c5da 30f1197061c1",
}, {
	"fec86ba6eb707ed08905757b1bb44b8f 9f7c8d021accf4db213ccff0c7f71a6a 9d0277595ffc 725c dbc59adcb6f9a0ef735477b7fadf8374",
	"1006020f0a478bf6b699f15c062e42b3 9cabc3e99baf7281 95814ba2b3044324 8011c48c0c214ed2 33484dc2136b " +
		"5dbdbb2954e8f3cde665b046179a5098 59a92d3b476a0443487055cf88b2307b deacdd848cc6",
}, {
	"9e5944aea94b81165c82fbf9f32db751 ce83dbc54ac0274a157c17f80d017bd6 0b604a81eca8 9e09 223014c5806694c007ca1eeef57f004f",
	"a64a507ae1a2a98bb88eb4210135dc87 74a58220cba84c49 ac2cc74a96871837 f365cd683cd92e96 f0b9c08ad02e " +
		"e203edb3971574f5a94b0d61b816345d 0c4524adeac041c4dd830d20854fc46b 6085a86c6f63",
}, {
	"4ab1deb05ca6ceb051fc98e77d026a84 74b0cd6031a1c8339b2b6ce2b8c4a186 e880a1b580b6 9f07 2d16c5cd1fdf6b22383584e3bef2a8d8",
	"dcf07cbd51855290b92a07a9891e523e 49e785dd12626ef2 9e85790336bb3fa2 5860fc1bce351e7e 31e11a609118 " +
		"7657766b373d1c2138f307e3de9242f9 1c42e960d89b8fa99f2744e0708ccb53 fe2555e54aa9",
}}

func TestMilenagePublishedSets(t *testing.T) {
	for i, set := range milenageSets {
		var k, challenge, op []byte
		var sqn uint64
		var amf uint16
		if _, err := fmt.Sscanf(set[0], "%x %x %x %x %x", &k, &challenge, &sqn, &amf, &op); err != nil {
			t.Fatal(err)
		}
		opc, r := OPc(Key(k), Key(op)), [16]byte(challenge)
		m := NewMilenage(Key(k), opc)
		macA, macS := m.F1(r, sqn, amf)
		res, ck, ik, ak := m.F2345(r)
		if got := fmt.Sprintf("%x %x %x %x %012x %x %x %012x", opc, macA, macS, res, ak, ck, ik, m.F5Star(r)); got != set[1] {
			t.Errorf("set %d:\ngot  %s\nwant %s", i+1, got, set[1])
		}
	}
}

func TestAKAAgreesWithOsmoAucGen(t *testing.T) {
	tool := testtool.Require(t, "osmo-auc-gen")
	r := rand.New(rand.NewPCG(2, 2))
	for range 25 {
		s := Subscriber{K: Key(randomBytes(r, 16)), OPc: Key(randomBytes(r, 16)), SQN: r.Uint64N(1 << 46)}
		v := s.Vector([16]byte(randomBytes(r, 16)), home)
		expect := func(option string, lines ...string) {
			args := fmt.Sprintf("-3 -a milenage -f 8000 -k %x -o %x -r %x %s", s.K, s.OPc, v.RAND, option)
			out, err := exec.CommandContext(t.Context(), tool, strings.Fields(args)...).CombinedOutput()
			for _, line := range lines {
				if err != nil || !strings.Contains(string(out), "\n"+line+"\n") {
					t.Fatalf("osmo-auc-gen %s lacks %q (%v):\n%s", args, line, err, out)
				}
			}
		}
		_, ck, ik, _ := NewMilenage(s.K, s.OPc).F2345(v.RAND)
		expect(fmt.Sprint("-s ", s.SQN), fmt.Sprintf("AUTN:\t%x", v.AUTN), fmt.Sprintf("RES:\t%x", v.XRES),
			fmt.Sprintf("CK:\t%x", ck), fmt.Sprintf("IK:\t%x", ik))

		ahead := USIM{s.K, s.OPc, s.SQN + r.Uint64N(1<<20)}
		_, _, err := ahead.Authenticate(v.RAND, v.AUTN, home)
		var stale *SyncError
		if !errors.As(err, &stale) {
			t.Fatalf("a stale vector gives %v", err)
		}
		expect(fmt.Sprintf("-A %x", stale.AUTS), fmt.Sprint("SQN.MS:\t", ahead.SQN))
	}
}

func TestAKARefusalsAndResynchronisation(t *testing.T) {
	network, usim := Subscriber{K: Key{1}, OPc: Key{2}}, USIM{K: Key{1}, OPc: Key{2}}
	accept := func(v Vector) {
		t.Helper()
		res, kasme, err := usim.Authenticate(v.RAND, v.AUTN, home)
		if err != nil || !v.Accepts(res[:]) || v.Accepts(res[:4]) || kasme != v.KASME {
			t.Fatalf("got RES %x and KASME %x (%v) for %+v", res, kasme, err, v)
		}
	}
	v := network.Vector([16]byte{3}, home)
	if _, _, err := (&USIM{K: Key{9}, OPc: usim.OPc}).Authenticate(v.RAND, v.AUTN, home); !errors.Is(err, ErrMAC) {
		t.Errorf("another key gives %v", err)
	}
	umts := v.AUTN
	mac, _ := NewMilenage(usim.K, usim.OPc).F1(v.RAND, network.SQN, 0)
	umts[6] = 0
	copy(umts[8:], mac[:])
	if _, _, err := usim.Authenticate(v.RAND, umts, home); !errors.Is(err, ErrNotEPS) {
		t.Errorf("a UMTS vector gives %v", err)
	}
	accept(v)

	network.SQN = 0 // a restarted core
	v = network.Vector([16]byte{4}, home)
	_, _, err := usim.Authenticate(v.RAND, v.AUTN, home)
	var stale *SyncError
	if !errors.As(err, &stale) {
		t.Fatalf("a used sequence number gives %v", err)
	}
	if err := network.Resynchronise([16]byte{5}, stale.AUTS); !errors.Is(err, ErrMAC) {
		t.Errorf("the AUTS of another challenge gives %v", err)
	}
	if err := network.Resynchronise(v.RAND, stale.AUTS); err != nil {
		t.Fatal(err)
	}
	accept(network.Vector([16]byte{6}, home))
}
