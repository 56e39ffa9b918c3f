package sched

import (
	"math"

	"trunklab/internal/lte"
)

// quality estimates what a link can carry. An outer loop corrects the estimate
// until about one first transmission in ten fails.
type quality struct {
	// snrDB is the ratio at which Shannon's capacity equals the link's efficiency.
	snrDB    float64
	offsetDB float64
	// bits is the last answer of within, and bitsDB the ratio that it was for.
	bits, bitsDB float64
}

// within returns the bits per resource element that the link bears after a penalty.
func (q *quality) within(penaltyDB float64) float64 {
	if db := q.snrDB + q.offsetDB - penaltyDB; db != q.bitsDB || q.bits == 0 {
		q.bits, q.bitsDB = math.Log2(1+math.Pow(10, db/10)), db
	}
	return q.bits
}

// outcome takes the fate of a first transmission.
func (q *quality) outcome(ok bool) {
	const down, up, floor = 0.9, 0.1, -12
	if ok {
		q.offsetDB = min(q.offsetDB+up, 0)
	} else {
		q.offsetDB = max(q.offsetDB-down, floor)
	}
}

// downlinkQuality follows a UE's aperiodic CQI reports.
type downlinkQuality struct {
	quality
	// asked is when a report was last asked for or received.
	asked lte.Subframe
}

const (
	// firstCQI is assumed until a UE reports.
	firstCQI = 2
	// A report older than cqiFresh is renewed with the next grant; one older than
	// cqiStale is worth a grant of its own while there is downlink data.
	cqiFresh = 100
	cqiStale = 500
)

func (q *downlinkQuality) report(cqi int, s lte.Subframe) {
	q.snrDB = 10 * math.Log10(math.Exp2(lte.CQIEfficiency(max(cqi, 1)))-1)
	q.asked = s
}

// uplinkQuality follows the SINR of a UE's blocks and its power headroom.
type uplinkQuality struct {
	quality
	// headroomDB is what the UE has to spare when it sends one resource block.
	headroomDB float64
}

// shannonGapDB is how far a real receiver is taken to be from capacity.
const shannonGapDB = 4

// shortfall returns how much power per block the UE lacks when it sends n.
func (q *uplinkQuality) shortfall(n int) float64 { return max(0, lte.BlocksDB(n)-q.headroomDB) }

func (q *uplinkQuality) efficiency(n int) float64 { return q.within(q.shortfall(n)) }

// measure takes the SINR of a block that was n wide. It believes bad news at once.
func (q *uplinkQuality) measure(sinrDB float64, n int, first bool) {
	snr := sinrDB + q.shortfall(n) - shannonGapDB
	if first || snr < q.snrDB {
		q.snrDB = snr
	} else {
		q.snrDB += (snr - q.snrDB) / 4
	}
}
