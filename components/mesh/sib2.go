package mesh

import (
	"bytes"
	"encoding/binary"
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/son"
	"trunklab/internal/timers"
)

// nobody stands for a frame without a dynamic holder, or a node whose rate is not given.
const nobody = -1

// account is what one SIB2 says.
type account struct {
	list
	metrics, rates [son.Frames]int
	// holders has the dynamic holder of each frame, among the sender and its neighbours.
	holders [son.Frames]int
	// held are the frames that have a holder.
	held, conflicts frameSet
	secondary       *son.ScellInfo
}

func readAccount(m *son.SystemInformationBlockType2) *account {
	a := &account{list: list{sequence: uint8(m.MessageSequenceNumber), master: serialOf(m.MainNodeAddress.NodeSN)}}
	for id, frame := range m.OccupiedRadioFrameList {
		a.rates[id], a.holders[id] = nobody, nobody
		if f := frame.FixedOccupiedPerRadioFrame; f != nil {
			if a.serials[id], a.metrics[id] = serialOf(f.NodeSN), f.Metric; f.Parameter != nil {
				a.rates[id] = f.Parameter.DataArrivalRate
			}
		}
		if d := frame.DynamicOccupiedPerRadioFrame; d != nil {
			a.holders[id] = d.NodeId
			a.held.put(id, true)
			a.conflicts.put(id, d.ConflictIndication == son.FlagTrue)
		}
	}
	if e := m.NonCriticalExtension; e != nil {
		if e.SupportMimoBitmap != nil && e.SupportScellBitmap != nil {
			a.mimo, a.aggregation = frameSet(binary.BigEndian.Uint32(e.SupportMimoBitmap)), frameSet(binary.BigEndian.Uint32(e.SupportScellBitmap))
		}
		if e.CcInfo != nil {
			a.secondary = e.CcInfo.ScellInfo
		}
	}
	return a
}

// usableSIB2 returns the SIB2 of the node with an ID and what it says, unless it claims our serial, or
// its list lacks that node or its master.
func (r *relay) usableSIB2(id int, pdu []byte) (*son.SystemInformationBlockType2, *account) {
	m, _ := r.decode(son.TCH, pdu).(*son.SystemInformationBlockType2)
	if m == nil || m.OccupiedRadioFrameList == nil || m.CurrentNodeId != id {
		return nil, nil
	}
	a, serial := readAccount(m), serialOf(m.CurrentNodeAddress.NodeSN)
	if serial == 0 || serial == r.Serial || a.serials[id] != serial || a.master == 0 || !slices.Contains(a.serials[:], a.master) {
		return nil, nil
	}
	return m, a
}

// sib2Heard is 6.2.5.1, and passes the message to each procedure that reads it.
func (n *network) sib2Heard(id int, pdu []byte) {
	if p := n.peers[id]; p != nil && bytes.Equal(p.pdu, pdu) {
		p.offline.After(n.Timers.Of(timers.TOffline))
		return
	}
	m, a := n.usableSIB2(id, pdu)
	if m == nil || id == n.id {
		return
	}
	serial := serialOf(m.CurrentNodeAddress.NodeSN)
	if n.listHeard(a); n.net != n || n.serials[id] != serial {
		return
	}
	if m.SubnetInfo.LeaveTime != nil {
		n.departureHeard(&m.SubnetInfo)
	} else if m.CurrentNodeLeaveIndication == son.FlagTrue {
		if n.metrics[id] = announced; n.peers[id] != nil {
			n.peerLost(id)
		}
		n.changed()
		return
	}
	p := n.peers[id]
	if p == nil || p.serial != serial {
		// It may still have a link from before we lost it.
		p = n.addPeer(id, serial)
		p.Reset()
	} else if n.guest != nil && n.guest.frame == id {
		n.endGuest()
	}
	if p.told == nil {
		n.table.TellAll()
	}
	p.told, p.pdu = a, pdu
	p.offline.After(n.Timers.Of(timers.TOffline))
	if e := m.NonCriticalExtension; e != nil && e.ParameterChangeInfo != nil {
		n.changeHeard(*e.ParameterChangeInfo)
	}
	n.changed()
	n.review()
}

