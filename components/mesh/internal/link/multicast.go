package link

import (
	"trunklab/internal/bearer"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/son"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// Multicast is the sending end of DRB7. Each Link has a receiving end.
type Multicast struct{ *uu.Bearers }

// NewMulticast returns the bearer. It calls pending when there may be something to send.
func NewMulticast(env node.Env, keys *uu.Keys, t timers.Set, pending func()) Multicast {
	m := Multicast{uu.NewBearers(env, bearer.Handler{}, pending)}
	open(env, m.Bearers, config(son.DRB7, false, t), keys)
	return m
}

// Next returns the next block, if one fits that many resource blocks. It is sent once, without HARQ.
func (m Multicast) Next(b *mac.Builder, mcs, room int) (phy.MeshBlock, bool) {
	block, size := Fit(mcs, m.Pending(), room)
	if m.Pending() == 0 || size < leastBytes {
		return block, false
	}
	b.Reset(size)
	if m.Fill(b); b.Empty() {
		return block, false
	}
	block.RNTI, block.Data = son.BroadcastRNTI, b.Finish()
	return block, true
}
