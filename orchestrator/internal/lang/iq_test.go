package lang

import (
	"fmt"
	"testing"
)

func TestIQCarriersAreTheSameOrApart(t *testing.T) {
	lab := func(fidelity string, earfcn int) string {
		return fmt.Sprintf(`lab "x" {};radio { fidelity = %q };pds "c" {}
			enb "w" {;cell "a" {;band = 59;bandwidth_mhz = 5;earfcn = 54300;};}
			enb "e" {;cell "a" {;band = 59;bandwidth_mhz = 3;earfcn = %d;};}`, fidelity, earfcn)
	}
	for _, earfcn := range []int{54300, 54336, 54264} {
		same(t, len(mustLoad(t, lab("iq", earfcn)).Plan.Radio.IQ.Cells), 2)
	}
	same(t, mustLoad(t, lab("block", 54335)).Plan.Radio.IQ == nil, true)
	_, err := loadText(lines(lab("iq", 54335)), nil)
	wantError(t, err, "The cell e.a on EARFCN 54335 overlaps w.a on 54300")
}
