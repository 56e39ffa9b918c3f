package iq

import (
	"math"
	"slices"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/radio/internal/channel"
)

// numbered is a cell as a capture tells it from others. One that is only known over a
// front end has the radio of the UE that heard it.
type numbered struct {
	radio, index int
	carrier      lte.Carrier
	pci          int
}

func (m *Medium) numberOf(radio, index int, c lte.Cell) int {
	n := numbered{radio, index, c.Carrier, c.PCI}
	if !slices.Contains(m.cells, n) {
		m.cells = append(m.cells, n)
	}
	return slices.Index(m.cells, n)
}

// show passes a block of a modem to the tap. A UE's belongs to the nearest cell with its PCI.
func (m *Medium) show(radio, index int, b *phy.Block) {
	number, least := -1, math.Inf(1)
	for i, c := range m.cells {
		if index != channel.NoCell || c.carrier != b.Cell.Carrier || c.pci != b.Cell.PCI {
			continue
		}
		if loss := m.field.LossDB(radio, c.radio, c.carrier.MHz()); number < 0 || loss < least {
			number, least = i, loss
		}
	}
	if b.CellNumber = number; number < 0 {
		b.CellNumber = m.numberOf(radio, index, b.Cell)
	}
	m.opts.Tap(b)
}