// changed has SIB2 made afresh for the next fixed frame.
func (n *network) changed() {
	n.sib2Stale = true
	n.wake()
}

// sib2 returns the message for a fixed frame. One that says nothing new is a repeat.
func (n *network) sib2(t son.Time) event.Message {
	if !n.sib2Stale && t.Cycle() == n.sib2Cycle {
		n.sib2Sent.Repeat = true
		return n.sib2Sent
	}
	bitmap := func(s frameSet) []byte { return binary.BigEndian.AppendUint32(nil, uint32(s)) }
	m := &son.SystemInformationBlockType2{
		SsfnCycle: t.Cycle(), CurrentNodeId: n.id, MessageSequenceNumber: int(n.sequence), CurrentNodeLeaveIndication: flag(n.closing || n.target != nil),
		SubnetInfo:         son.SubnetInfo{PhysCellId: n.channel.PCI, SubnetFreq: n.channel.Frequency},
		CurrentNodeAddress: address(n.Serial), MainNodeAddress: address(n.master), OccupiedRadioFrameList: n.occupation(),
		NonCriticalExtension: &son.SystemInformationBlockType2V1IEs{
			SupportScellBitmap: bitmap(n.aggregation), SupportMimoBitmap: bitmap(n.mimo), ParameterChangeInfo: n.pending,
		},
	}
	if n.target != nil && !n.closing {
		m.SubnetInfo = son.SubnetInfo{PhysCellId: n.target.PCI, SubnetFreq: n.target.Frequency, LeaveTime: n.leaveTime.Active()}
	}
	if n.secondary != nil && n.Aggregation {
		m.NonCriticalExtension.CcInfo = &son.CcInfo{ScellInfo: n.secondary}
	}
	e := n.prepare(son.TCH, m, "")
	e.Repeat = bytes.Equal(e.Data, n.sib2Sent.Data) || !n.sib2Stale
	n.sib2Sent, n.sib2Stale, n.sib2Cycle = e, false, t.Cycle()
	return e
}

// occupation lists every fixed frame, and the dynamic ones of this node and its neighbours (6.2.4.2).
func (n *network) occupation() []son.OccupiedPerRadioFrame {
	all := make([]son.OccupiedPerRadioFrame, son.Frames)
	// One allocation holds all that the fixed frames point to.
	fixed := new([son.Frames]struct {
		son.FixedOccupiedPerRadioFrame
		serial [4]byte
	})
	hold := func(frame, id int) {
		if d := all[frame].DynamicOccupiedPerRadioFrame; d != nil {
			d.ConflictIndication = son.FlagTrue
		} else {
			all[frame].DynamicOccupiedPerRadioFrame = &son.DynamicOccupiedPerRadioFrame{NodeId: id}
		}
	}
	for frame, serial := range n.serials {
		if serial != 0 {
			f := &fixed[frame]
			f.Metric, f.NodeSN = n.metrics[frame], binary.BigEndian.AppendUint32(f.serial[:0], serial)
			all[frame].FixedOccupiedPerRadioFrame = &f.FixedOccupiedPerRadioFrame
		} else if n.dynamic.has(frame) || n.guest != nil && n.guest.frame == frame {
			hold(frame, n.id)
		}
	}
	all[n.id].FixedOccupiedPerRadioFrame.Parameter = &son.Parameter{DataArrivalRate: n.rate}
	for id, p := range n.neighbours() {
		all[id].FixedOccupiedPerRadioFrame.Parameter = &son.Parameter{DataArrivalRate: max(p.told.rates[id], 0)}
		for frame := range p.told.held.all() {
			if p.told.holders[frame] == id && n.serials[frame] == 0 {
				hold(frame, id)
			}
		}
	}
	return all
}
