package node

import (
	"net/netip"

	"trunklab/internal/ident"
)

// Reset makes an eNB or a PDS start T1AP's reset: for one group's connections,
// or, without a group, for the whole interface.
type Reset struct{ Group ident.GroupID }

// Configure changes an eNB's or a PDS's name, or an eNB's tracking area, and has
// it tell its peers. A zero field changes nothing.
type Configure struct {
	Name string
	TAC  uint16
}

// Unlisten closes a UDP port that Listen opened. Listen on a multicast address
// joins that group, and Unlisten leaves it.
type Unlisten struct{ Local netip.AddrPort }

func (Reset) command()     {}
func (Configure) command() {}
func (Unlisten) output()   {}
