package view

import "trunklab/internal/event"

// Baseband is the latest look at what a node receives as samples.
type Baseband struct {
	TimeUS int64 `json:"time_us"`
	// BlockUS is the time of the constellation, which stays until another block comes.
	BlockUS int64 `json:"block_us,omitempty"`
	event.Baseband
}

func (v *View) looked(n *member, e event.Baseband) {
	now := v.now.Microseconds()
	look := &Baseband{now, now, e}
	if e.Channel == "" {
		look.BlockUS = 0
		if old := n.baseband; old != nil {
			look.BlockUS, look.Channel, look.Modulation, look.Constellation, look.SINRdB = old.BlockUS, old.Channel, old.Modulation, old.Constellation, old.SINRdB
		}
	}
	n.baseband = look
}
