package node

// Retune has a mesh node change its whole network's parameters. A zero field changes nothing.
type Retune struct {
	// Frequency and Secondary are ten times those in MHz.
	Frequency, Secondary int
	PRBs                 int
}

func (Retune) command() {}

// SCTPOverUDP is the port of RFC 6951, on which SCTP crosses a mesh.
const SCTPOverUDP = 9899
