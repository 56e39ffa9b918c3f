package mac

import (
	"slices"
	"time"
)

// Source is the sending side of an RLC entity, as MAC sees it.
type Source interface {
	// Pending returns the bytes that wait to be sent, with RLC headers.
	Pending() int
	// Head returns the size of the smallest next PDU that cuts nothing in two.
	Head() int
	// Pull appends one PDU of at most limit bytes to dst, or nothing.
	Pull(now time.Duration, dst []byte, limit int) []byte
}

// Unlimited is the prioritised bit rate "infinity".
const Unlimited = -1

// Channel is the configuration of a logical channel (TS 36.331, LogicalChannelConfig).
type Channel struct {
	LCID LCID
	// Priority is more urgent when lower.
	Priority int
	// Rate is the prioritised bit rate in bytes a second, or Unlimited. If every
	// channel has zero they are served in strict order of priority.
	Rate int
	// BucketDuration is for how long an idle channel saves up its Rate.
	BucketDuration time.Duration
	// Group is the logical channel group that BSRs count the channel in.
	Group int
}

type channel struct {
	Channel
	source Source
	// tokens is Bj in thousandths of a byte, as of subframe filled.
	tokens, filled int64
	// share is what step 1 sets aside in the PDU being filled, with a subheader.
	share int
	// waits is set if the channel had data when the PDU was begun.
	waits, served bool
}

// Multiplexer fills PDUs from logical channels by the prioritisation procedure
// of TS 36.321, 5.4.3.1. The zero value has no channels.
type Multiplexer struct {
	channels []channel // most urgent first
}

// Add starts serving a channel with an empty bucket, in place of any with its LCID.
func (m *Multiplexer) Add(now time.Duration, c Channel, s Source) {
	m.Remove(c.LCID)
	at := 0
	for at < len(m.channels) && m.channels[at].Priority <= c.Priority {
		at++
	}
	m.channels = slices.Insert(m.channels, at, channel{Channel: c, source: s, filled: now.Milliseconds()})
}

// Remove stops serving a channel.
func (m *Multiplexer) Remove(id LCID) {
	m.channels = slices.DeleteFunc(m.channels, func(c channel) bool { return c.LCID == id })
}

// Pending returns the size of a PDU that would take all waiting data.
func (m *Multiplexer) Pending() int {
	total := 0
	for i := range m.channels {
		if n := m.channels[i].source.Pending(); n > 0 {
			total += n + SubheaderSize(n)
		}
	}
	return total
}

// PendingByGroup returns what a BSR reports: the waiting bytes without MAC headers.
func (m *Multiplexer) PendingByGroup() (bytes [ChannelGroups]int) {
	for i := range m.channels {
		if c := &m.channels[i]; 0 <= c.Group && c.Group < ChannelGroups {
			bytes[c.Group] += c.source.Pending()
		}
	}
	return bytes
}

// MostUrgent returns the channel of highest priority that has data, if any has.
func (m *Multiplexer) MostUrgent() (Channel, bool) {
	for i := range m.channels {
		if c := &m.channels[i]; c.source.Pending() > 0 {
			return c.Channel, true
		}
	}
	return Channel{}, false
}

// Fill adds SDUs to b until it is full or no channel has data that fits, and
// returns their total size.
//
// The shares of step 1 are set aside first and pulled together with those of
// step 3, so that a channel served in both steps needs only one RLC PDU.
func (m *Multiplexer) Fill(now time.Duration, b *Builder) int {
	reserved, ms := 0, now.Milliseconds()
	for i := range m.channels {
		c := &m.channels[i]
		c.waits = c.source.Pending() > 0
		c.share = min(c.entitlement(ms), b.Room()+1-reserved)
		reserved += c.share
	}
	total := 0
	for i := range m.channels {
		c := &m.channels[i]
		reserved -= c.share
		n := c.drain(now, b, reserved)
		if c.Rate > 0 {
			c.tokens -= 1000 * int64(min(n, max(c.share-SubheaderSize(n), 0))) // Step 2.
		}
		c.served = n > 0
		total += n
	}
	// A channel may have left part of its share unused.
	for i := 0; i < len(m.channels) && b.Room() > 0; i++ {
		total += m.channels[i].drain(now, b, 0)
	}
	m.rotate()
	return total
}

// entitlement tops up the bucket and returns the space step 1 owes the channel.
func (c *channel) entitlement(ms int64) int {
	if c.Rate > 0 && ms > c.filled {
		rate := int64(c.Rate)
		c.tokens = min(c.tokens+rate*(ms-c.filled), rate*max(c.BucketDuration.Milliseconds(), 1))
		c.filled = ms
	}
	if !c.waits || c.Rate != Unlimited && c.tokens <= 0 {
		return 0
	}
	n := c.source.Pending()
	if c.Rate != Unlimited {
		// Bj may go negative rather than have an SDU segmented.
		n = min(n, max(int(c.tokens/1000), c.source.Head()))
	}
	return n + SubheaderSize(n)
}

// drain pulls PDUs into b while leaving reserved bytes free.
func (c *channel) drain(now time.Duration, b *Builder, reserved int) (total int) {
	for c.waits && c.source.Pending() > 0 {
		limit := b.Room() - reserved
		if reserved > 0 {
			limit -= SubheaderSize(limit-1) - 1 // It will not be last, so it needs a length field.
		}
		if limit <= 0 {
			break
		}
		n := b.pull(now, c.LCID, c.source, limit)
		if n == 0 {
			break
		}
		total += n
	}
	return total
}

// rotate puts the first channel of each priority behind its equals once it has
// been served, so that they are served equally.
func (m *Multiplexer) rotate() {
	for i := 0; i < len(m.channels); i++ {
		if !m.channels[i].served {
			continue
		}
		for ; i+1 < len(m.channels) && m.channels[i+1].Priority == m.channels[i].Priority; i++ {
			m.channels[i], m.channels[i+1] = m.channels[i+1], m.channels[i]
		}
	}
}
