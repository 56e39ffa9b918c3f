package uu

import (
	"reflect"
	"testing"

	"trunklab/internal/rrc"
)

func TestNeighbourTDRBsReadBack(t *testing.T) {
	tdrb := func(bearer, channel int) rrc.TDRBToAdd {
		return rrc.TDRBToAdd{TrunkingEPSBearerIdentity: bearer, TDRBConfig: rrc.TDRBConfig{GroupResourceExplicitConfig: DefaultTDRB(channel)}}
	}
	serving := []rrc.TDRBToAdd{tdrb(1, 0), tdrb(2, 1)}
	for i, neighbour := range [][]rrc.TDRBToAdd{serving, {tdrb(1, 0)}, {tdrb(1, 0), tdrb(2, 4), tdrb(3, 2)}} {
		list := NeighbourTDRBs(neighbour, serving)
		if got := TDRBsOfNeighbour(list, serving); !reflect.DeepEqual(got, neighbour) || (list == nil) != (i == 0) {
			t.Errorf("case %d: %+v reads back as %+v", i, list, got)
		}
	}
}

func TestResourceIndexGivesTheDefaultTTCH(t *testing.T) {
	c, err := TDRB(&rrc.TDRBConfig{GroupResourceIndex: new(2)}, true)
	if got := []int{int(c.Channel.LCID), c.PDCP.Identity, c.PDCP.SNBits, c.RLC.RxSNBits}; err != nil || !reflect.DeepEqual(got, []int{14, 14, 12, 10}) {
		t.Errorf("got %v, %v", got, err)
	}
}
