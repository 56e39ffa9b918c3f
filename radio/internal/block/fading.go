package block

import (
	"trunklab/internal/lte"
	"trunklab/radio/internal/errormodel"
	"trunklab/radio/internal/propagation"
)

// restSpeed, in m/s, stands for the movement of a UE's surroundings. It gives a
// Doppler shift of about 1 Hz, so that no UE stays in a fade for ever.
const restSpeed = 0.2

// fade is a UE's channel to one cell in one subframe.
type fade struct {
	cell  *cell
	fader propagation.Fader
	at    lte.Subframe
	gains [lte.MaxPRBs]float64
}

// fadeOf returns the gain that fading gives each resource block between a UE and
// its cell, or nil if there is no fading.
func (m *Medium) fadeOf(st *station, c *cell, s lte.Subframe) []float64 {
	if m.fading == nil || m.field.Linked(st.index, c.station.index) {
		return nil
	}
	if st.fade == nil || st.fade.cell != c {
		st.fade = &fade{cell: c, fader: m.fading.Fader(c.key.With(uint64(st.key)), c.mhz), at: -1}
	}
	f, now := st.fade, s.Start()
	if f.at != s {
		f.at = s
		f.fader.Response(st.track.Travelled(now)+c.station.track.Travelled(now)+restSpeed*now.Seconds(), f.gains[:c.PRBs])
	}
	return f.gains[:c.PRBs]
}

// wideFade returns the mean gain of a channel that is spread over the whole band.
func (m *Medium) wideFade(st *station, c *cell, s lte.Subframe) float64 {
	if gains := m.fadeOf(st, c, s); gains != nil {
		return mean(gains)
	}
	return 1
}

// centreFadeDB returns the mean gain of the six resource blocks of the PBCH.
func (m *Medium) centreFadeDB(st *station, c *cell, s lte.Subframe) float64 {
	if gains := m.fadeOf(st, c, s); gains != nil {
		return errormodel.DB(mean(gains[c.PRBs/2-3:][:6]))
	}
	return 0
}

// fadeUplink applies fading to the SINRs of a transmission's resource blocks.
func (m *Medium) fadeUplink(t *transmission, sinrs []float64) {
	gains := m.fadeOf(t.from, t.cell, t.Subframe)
	if gains == nil {
		return
	}
	for i := range sinrs {
		k := t.Blocks.First + i
		if t.HasPreamble || t.Data != nil {
			sinrs[i] *= gains[k]
		} else { // The PUCCH hops to the other edge at mid-subframe (TS 36.211, 5.4.3).
			sinrs[i] *= (gains[k] + gains[len(gains)-1-k]) / 2
		}
	}
}

func mean(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}
