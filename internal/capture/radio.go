package capture

import (
	"fmt"
	"slices"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
)

// cell is the interfaces of one cell, and who holds its RNTIs.
type cell struct {
	uu, contents int
	holders      map[lte.RNTI]*holder
	// command is its latest RRC SecurityModeCommand.
	command *rrc.SecurityModeCommand
}

// holder is a connection or a group. Wireshark keeps RLC and security state by
// UE id, so each has its own, even if an RNTI is reused or in use in two cells.
type holder struct {
	id      uint16
	rnti    lte.RNTI
	formats [mac.LastDedicated + 1]rlcFormat
	// first is when its last uplink block was first sent, and shared is set if two were then.
	first  lte.Subframe
	shared bool
	connection
	group
}

// Radio records a transport block. The caller passes the present time rather
// than the block's, so that the file stays in order.
func (w *Writer) Radio(now time.Duration, b *phy.Block) {
	if b.Mesh != nil {
		w.mesh(now, b)
		return
	}
	c := w.cell(b)
	switch {
	case b.MIB || b.Kind == phy.SystemInformation:
		w.macFrame(now, c.uu, b, 0, b.Data, false)
	case b.Kind == phy.Paging:
		w.paging(now, c, b)
	case b.Kind == phy.RandomAccess:
		w.macFrame(now, c.uu, b, 0, b.Data, false)
		c.reassign(b.Data)
	case b.Kind == phy.TrunkingPaging:
		w.trunkingPaging(now, c, b)
	case b.Kind == phy.Group:
		w.group(now, c, b)
	default:
		w.unicast(now, c, b)
	}
}

func (w *Writer) cell(b *phy.Block) *cell {
	c := w.cells[b.CellNumber]
	if c == nil {
		about := fmt.Sprintf("cell %d: PCI %d, band %d, EARFCN %d, %d PRB, TDD configuration %d",
			b.CellNumber, b.Cell.PCI, b.Cell.Carrier.Band, b.Cell.Carrier.EARFCN, b.Cell.PRBs, b.Cell.TDD)
		c = &cell{holders: map[lte.RNTI]*holder{}}
		c.uu = w.addInterface(Uu, Uu+", "+about, linkExportedPDU)
		c.contents = w.addInterface(UuContents, UuContents+", "+about, linkExportedPDU)
		w.cells[b.CellNumber] = c
	}
	return c
}

func (w *Writer) holder(c *cell, rnti lte.RNTI) *holder {
	h := c.holders[rnti]
	if h == nil {
		w.lastUE = w.lastUE%0xffff + 1
		h = &holder{id: w.lastUE, rnti: rnti}
		c.holders[rnti] = h
	}
	return h
}

// reassign forgets who held the RNTIs that a random-access response hands out.
func (c *cell) reassign(pdu []byte) {
	var rar mac.RARPDU
	if rar.Decode(pdu) == nil {
		for _, r := range rar.Responses {
			delete(c.holders, lte.RNTI(r.RNTI))
		}
	}
}

// parse returns the elements of a block. Of an invalid one it returns none: the
// block is recorded as it is, and Wireshark says what it makes of it.
func (w *Writer) parse(t *mac.Table, b *phy.Block) []mac.Element {
	w.elements, _ = t.Parse(w.elements[:0], b.Data)
	return w.elements
}

func (w *Writer) unicast(now time.Duration, c *cell, b *phy.Block) {
	table, rnti := mac.DLSCH, b.RNTI
	if b.Uplink {
		table = mac.ULSCH
	}
	elements := w.parse(table, b)
	for _, e := range elements {
		if b.Uplink && e.LCID == mac.LCIDCRNTI { // Message 3 of a UE that is already connected.
			rnti = lte.RNTI(e.RNTI())
		}
	}
	h := w.holder(c, rnti)
	w.followSecurity(now, c, h, b, elements)
	trunking := slices.ContainsFunc(elements, isTrunkingControl)
	w.macFrame(now, c.uu, b, h.id, b.Data, h.collided(b) || trunking)
	if b.HARQ.Attempt > 0 {
		return
	}
	if trunking {
		w.macFrame(now, c.contents, b, h.id, w.standardPart(len(b.Data), elements), false)
	}
	// Wireshark follows LCIDs 1 and 2 into RLC by itself, and the others only if
	// its user has listed them.
	const firstDRB = 3
	for _, e := range elements {
		if firstDRB <= e.LCID && e.LCID <= mac.LastDedicated {
			h.formats[e.LCID] = h.formats[e.LCID].after(e.Data)
			w.rlcFrame(now, c.contents, rlcChannel{
				ue: h.id, format: h.formats[e.LCID], id: e.LCID - firstDRB + 1, uplink: b.Uplink, kind: rlcDRB,
			}, e.Data)
		}
	}
}

// collided reports whether b repeats one of several messages 3 that were sent on
// one grant. Wireshark keeps one original, and takes the others for errors.
func (h *holder) collided(b *phy.Block) bool {
	if b.Uplink && b.HARQ.Attempt == 0 {
		h.first, h.shared = b.Subframe, b.Subframe == h.first && b.Subframe > 0
	}
	return b.Uplink && b.HARQ.Attempt > 0 && h.shared
}

// isTrunkingControl picks out the uplink elements whose LCIDs 3GPP has since
// given other meanings.
func isTrunkingControl(e mac.Element) bool {
	return mac.LCIDGRNTI <= e.LCID && e.LCID <= mac.LCIDGRNTIR2
}

// standardPart rebuilds an uplink PDU with padding in place of its trunking elements.
func (w *Writer) standardPart(size int, elements []mac.Element) []byte {
	w.builder.Reset(size)
	for _, e := range elements {
		if mac.ULSCH.IsChannel(e.LCID) {
			w.builder.AddSDU(e.LCID, e.Data)
		} else if !isTrunkingControl(e) {
			w.builder.AddControl(e.Control())
		}
	}
	return w.builder.Finish()
}
