package mesh

import (
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/phy"
	"trunklab/internal/son"
)

// welcome returns the SIB2 of a second node that is on a newer list than the first one's.
func welcome(t testing.TB, a *alone, id int, serial uint32) []byte {
	t.Helper()
	n := a.relay.net
	frames := n.occupation()
	frames[id].FixedOccupiedPerRadioFrame = &son.FixedOccupiedPerRadioFrame{NodeSN: address(serial).NodeSN, Parameter: &son.Parameter{DataArrivalRate: 9}}
	frames[n.id].FixedOccupiedPerRadioFrame.Metric = 1
	change := &son.ParameterChangeInfo{ActiveTime: (n.now() + 500).Active(), FreqInfo: new(14400), BandwidthInfo: new(bandwidth(6))}
	pdu, err := son.Encode(&son.SystemInformationBlockType2{
		CurrentNodeId: id, MessageSequenceNumber: 1, CurrentNodeAddress: address(serial), MainNodeAddress: address(1), OccupiedRadioFrameList: frames,
		NonCriticalExtension: &son.SystemInformationBlockType2V1IEs{
			SupportScellBitmap: make([]byte, 4), SupportMimoBitmap: make([]byte, 4), ParameterChangeInfo: change,
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return pdu
}

// FuzzNeighbour has a neighbour say anything, in two SIB2s and in signalling. Once it
// has fallen silent, the node must come to lead a network of its own again.
func FuzzNeighbour(f *testing.F) {
	first := deployed(f)
	id := (first.relay.net.id + 1) % son.Frames
	request, _ := son.Encode(new(son.SonRRCConnectionRequest).With(&son.SonRRCConnectionRequestIEs{
		PreOccupiedRF: (id + 1) % son.Frames, AccessingNodeAddress: address(3), AccessedNodeAddress: address(2),
	}))
	for _, serial := range []uint32{2, 1, 0} {
		f.Add(welcome(f, first, id, serial), welcome(f, first, id, serial), request)
	}
	f.Fuzz(func(t *testing.T, sib, next, signal []byte) {
		a := deployed(t)
		a.OnRadio = func(phy.Request) {}
		for _, pdu := range [][]byte{sib, next} {
			if a.relay.connected() && len(pdu) > 0 {
				a.relay.net.sib2Heard(id, pdu)
			}
			if a.relay.connected() {
				a.relay.net.signalled(son.Address(1, signal))
			}
			a.Run(200 * time.Millisecond)
		}
		a.Run(70 * time.Second)
		states := nodetest.Events[event.MeshState](a.Env)
		if s := states[len(states)-1]; !s.Master || s.SubnetSize != 1 {
			t.Errorf("it ends as %+v", s)
		}
	})
}
