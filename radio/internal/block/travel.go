package block

import "time"

// Travelled returns the metres that drive the fading between two antennas.
func (m *Medium) Travelled(a, b int, now time.Duration) float64 {
	return m.stations[a].track.Travelled(now) + m.stations[b].track.Travelled(now) + restSpeed*now.Seconds()
}
