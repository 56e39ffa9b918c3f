package core

import (
	"reflect"

	"trunklab/internal/t1ap"
)

// relay passes a neighbour procedure's message to each eNB of a list, and
// ignores those that it does not know. Messages from one eNB keep their order.
func (c *Core) relay(from *site, targets []t1ap.GlobalENBID, m t1ap.Message) {
	for _, s := range c.sites {
		for _, id := range targets {
			if s.number == id.Number() && reflect.DeepEqual(s.id, id) {
				c.sendT1(s.remote, s.streamFor(uint64(from.number)), m)
				break
			}
		}
	}
}

// siteOfCell returns the eNB that has a cell, or nil (TS 36.413, 9.2.1.37).
func (c *Core) siteOfCell(cell uint32) *site {
	for _, s := range c.sites {
		if s.id.ENBID.MacroENBID != nil && s.number == cell>>8 || s.id.ENBID.HomeENBID != nil && s.number == cell {
			return s
		}
	}
	return nil
}
