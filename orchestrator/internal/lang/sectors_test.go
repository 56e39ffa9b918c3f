package lang

import (
	"fmt"
	"strings"
	"testing"

	"trunklab/internal/plan"
)

func TestSectorsShareCarriers(t *testing.T) {
	for cells, want := range map[string]string{
		`cell "a" { azimuth = 0 };cell "b" { azimuth = 120 };cell "c" { azimuth = -120 }`:                            "46690 46690 46690",
		`cell "a" { azimuth = 0 };cell "b" { azimuth = 180 };cell "c" { azimuth = 360 };cell "d" { azimuth = -180 }`: "46690 46690 54300 54300",
		`cell "a" { azimuth = 0 };cell "b" {};cell "c" { azimuth = 180 }`:                                            "46690 54300 46690",
	} {
		var got []string
		for _, c := range mustLoad(t, `lab "x" {};pds "c" {};enb "n" {;`+cells+`;}`).Plan.ENBs[0].Cells {
			got = append(got, fmt.Sprint(c.Carrier.EARFCN))
		}
		same(t, strings.Join(got, " "), want)
	}
}

// In a hexagonal layout each sector touches six others, none of which need share its class.
func TestHexagonalLayoutHasNoClashModulo3(t *testing.T) {
	p := mustLoad(t, `lab "x" {};pds "c" {};enb "n" {;count = 25
		position = [1000 * (count.index % 5) + 500 * floor(count.index / 5), 866 * floor(count.index / 5)]
		cell "a" { azimuth = 90 };cell "b" {;azimuth = 210;beamwidth = 65;};cell "c" { azimuth = 330 };}`).Plan
	same(t, p.Radio.Antennas[0].Sectors, []plan.Sector{{Azimuth: 90, Beamwidth: 70}, {Azimuth: 210, Beamwidth: 65}, {Azimuth: 330, Beamwidth: 70}})
	for _, site := range []int{6, 7, 8, 11, 12, 13, 16, 17, 18} {
		for _, c := range p.ENBs[site].Cells {
			for _, n := range c.Neighbours[:6] {
				if n.PCI%3 == c.PCI%3 {
					t.Errorf("%s has PCI %d, and its neighbour %#x has %d", c.Name, c.PCI, n.ID, n.PCI)
				}
			}
		}
	}
}
