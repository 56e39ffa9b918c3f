package enb

import (
	"slices"

	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/rrc"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

// notice is a NAS message that is repeated on the TCCH.
type notice struct {
	nasType int
	pdu     []byte
	// left is how many repetitions remain, or negative for no end.
	left int
}

// noNASType stands for a message that has no NAS Type.
const noNASType = -1

// downlinkNAS sends a NAS message to the group, with the repetitions asked for. After
// a paging response it may come before the context, and then completes the connection.
func (g *group) downlinkNAS(m *t1ap.DownlinkNASTransport) {
	if !g.established {
		g.coreID, g.linked = m.PDST1APID, true
		for _, c := range g.cells {
			c.post(g.groupID, m.NASPDU)
		}
		return
	}
	n := notice{nasType: noNASType, pdu: m.NASPDU}
	if m.NASType != nil {
		n.nasType = *m.NASType
	}
	switch t := m.RetransmitType; {
	case t != nil && *t == t1ap.RetransmitTypePeriod:
		n.left = -1
	case t != nil && *t == t1ap.RetransmitTypeFixed && m.RetransmitCount != nil:
		n.left = *m.RetransmitCount
	}
	g.notify(n)
}

// notify sends a message, which replaces any earlier one of its NAS Type.
func (g *group) notify(n notice) {
	replace := func(list []notice) []notice {
		if list = slices.DeleteFunc(list, func(o notice) bool { return o.nasType == n.nasType }); n.left != 0 {
			return append(list, n)
		}
		return list
	}
	g.notices = replace(g.notices)
	for _, c := range g.onAir {
		c.notices = replace(c.notices)
		c.sendNAS(n.pdu, false)
	}
}

// tell sends a NAS message that came with another procedure, if there is one.
func (g *group) tell(pdu []byte) {
	for _, c := range g.onAir {
		if pdu != nil {
			c.sendNAS(pdu, false)
		}
	}
}

// downlinkNASExtension reaches a group with or without a context. Cells that do not
// carry its call open a TCCH for this one message.
func (s *station) downlinkNASExtension(m *t1ap.DownlinkNASTransportExtension) {
	id, ok := s.groupID(m.GroupID)
	if !ok {
		return
	}
	g := s.groups[id]
	if g != nil && g.established {
		g.notify(notice{nasType: m.NASType, pdu: m.NASPDU, left: 1})
	}
	for _, c := range s.cells {
		if g == nil || g.at(c) == nil {
			c.post(id, m.NASPDU)
		}
	}
}

// mostBulletins bounds the messages that wait in a cell for a TCCH of their own.
const mostBulletins = 256

// post pages a group with groupShortMsg-Indication, and sends the message after each page.
func (c *cell) post(group ident.GroupID, pdu []byte) {
	const lowest = 255
	s := c.station
	control, ok := controlChannel{}, c.bulletins < mostBulletins
	if ok {
		control, ok = c.openControl(string(group), lowest)
	}
	if !ok {
		s.warn("a message for group %s was not sent: cell %s has too many waiting", group, c.Name)
		return
	}
	c.bulletins++
	sent := 0
	end := s.env.NewTimer(func() {
		c.bulletins--
		control.mac.Remove()
	})
	send := s.env.NewTimer(func() {
		control.sendNAS(pdu, sent > 0)
		if sent++; sent == s.firstPages() {
			end.After(s.Timers.Of(timers.GroupMessageHold))
		}
	})
	c.announce(&announcement{
		record: rrc.GroupPagingRecord{
			TrunkingGroupID: rrc.Bits44(group.BCD()), GRnti: rrc.Bits16(control.mac.RNTI), CallPriority: lowest, GroupShortMsgIndication: new(rrc.TrueTrue),
		},
		paged: func(at lte.Subframe, _ bool) {
			control.mac.FirstPaged()
			send.At(at.Start() + tuneTime)
		},
	})
}
