package mesh

import (
	"cmp"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/son"
	"trunklab/internal/timers"
)

const (
	pcis = 504
	// leastCQI is that of the weakest network that is suitable: below it, too many SIB2s are lost.
	leastCQI = 2
)

// search is network search and deployment (6.2.2).
type search struct {
	*relay
	timer node.Timer
	// target is the subnet to merge into, or nil.
	target *phy.Channel
	// frequency is the place in the list.
	frequency  int
	candidates []candidate
	// notBefore holds back a join, and deadline is when to give up.
	notBefore, deadline time.Duration
}

// candidate is a node that could be joined through.
type candidate struct {
	phy.Channel
	mib *son.MasterInformationBlock
	sib *son.SystemInformationBlockType2
	// offset turns our subframe count into its network's time.
	offset lte.Subframe
	lossDB float64
	cqi    int
}

// startSearch looks for any network or, for as long as it takes that many nodes to move, for a target.
func (r *relay) startSearch(target *phy.Channel, nodes int) {
	now := r.env.Now()
	wait := r.Timers.Of(timers.MeshSearch) + r.upTo(r.Timers.Of(timers.MeshSearchSpread)) + time.Duration(nodes)*r.Timers.Of(timers.MeshMergeHop)
	s := &search{relay: r, target: target, deadline: now + wait}
	if r.failures > 0 {
		s.notBefore = now + r.upTo(multiframe<<min(r.failures+1, 5))
	}
	s.timer = r.env.NewTimer(s.dwelt)
	r.search, r.net = s, nil
	r.report()
	s.listen()
}

func (s *search) frequencies() []int {
	if s.target != nil {
		return []int{s.target.Frequency}
	}
	return s.Mesh.Frequencies
}

func (s *search) listen() {
	s.env.Radio(&phy.Tune{Channel: phy.Channel{Frequency: s.frequencies()[s.frequency]}, Any: true})
	s.timer.After(s.Timers.Of(timers.MeshDwell))
}

func (s *search) heard(h *phy.Heard) {
	mib := s.masterBlock(h.MIB)
	if mib == nil || h.CQI < leastCQI || s.target != nil && h.PCI != s.target.PCI {
		return
	}
	for _, b := range h.Blocks {
		if b.RNTI != son.SIRNTI || b.Data == nil {
			continue
		}
		sib, _ := s.usableSIB2(mib.CurrentNodeId, b.Data)
		if sib == nil {
			continue
		}
		// There is a network, so none is deployed. One that leaves may be about to join another.
		if s.deadline = max(s.deadline, s.env.Now()+s.Timers.Of(timers.MeshSearch)); sib.CurrentNodeLeaveIndication == son.FlagTrue {
			continue
		}
		s.candidates = append(s.candidates, candidate{
			Channel: h.Channel, mib: mib, sib: sib, lossDB: float64(mib.TxPower) - h.PowerDBm, cqi: h.CQI,
			offset: lte.Subframe(son.TimeOf(sib.SsfnCycle, int(mib.SystemFrameNumber))) - h.Subframe,
		})
	}
}

func (s *search) dwelt() {
	if s.frequency = (s.frequency + 1) % len(s.frequencies()); s.frequency > 0 {
		s.listen()
		return
	}
	switch now := s.env.Now(); {
	case s.closing:
	case len(s.candidates) > 0 && now >= s.notBefore:
		s.startJoin(s.choose())
	case len(s.candidates) > 0 || now < s.deadline:
		s.candidates = nil
		s.listen()
	case s.target != nil:
		s.env.Emit(event.MeshJoinFailed{Cause: "the subnet to merge with is not in range"})
		s.startSearch(nil, 0)
	default:
		s.deploy()
	}
}

// choose takes the best-heard node of the largest network. After a failure it takes
// any of that network, and after several any at all.
func (s *search) choose() candidate {
	list := s.candidates
	slices.SortStableFunc(list, func(a, b candidate) int {
		return cmp.Or(b.mib.TotalNodeNum-a.mib.TotalNodeNum, b.PCI-a.PCI, cmp.Compare(a.lossDB, b.lossDB))
	})
	const patience = 4
	n := len(list)
	if s.failures == 0 {
		n = 1
	} else if other := slices.IndexFunc(list, func(c candidate) bool { return c.PCI != list[0].PCI }); other > 0 && s.failures < patience {
		n = other
	}
	return list[s.env.Rand().IntN(n)]
}

// deploy starts a network, with a frame, a PCI and a clock of its own choice (6.2.2.2).
func (r *relay) deploy() {
	draw := r.env.Rand()
	channel := phy.Channel{Frequency: r.Mesh.Frequencies[0], PRBs: r.Mesh.PRBs, PCI: draw.IntN(pcis)}
	n := r.enter(channel, lte.Subframe(draw.Int64N(int64(son.TimeOf(1, 0)))))
	n.id, n.master = draw.IntN(son.Frames), r.Serial
	if r.Mesh.Secondary != 0 {
		n.secondary = &son.ScellInfo{PhysCellId: channel.PCI, ScellFreq: r.Mesh.Secondary}
		n.secondary.BandwidthInfo = son.ScellBandwidth(bandwidth(channel.PRBs))
	}
	r.env.Emit(event.MeshJoined{Deployed: true, Via: n.id, NodeID: n.id})
	n.connect()
}

func bandwidth(prbs int) (b son.Bandwidth) {
	b.SetNumber(prbs)
	return b
}
