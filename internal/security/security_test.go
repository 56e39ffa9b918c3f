package security

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"strings"
	"testing"
)

func unhex(t *testing.T, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(s)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// testdata/sets.txt names the source of each set.
func TestPublishedSets(t *testing.T) {
	text, err := os.ReadFile("testdata/sets.txt")
	if err != nil {
		t.Fatal(err)
	}
	covered := map[string]bool{}
	for line := range strings.Lines(string(text)) {
		if line[0] == '#' || strings.TrimSpace(line) == "" {
			continue
		}
		var (
			function, name, set string
			key, data, want     []byte
			count               uint32
			bearer              uint8
			dir                 Direction
			bits                int
		)
		if _, err := fmt.Sscanf(line, "%s %s %s %x %x %x %d %d %x %x",
			&function, &name, &set, &key, &count, &bearer, &dir, &bits, &data, &want); err != nil {
			t.Fatal(err)
		}
		a, err := ParseAlgorithm(name)
		if err != nil {
			t.Fatal(err)
		}
		var mac [4]byte
		got := mac[:]
		switch {
		case function == "eea":
			NewCipher(a, Key(key)).XOR(count, bearer, dir, data)
			data[len(data)-1] &= 0xff << (8*len(data) - bits)
			got = data
		case a == ZUC && bits%8 != 0: // none of its published sets has whole octets
			mac = eia3(Key(key), count, bearer, dir, data, bits)
		default:
			mac = NewIntegrity(a, Key(key)).MAC(count, bearer, dir, data)
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%s %s, set %s: got %x, want %x", function, name, set, got, want)
		}
		covered[function+name] = true
	}
	if len(covered) != 6 {
		t.Errorf("the sets cover only %v", covered)
	}
}

func TestNullAlgorithms(t *testing.T) {
	data := []byte("in the clear")
	NewCipher(Null, Key{1}).XOR(1, 2, Uplink, data)
	if mac := NewIntegrity(Null, Key{1}).MAC(1, 2, Uplink, data); string(data) != "in the clear" || mac != [4]byte{} {
		t.Errorf("got %q with MAC %x", data, mac)
	}
}

func TestUnknownAlgorithmNamesTheValidOnes(t *testing.T) {
	if _, err := ParseAlgorithm("kasumi"); err == nil || !strings.Contains(err.Error(), `"snow3g"`) {
		t.Errorf("got %v", err)
	}
}
