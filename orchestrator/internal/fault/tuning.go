package fault

import (
	"fmt"
	"strings"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
)

// Cell is what a Judge needs to know of a cell.
type Cell struct {
	Name string
	Camp phy.Camp
}

// CellsOf lists a lab's cells.
func CellsOf(lab *plan.Lab) (all []Cell) {
	for _, e := range lab.ENBs {
		for _, c := range e.Cells {
			all = append(all, Cell{c.Name, phy.Camp{Carrier: c.Carrier, PCI: c.PCI}})
		}
	}
	return all
}

// tunings knows what each UE listens to. An eNB names a UE only by its cell and RNTI,
// so this is how a step can name the receiver of an RRC message.
type tunings struct {
	cells []Cell
	byUE  map[string]*tuning
}

type tuning struct {
	camp  phy.Camp
	rntis []lte.RNTI
}

// Follow takes each request that a node makes of its radio.
func (t *tunings) Follow(name string, req phy.Request) {
	switch req := req.(type) {
	case *phy.Camp:
		t.byUE[name] = &tuning{camp: *req}
	case *phy.Monitor:
		if u := t.byUE[name]; u != nil {
			u.rntis = append(u.rntis[:0], req.RNTIs...)
		}
	}
}

// peersOf returns the names that an eNB may have for a UE now.
func (t *tunings) peersOf(ue string) (peers []string) {
	if u := t.byUE[ue]; u != nil {
		for _, c := range t.cells {
			for i := 0; c.Camp == u.camp && i < len(u.rntis); i++ {
				peers = append(peers, fmt.Sprintf("%s/%#04x", c.Name, uint16(u.rntis[i])))
			}
		}
	}
	return peers
}

// Address completes an action that injects an RRC message for a UE, and leaves any other as it is.
func (j *Judge) Address(a plan.Action) plan.Action {
	if a.Inject != nil && a.Inject.UE != "" {
		in := *a.Inject
		in.Message.Peer = strings.Join(j.peersOf(in.UE), " ")
		a.Inject = &in
	}
	return a
}
