package enb

import (
	"trunklab/internal/event"
	"trunklab/internal/timers"
)

// congested raises the cell's alarm, or keeps it raised (TS 01.006, 8.4.3.1).
func (c *cell) congested() {
	env := c.station.env
	if c.calm == nil {
		c.calm = env.NewTimer(func() { env.Emit(event.Congestion{Cell: c.Name}) })
	}
	if !c.calm.Running() {
		env.Emit(event.Congestion{Cell: c.Name, Active: true})
	}
	c.calm.After(c.station.Timers.Of(timers.Congestion))
}
