package mesh

import (
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/son"
)

// alone is a node that has deployed a network, and what its receiver is tuned to.
type alone struct {
	*nodetest.Env
	relay *relay
	tuned phy.Channel
}

func deployed(t testing.TB) *alone {
	t.Helper()
	a := &alone{Env: nodetest.New()}
	a.OnRadio = func(r phy.Request) {
		if tune, ok := r.(*phy.Tune); ok {
			a.tuned = tune.Channel
		}
	}
	a.relay = New(plan.MeshNode{Serial: 1, Address: plan.MeshNetwork().Addr(), Mesh: plan.Mesh{Frequencies: []int{14300}, PRBs: 50, MaxNodes: 8}}).(*relay)
	a.relay.Start(a)
	if a.Run(4 * time.Second); !a.relay.connected() {
		t.Fatal("it has not deployed a network")
	}
	return a
}

func TestForeignSubnetIsReadForTBgRead(t *testing.T) {
	a := deployed(t)
	own, other := a.tuned, a.tuned
	other.PCI = a.relay.net.otherPCI()
	a.relay.Handle(&phy.Heard{Channel: other, CQI: 9})
	if a.Run(649 * time.Millisecond); a.tuned != other {
		t.Errorf("while it reads, it is on %+v", a.tuned)
	}
	if a.Run(2 * time.Millisecond); a.tuned != own {
		t.Errorf("after T_BgRead it is on %+v", a.tuned)
	}
}

func TestWhichSubnetGivesWay(t *testing.T) {
	for name, c := range map[string]struct {
		nodes, pci, frequency, cqi, sonID int
		macI                              son.Bits10
		leaves                            bool
	}{
		"to a larger one, whatever its PCI":     {nodes: 2, pci: -1, frequency: -1, cqi: 9, leaves: true},
		"to a higher PCI, whatever its channel": {nodes: 1, pci: 1, frequency: -1, cqi: 9, leaves: true},
		"not to a lower PCI":                    {nodes: 1, pci: -1, frequency: 1, cqi: 9},
		"to a higher frequency":                 {nodes: 1, frequency: 1, cqi: 9, leaves: true},
		"not to a lower frequency":              {nodes: 1, frequency: -1, cqi: 9},
		"not to another sonId":                  {nodes: 2, pci: 1, cqi: 9, sonID: 1},
		"not to another macI":                   {nodes: 2, pci: 1, cqi: 9, macI: 1},
		"not to one that is full":               {nodes: 8, pci: 1, cqi: 9},
		"not to one that is too faint":          {nodes: 2, pci: 1, cqi: 1},
	} {
		a := deployed(t)
		other := phy.Channel{Frequency: a.tuned.Frequency + c.frequency, PCI: a.tuned.PCI + c.pci, PRBs: 50}
		mib, err := son.Encode(&son.MasterInformationBlock{TotalNodeNum: c.nodes, SonId: c.sonID, MACI: a.relay.macI ^ c.macI})
		if err != nil {
			t.Fatal(err)
		}
		a.relay.Handle(&phy.Heard{Channel: other, CQI: c.cqi, Payload: phy.Payload{MIB: mib}})
		if left := len(nodetest.Events[event.MeshLeft](a.Env)) > 0; left != c.leaves {
			t.Errorf("%s: left is %v", name, left)
		}
	}
}

func TestMACICoversTheWholeKeyAndThePattern(t *testing.T) {
	seen := map[son.Bits10]bool{}
	for _, m := range []plan.Mesh{{}, {Key: [32]byte{0: 1}}, {Key: [32]byte{31: 1}}, {Pattern: [8]byte{7: 1}}} {
		seen[macI(&m)] = true
	}
	if len(seen) != 4 {
		t.Errorf("four configurations give %v", seen)
	}
}
