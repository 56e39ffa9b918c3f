package link

import (
	"iter"
	"math/bits"
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/phy"
	"trunklab/internal/son"
)

// feedbackTime is how long a block waits for any report. One comes in every multiframe.
const feedbackTime = (2*son.Multiframe + son.Subframes) * time.Millisecond

// harq is the HARQ entity of one link, in both directions (9.2.3.1).
type harq struct {
	// used has a bit for each process that is not free, so that an idle link is quick to ask.
	used     uint16
	sequence uint8
	// theirs is the CQI that the peer reports, and backoff how many steps of MCS recent failures take off it.
	theirs  int
	backoff float64

	decoded [phy.MeshProcesses]uint8
	// ours is the CQI of the peer's latest burst. owed is set while it has not been told of a block.
	ours int
	owed bool

	processes [phy.MeshProcesses]process
}

type process struct {
	phy.MeshBlock
	sent   time.Duration
	failed bool
}

func (h *harq) flush() { h.processes, h.used = [phy.MeshProcesses]process{}, 0 }

func (h *harq) release(p *process) {
	h.used &^= 1 << p.Process
	*p = process{}
}

// free returns the first free process, or -1.
func (h *harq) free() int {
	if i := bits.TrailingZeros16(^h.used); i < len(h.processes) {
		return i
	}
	return -1
}

func (h *harq) busy() bool { return h.used != 0 }

// pending yields the processes that are not free.
func (h *harq) pending() iter.Seq[*process] {
	return func(yield func(*process) bool) {
		for rest := h.used; rest != 0 && yield(&h.processes[bits.TrailingZeros16(rest)]); rest &= rest - 1 {
		}
	}
}

// due returns the process that has waited longest for a retransmission, or nil.
func (h *harq) due(now time.Duration) (oldest *process) {
	for p := range h.pending() {
		if (p.failed || now >= p.sent+feedbackTime) && (oldest == nil || p.sent < oldest.sent) {
			oldest = p
		}
	}
	return oldest
}

func (h *harq) mcs() int { return max(MCS(h.theirs)-int(h.backoff), 0) }

func (h *harq) start(b phy.MeshBlock, peer int, now time.Duration, retransmissions int) phy.MeshBlock {
	h.sequence = h.sequence%255 + 1
	i := h.free()
	b.RNTI, b.Process, b.Sequence = son.CRNTI(peer), uint8(i), h.sequence
	if retransmissions > 0 {
		h.processes[i], h.used = process{MeshBlock: b, sent: now}, h.used|1<<i
	}
	return b
}

// again repeats a block in its first format. The last transmission frees the process.
func (h *harq) again(p *process, now time.Duration, room, retransmissions int) (phy.MeshBlock, bool) {
	if p.Blocks.Count > room {
		return phy.MeshBlock{}, false
	}
	p.Attempt, p.sent, p.failed = p.Attempt+1, now, false
	b := p.MeshBlock
	if int(p.Attempt) >= retransmissions {
		h.release(p)
	}
	return b, true
}

// receive reports whether a block is new and whole.
func (h *harq) receive(b *phy.MeshBlock) bool {
	h.owed = true
	if last := &h.decoded[b.Process%phy.MeshProcesses]; b.Data != nil && *last != b.Sequence {
		*last = b.Sequence
		return true
	}
	return false
}

// Measured takes the CQI of a burst of the peer's. Until it reports, the link is taken to be the same both ways.
func (l *Link) Measured(cqi int) {
	if l.harq.ours = cqi; l.harq.theirs == 0 {
		l.harq.theirs = max(cqi-2, 1)
	}
}

// CQI returns the worse direction's.
func (l *Link) CQI() int { return min(l.harq.ours, l.harq.theirs) }

// Owed reports whether the peer waits for a report.
func (l *Link) Owed() bool { return l.harq.owed }

// Report returns the feedback for the peer.
func (l *Link) Report() phy.Report {
	l.harq.owed = false
	return phy.Report{To: l.Peer, CQI: l.harq.ours, Decoded: l.harq.decoded}
}

// Reported takes the peer's feedback. An outer loop aims at one failure in ten.
func (l *Link) Reported(r *phy.Report) {
	const down, up, most = 0.9, 0.1, 12
	h := &l.harq
	h.theirs = max(r.CQI, 1)
	for p := range h.pending() {
		switch {
		case r.Decoded[p.Process] == p.Sequence:
			h.backoff = max(h.backoff-up, 0)
			h.release(p)
		case !p.failed:
			if p.failed = true; p.Attempt == 0 {
				h.backoff = min(h.backoff+down, most)
			}
		}
	}
	if l.Busy() {
		l.Pending()
	}
}

// Narrow drops the blocks that a narrower band cannot repeat. RLC recovers what it must.
func (l *Link) Narrow(prbs int) {
	for p := range l.harq.pending() {
		if p.Blocks.Count > prbs {
			l.harq.release(p)
		}
	}
}

// MCS returns the highest whose efficiency a CQI allows.
func MCS(cqi int) int { return mcsOfCQI[min(max(cqi, 0), lte.MaxCQI)] }

var mcsOfCQI = func() (table [lte.MaxCQI + 1]int) {
	const width = 10
	for cqi := range table {
		for mcs := range lte.MaxMCS + 1 {
			if float64(8*son.BlockBytes(mcs, width))/float64(son.Elements(width)) <= lte.CQIEfficiency(cqi) {
				table[cqi] = mcs
			}
		}
	}
	return table
}()

// Fit returns the narrowest block of an MCS that holds want bytes, or the widest
// that there is room for, and the block's size.
func Fit(mcs, want, room int) (b phy.MeshBlock, size int) {
	if room < son.LeastBlocks {
		return b, 0
	}
	b.MCS, b.Blocks.Count = mcs, son.LeastBlocks
	for b.Blocks.Count < room && son.BlockBytes(mcs, b.Blocks.Count) < want {
		b.Blocks.Count++
	}
	return b, son.BlockBytes(mcs, b.Blocks.Count)
}
