package results

import (
	"cmp"
	"slices"
	"strings"

	"trunklab/internal/event"
)

// mostAlarms bounds an eNB's history.
const mostAlarms = 1_000

// Alarm is a fault of an eNB (TS 01.006, 8.4.3).
type Alarm struct {
	Node string `json:"node"`
	// Name is "power_off", "s1_down", "t1_down", "fail_soft" or "congestion".
	Name     string `json:"name"`
	Cell     string `json:"cell,omitempty"`
	Severity string `json:"severity"`
	Active   bool   `json:"active"`
	RaisedUS int64  `json:"raised_us"`
	EndedUS  int64  `json:"ended_us,omitempty"`
}

var severities = map[string]string{"power_off": "critical", "s1_down": "critical", "t1_down": "critical", "fail_soft": "major", "congestion": "minor"}

// observeAlarms takes an event of an eNB.
func (n *nodeState) observeAlarms(r event.Record) {
	set := func(name, cell string, active bool) {
		at := slices.IndexFunc(n.alarms, func(a Alarm) bool { return a.Active && a.Name == name && a.Cell == cell })
		if active && at < 0 {
			n.alarms = append(n.alarms, Alarm{Node: r.Node, Name: name, Cell: cell, Severity: severities[name], Active: true, RaisedUS: r.Time.Microseconds()})
		} else if !active && at >= 0 {
			n.alarms[at].Active, n.alarms[at].EndedUS = false, r.Time.Microseconds()
		}
	}
	switch e := r.Event.(type) {
	case event.Power:
		for _, a := range n.alarms {
			set(a.Name, a.Cell, false)
		}
		set("power_off", "", !e.On)
	case event.Interface:
		set(e.Name+"_down", "", !e.Up)
	case event.FailSoft:
		set("fail_soft", "", e.Active)
	case event.Congestion:
		set("congestion", e.Cell, e.Active)
	case event.AlarmsCleared:
		n.alarms = slices.DeleteFunc(n.alarms, func(a Alarm) bool { return !a.Active })
	}
	if len(n.alarms) > mostAlarms {
		if at := slices.IndexFunc(n.alarms, func(a Alarm) bool { return !a.Active }); at >= 0 {
			n.alarms = slices.Delete(n.alarms, at, at+1)
		}
	}
}

func (n *nodeState) alarmNames(active bool) (names []string) {
	for _, a := range n.alarms {
		if a.Active == active {
			names = append(names, a.Name)
		}
	}
	return names
}

// Alarms returns the active alarms and the history of every eNB, oldest first.
func (c *Collector) Alarms() []Alarm {
	all := []Alarm{}
	for _, e := range c.lab.ENBs {
		all = append(all, c.nodes[e.Name].alarms...)
	}
	slices.SortStableFunc(all, func(a, b Alarm) int { return cmp.Compare(a.RaisedUS, b.RaisedUS) })
	return all
}

// CellStatus is the present state of a cell (TS 01.006, 8.4.4.1).
type CellStatus struct {
	Name string `json:"name"`
	Node string `json:"node"`
	// State is "off", "no_core", "fail_soft", "congested" or "in_service".
	State string `json:"state"`
	// UEs counts those that it serves, and Connected those of them in RRC_CONNECTED.
	UEs       int `json:"ues"`
	Connected int `json:"connected"`
}

func (n *nodeState) cellState(cell string) string {
	switch {
	case !n.on:
		return "off"
	case n.failSoft:
		return "fail_soft"
	case !n.s1Up || !n.t1Up:
		return "no_core"
	case slices.ContainsFunc(n.alarms, func(a Alarm) bool { return a.Active && a.Cell == cell }):
		return "congested"
	}
	return "in_service"
}

// Cells returns the status of every cell.
func (c *Collector) Cells() []CellStatus {
	all, index := []CellStatus{}, map[string]int{}
	for _, e := range c.lab.ENBs {
		for _, cell := range e.Cells {
			index[cell.Name] = len(all)
			all = append(all, CellStatus{Name: cell.Name, Node: e.Name, State: c.nodes[e.Name].cellState(cell.Name)})
		}
	}
	for _, u := range c.lab.UEs {
		n := c.nodes[u.Name]
		if at, ok := index[n.servingCell]; ok {
			if all[at].UEs++; n.connected {
				all[at].Connected++
			}
		}
	}
	return all
}

// cellStates is by the names of the cell blocks.
func (n *nodeState) cellStates() map[string]string {
	all := map[string]string{}
	for _, cell := range n.cells {
		_, own, _ := strings.Cut(cell, ".")
		all[own] = n.cellState(cell)
	}
	return all
}
