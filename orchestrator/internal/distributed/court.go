package distributed

import (
	"context"
	"slices"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fault"
)

// The medium has the lab's message faults, so that a count holds across processes. It tells
// every host which messages are wanted. A host that is about to send one asks, in the middle
// of its step, and waits for the verdict.

func (m *medium) addFault(n *member, f plan.Fault) {
	m.emit(n.number, m.judge.Add(m.queue.Now(), f))
	m.publishWanted()
}

// publishWanted reaches each host with whatever it is sent next.
func (m *medium) publishWanted() {
	for _, l := range m.links {
		if wanted := m.judge.Wanted(); l.stream != nil && !slices.Equal(l.wanted, wanted) {
			l.wanted = wanted
			m.fail(l.stream.put(item{Body: wanted}))
		}
	}
}

func (m *medium) answer(l *link, q fault.Question) {
	verdict := m.judge.Rule(q)
	m.publishWanted()
	// A host that cannot be written to has ended, as its reader will say.
	_ = l.stream.send(verdict)
}

// court is a host's way to the medium's judge.
type court struct {
	ctx     context.Context
	host    *host
	batches <-chan []item
	wanted  fault.Wanted
}

func (c *court) Wanted() fault.Wanted { return c.wanted }

// Rule lets the message pass if the lab ends first.
func (c *court) Rule(q fault.Question) fault.Verdict {
	verdict := fault.Verdict{Message: q.Message}
	if c.host.medium.send(q) != nil {
		return verdict
	}
	select {
	case <-c.ctx.Done():
	case batch := <-c.batches:
		for _, it := range batch {
			switch body := it.Body.(type) {
			case fault.Wanted:
				c.wanted = body
			case fault.Verdict:
				verdict = body
			}
		}
	}
	return verdict
}
