package ue

import (
	"slices"

	"trunklab/internal/bearer"
	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// bulletin is a TCCH without a call, which groupShortMsg-Indication announces. The UE
// hears it beside any call that it is in.
type bulletin struct {
	rnti    lte.RNTI
	bearers *uu.Bearers
	timer   node.Timer
}

func (a *access) bulletinPaged(id ident.GroupID, rnti lte.RNTI) {
	if !a.upper.Member(id) || slices.ContainsFunc(a.bulletins, func(b *bulletin) bool { return b.rnti == rnti }) {
		return
	}
	b := &bulletin{rnti: rnti}
	b.bearers = uu.NewBearers(a.env, bearer.Handler{Deliver: func(_ *bearer.Bearer, sdu []byte) {
		if m, ok := uu.Decode(a.env, rrc.TCCH, sdu).(*rrc.DLTrunkingInformationTransfer); ok {
			a.upper.GroupNAS(id, m.IEs().DedicatedInfoNAS)
		}
	}}, func() {})
	if b.bearers.Open(bearer.TCCH(true), nil) != nil {
		return
	}
	b.timer = a.env.NewTimer(func() {
		b.bearers.Close()
		a.bulletins = slices.DeleteFunc(a.bulletins, func(o *bulletin) bool { return o == b })
		a.listen()
	})
	b.timer.After(a.Timers.Of(timers.Bulletin))
	a.bulletins = append(a.bulletins, b)
	a.listen()
}

func (a *access) bulletinBlock(block *phy.Assignment) {
	if i := slices.IndexFunc(a.bulletins, func(b *bulletin) bool { return b.rnti == block.RNTI }); i >= 0 {
		a.bulletins[i].bearers.Demultiplex(mac.Group, block.Data)
	}
}

func (a *access) endBulletins() {
	for _, b := range a.bulletins {
		b.timer.Stop()
		b.bearers.Close()
	}
	a.bulletins = nil
}
