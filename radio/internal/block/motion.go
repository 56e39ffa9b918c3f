package block

import (
	"time"

	"trunklab/internal/lte"
	"trunklab/internal/plan"
	"trunklab/internal/timeq"
	"trunklab/radio/internal/propagation"
)

// strideM is how far an antenna moves before its losses are worked out again.
const strideM = 1.0

// motion is the state of a station's antenna.
type motion struct {
	track propagation.Track
	// stride is the time that strideM takes, and striding runs until the arrival.
	stride   time.Duration
	striding *timeq.Timer
}

func (m *Medium) exists(radio int) bool { return radio >= 0 && radio < len(m.stations) }

// Move is described by radio.Medium.
func (m *Medium) Move(now time.Duration, radio int, move plan.Move) (from [2]float64) {
	if !m.exists(radio) {
		return from
	}
	st := &m.stations[radio]
	from = st.track.At(now)
	m.follow(now, st, move)
	if move.Stay && move.Continues {
		m.lossesChanged(now, st)
		return from
	} else if move.Stay {
		move.To = from
	}
	st.track.Head(now, move.To, move.Speed)
	if move.Speed > 0 {
		st.stride = max(lte.Subframe(1).Start(), time.Duration(min(strideM/move.Speed, 1)*float64(time.Second)))
	}
	if st.striding == nil {
		st.striding = m.queue.NewTimer(rankMotion, func() { m.step(m.queue.Now(), st) })
	}
	m.step(now, st)
	return from
}

func (m *Medium) step(now time.Duration, st *station) {
	m.field.Place(st.index, st.track.At(now))
	m.lossesChanged(now, st)
	if arrival := st.track.Arrival(); now < arrival {
		st.striding.At(min(now+st.stride, arrival))
	} else {
		st.striding.Stop()
	}
}

// Path is described by radio.Medium.
func (m *Medium) Path(now time.Duration, a, b int, path plan.Path) {
	if !m.exists(a) || !m.exists(b) {
		return
	}
	m.field.Cut(a, b, path.Cut)
	m.regain(now, &m.stations[a], m.stations[b].cells)
	m.regain(now, &m.stations[b], m.stations[a].cells)
}

// lossesChanged follows a change in all the paths of a station.
func (m *Medium) lossesChanged(now time.Duration, st *station) {
	st.gains = st.gains[:0]
	m.review(now, st)
	if len(st.cells) > 0 {
		for i := range m.stations {
			m.regain(now, &m.stations[i], st.cells)
		}
	}
}

// regain follows a change in the paths from a station to some cells.
func (m *Medium) regain(now time.Duration, st *station, cells []*cell) {
	for _, c := range cells {
		if c.number < len(st.gains) {
			st.gains[c.number] = m.cellGain(st, c)
		}
	}
	m.review(now, st)
}

// review has a station look again at what it hears.
func (m *Medium) review(now time.Duration, st *station) {
	if st.serving != nil {
		st.view = view{}
		m.checkSync(now, st)
	}
	st.remeasure(now)
}
