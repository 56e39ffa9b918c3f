package mac

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

// backlog is a Source of 100-byte SDUs that counts what is taken from it.
type backlog struct{ left, sent, pdus int }

func (s *backlog) Pending() int { return s.left }
func (s *backlog) Head() int    { return min(s.left, 100) }

func (s *backlog) Pull(_ time.Duration, dst []byte, limit int) []byte {
	n := min(limit, s.left)
	s.left, s.sent, s.pdus = s.left-n, s.sent+n, s.pdus+1
	return append(dst, make([]byte, n)...)
}

// saturate fills a 500-byte block each millisecond for a second from endless backlogs.
func saturate(channels ...Channel) []backlog {
	var m Multiplexer
	var b Builder
	sources := make([]backlog, len(channels))
	for i, c := range channels {
		sources[i].left, c.LCID = 1<<30, LCID(i+1)
		m.Add(0, c, &sources[i])
	}
	for ms := range time.Duration(1000) {
		b.Reset(500)
		m.Fill((ms+1)*time.Millisecond, &b)
	}
	return sources
}

func TestPrioritisedBitRate(t *testing.T) {
	const bucket = 100 * time.Millisecond
	s := saturate(Channel{Priority: 9, Rate: 8000, BucketDuration: bucket}, Channel{Priority: 2, Rate: 16000, BucketDuration: bucket}, Channel{Priority: 12})
	if s[0].sent < 8000 || s[0].sent > 8100 || s[0].pdus > 81 {
		t.Errorf("8000 bytes a second gave %d in %d PDUs", s[0].sent, s[0].pdus)
	}
	if s[1].sent < 490000 || s[1].pdus != 1000 || s[2].sent != 0 {
		t.Errorf("the most urgent channel did not get the rest, one PDU at a time: %+v", s)
	}
}

func TestUnlimitedRateComesFirst(t *testing.T) {
	s := saturate(Channel{Priority: 1, Rate: Unlimited}, Channel{Priority: 2, Rate: 8000, BucketDuration: time.Second})
	if s[0].sent != 499000 || s[1].sent != 0 {
		t.Errorf("got %+v", s)
	}
}

func TestEqualPrioritiesShare(t *testing.T) {
	for _, s := range saturate(Channel{Priority: 5}, Channel{Priority: 5}, Channel{Priority: 5}, Channel{Priority: 5}) {
		if s.sent != 499000/4 {
			t.Errorf("got %d bytes, want a quarter", s.sent)
		}
	}
}

func TestBucketIsBounded(t *testing.T) {
	var m Multiplexer
	var b Builder
	urgent, other := backlog{left: 9000}, backlog{left: 9000}
	m.Add(0, Channel{LCID: 3, Priority: 1}, &urgent)
	m.Add(0, Channel{LCID: 4, Priority: 2, Rate: 8000, BucketDuration: 50 * time.Millisecond}, &other)
	b.Reset(5000)
	if m.Fill(time.Hour, &b); other.sent < 400 || other.sent > 403 {
		t.Errorf("a bucket of 400 bytes gave %d", other.sent)
	}
}

func TestFillWastesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var m Multiplexer
		var byGroup [ChannelGroups]int
		for id := range LCID(rapid.IntRange(1, 5).Draw(t, "channels")) {
			s := &backlog{left: rapid.IntRange(0, 400).Draw(t, "bytes")}
			c := Channel{
				LCID: id + 1, Priority: rapid.IntRange(1, 3).Draw(t, "priority"), Group: int(id % 4),
				Rate: rapid.SampledFrom([]int{0, 8000, 64000, Unlimited}).Draw(t, "rate"), BucketDuration: time.Second,
			}
			m.Add(0, c, s)
			byGroup[c.Group] += s.left
		}
		if got := m.PendingByGroup(); got != byGroup {
			t.Fatalf("groups hold %v, want %v", got, byGroup)
		}
		need := m.Pending()
		size := max(rapid.OneOf(rapid.Just(need), rapid.IntRange(1, 900)).Draw(t, "size"), 1)
		var b Builder
		b.Reset(size)
		m.Fill(5*time.Millisecond, &b)
		if _, waiting := m.MostUrgent(); waiting && (size >= need || b.Room() > 0) {
			t.Fatalf("data is left with %d of %d bytes free; Pending was %d", b.Room(), size, need)
		}
		if _, err := ULSCH.Parse(nil, b.Finish()); err != nil {
			t.Fatal(err)
		}
	})
}
