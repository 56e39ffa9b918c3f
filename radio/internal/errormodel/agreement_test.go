package errormodel

import (
	"fmt"
	"testing"

	"trunklab/internal/lte"
	"trunklab/radio/internal/errormodel/linktest"
)

// agrees checks that the physical layer crosses 10 % errors within 1 dB of where the model does.
func agrees(t *testing.T, name string, link linktest.Link, failure func(db float64) float64, attempts int) {
	t.Helper()
	db := -20.0
	for failure(db) > 0.1 {
		db += 0.01
	}
	var below, above int
	for range attempts {
		if !link(db - 1) {
			below++
		}
		if !link(db + 1) {
			above++
		}
	}
	if 10*below <= attempts || 10*above >= attempts {
		t.Errorf("%s: of %d attempts, %d fail 1 dB below %.1f dB, and %d fail 1 dB above: run make curves", name, attempts, below, db, above)
	}
}

// The sizes are those of real transport blocks, and none is among those measured.
func TestBlocksAgreeWithThePhysicalLayer(t *testing.T) {
	for _, test := range []struct {
		uplink                     bool
		prbs, mcs, retransmissions int
	}{
		{false, 2, 0, 0}, {false, 3, 7, 0}, {false, 6, 13, 0}, {false, 4, 19, 0}, {false, 20, 26, 0}, {false, 5, 15, 1},
		{true, 2, 2, 0}, {true, 4, 9, 0}, {true, 16, 20, 0}, {true, 5, 14, 1},
	} {
		modulation, index := lte.DownlinkMCS(test.mcs)
		if test.uplink {
			modulation, index = lte.UplinkMCS(test.mcs)
		}
		b := linktest.Block{
			Uplink: test.uplink, PRBs: test.prbs, Modulation: modulation,
			Bytes: lte.TBS(index, test.prbs) / 8, Retransmissions: test.retransmissions,
		}
		f := Transport(b.Bytes, b.Elements(), modulation)
		if test.uplink {
			f = UplinkTransport(b.Bytes, test.prbs, modulation)
		}
		agrees(t, fmt.Sprintf("%+v", test), b.Link(), func(db float64) (p float64) {
			var s Soft
			for range test.retransmissions + 1 {
				p = s.Add([]byte{1}, f, f.Curve(), Ratio(db))
			}
			return p
		}, 40)
	}
}

func TestControlChannelsAgreeWithThePhysicalLayer(t *testing.T) {
	for level := 1; level <= 8; level *= 2 {
		agrees(t, fmt.Sprint("PDCCH ", level), linktest.PDCCH(level), PDCCH(level).Failure, 80)
	}
	agrees(t, "PBCH", linktest.PBCH(), PBCH.Failure, 80)
	agrees(t, "PUCCH", linktest.PUCCH(), PUCCH.Failure, 100)
	agrees(t, "PRACH", linktest.PRACH(), PRACH.Failure, 80)
	agrees(t, "PHICH", linktest.PHICH(), func(db float64) float64 { return PHICHError(Ratio(db)) }, 1000)
}
