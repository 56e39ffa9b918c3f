package mesh

import (
	"net/netip"
	"slices"

	"trunklab/components/mesh/internal/link"
	"trunklab/components/mesh/internal/route"
	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/son"
	"trunklab/internal/timers"
)

const (
	// segmentBytes is the most that one SIB1 carries, and sib1Overhead what it adds.
	segmentBytes = 200
	sib1Overhead = 7
	mostSegments = 64
)

// routing is the network layer's use of RRC (6.1.2.1).
type routing struct {
	table *route.Table
	// own is the node's latest record, made in multiframe made. outdated is set when its links have changed.
	own      route.Record
	made     int64
	outdated bool
	// segments are the SIB1s that wait to be sent.
	segments  []event.Message
	adverts   int
	multicast link.Multicast
	seen      route.Seen
	numbered  uint16
}

// linkCosts has, by CQI, about the time on the air that a packet takes. The worst links
// cost more than that, as they lose packets too, and the best no less than a hop's wait.
var linkCosts = [lte.MaxCQI + 1]uint8{40, 40, 14, 9, 6, 5, 4, 3, 3, 3, 2, 2, 2, 2, 2, 2}

// costs returns those of the links whose other end hears us too.
func (n *network) costs() (costs [son.Frames]uint8) {
	for id, p := range n.neighbours() {
		if p.told.serials[n.id] == n.Serial && p.told.metrics[n.id] == 1 {
			costs[id] = linkCosts[p.CQI()]
		}
	}
	return costs
}

// reviewLinks notes a link that has come or gone. A change of cost waits for the renewal.
func (n *network) reviewLinks() {
	for id, cost := range n.costs() {
		n.outdated = n.outdated || (cost == 0) != (n.own.Costs[id] == 0)
	}
}

// advertise cuts the network layer's news into SIB1s, once in a multiframe (6.2.1.3).
func (n *network) advertise(t son.Time) {
	// Only a change of the node's own links counts as more than a repetition.
	news := n.outdated
	renewal := int64(n.Timers.Of(timers.MeshRouteRenewal) / multiframe)
	if n.outdated || n.own.Serial == 0 || t.Multiframe() >= n.made+renewal {
		n.own = route.Record{ID: n.id, Serial: n.Serial, Stamp: uint16(t.Multiframe()), Costs: n.costs(), Addresses: []netip.Addr{n.Address}}
		for _, a := range n.Attached {
			n.own.Addresses = append(n.own.Addresses, a.Address)
		}
		n.made, n.outdated = t.Multiframe(), false
		n.table.SetMembers(n.serials)
		n.table.Learn(n.own)
	}
	if len(n.segments) > 0 {
		return
	}
	advert := n.table.Advertisement()
	size := max(min(segmentBytes, son.BlockBytes(n.broadcastMCS(), n.channel.PRBs)-sib1Overhead), (len(advert)+mostSegments-1)/mostSegments)
	for part := range slices.Chunk(advert, size) {
		m := &son.SystemInformationBlockType1{
			MessageSequenceNumber: n.adverts % 256, MessageSegmentNumber: len(n.segments),
			// Each segment ends with its sender's node ID (table 12).
			NodeRouteInformation: son.NodeRouteInformation{NodeRouteInfo: append(slices.Clip(part), byte(n.id))},
		}
		if size*(len(n.segments)+1) >= len(advert) {
			m.MessageSegmentType = son.SegmentTypeLastSegment
		}
		n.segments = append(n.segments, n.prepare(son.TCH, m, ""))
		n.segments[len(n.segments)-1].Repeat = !news
	}
	if advert != nil {
		n.adverts++
	}
}

// reassembly gathers one neighbour's segments. One that is missing loses the advertisement.
type reassembly struct {
	sequence, next int
	data           []byte
}

func (n *network) sib1Heard(p *peer, pdu []byte) {
	m, _ := n.decode(son.TCH, pdu).(*son.SystemInformationBlockType1)
	if m == nil {
		return
	}
	r, part := &p.advert, m.NodeRouteInformation.NodeRouteInfo
	if m.MessageSegmentNumber == 0 {
		*r = reassembly{sequence: m.MessageSequenceNumber, data: r.data[:0]}
	}
	if len(part) == 0 || int(part[len(part)-1]) != p.Peer || m.MessageSequenceNumber != r.sequence || m.MessageSegmentNumber != r.next {
		return
	}
	if r.next, r.data = r.next+1, append(r.data, part[:len(part)-1]...); m.MessageSegmentType != son.SegmentTypeLastSegment {
		return
	}
	records, err := route.Parse(r.data)
	if err != nil {
		n.badPDU("son", slices.Clone(r.data), err)
	}
	for _, record := range records {
		if record.ID != n.id {
			n.table.Learn(record)
		}
	}
}
