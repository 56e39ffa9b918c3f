package son

import (
	"encoding/hex"
	"testing"
)

func TestSignallingHeader(t *testing.T) {
	sdu := Address(0x7fdead01, []byte{0x20})
	if got := hex.EncodeToString(sdu); got != "02007fdead01"+"ffffffffffffffffffff"+"20" {
		t.Errorf("got %s", got)
	}
	if to, message, ok := Addressee(sdu); !ok || to != 0x7fdead01 || len(message) != 1 {
		t.Errorf("got %x, %x, %v", to, message, ok)
	}
	if _, _, ok := Addressee(sdu[:signalHeader]); ok {
		t.Error("a header alone is taken")
	}
}

func TestOnlyTheLCIDsOfTable26AreTaken(t *testing.T) {
	for id := range byte(32) {
		if _, err := LCIDs.Parse(nil, []byte{id, 0}); (err == nil) != (id >= 1 && id <= 10 || id == 31) {
			t.Errorf("LCID %d: %v", id, err)
		}
	}
}
