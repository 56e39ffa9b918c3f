package node

import (
	"net/netip"
	"time"

	"trunklab/internal/ident"
	"trunklab/internal/timers"
)

// Reset makes an eNB or a PDS start T1AP's reset: for one group's connections,
// or, without a group, for the whole interface.
type Reset struct{ Group ident.GroupID }

// Configure changes an eNB's or a PDS's name, or more of an eNB's settings, and has
// it tell its peers. A zero field changes nothing.
type Configure struct {
	Name       string
	TAC        uint16
	Inactivity time.Duration
	// Timers replace those of the same names.
	Timers timers.Set
}

// Unlisten closes a UDP port that Listen opened. Listen on a multicast address
// joins that group, and Unlisten leaves it.
type Unlisten struct{ Local netip.AddrPort }

func (Reset) command()     {}
func (Configure) command() {}
func (Unlisten) output()   {}
