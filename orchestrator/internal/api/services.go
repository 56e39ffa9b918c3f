package api

import (
	"bytes"
	"cmp"
	"math"
	"net/http"
	"slices"
	"strings"

	"trunklab/internal/event"
	"trunklab/orchestrator/internal/ledger"
	"trunklab/orchestrator/internal/live"
	"trunklab/orchestrator/internal/results"
	"trunklab/orchestrator/internal/view"
)

// alarms is TS 01.006, 8.4.3.4.
func (s *server) alarms(r *http.Request) (any, error) {
	q := parseQuery(r, "node")
	if q.err != nil {
		return nil, q.err
	}
	name := q.values.Get("node")
	return find(s, r, noNode(name), func(v *view.View) (map[string][]results.Alarm, bool) {
		_, known := v.Node(name)
		those := func(active bool) []results.Alarm {
			return slices.DeleteFunc(v.Health().Alarms, func(a results.Alarm) bool { return a.Active != active || name != "" && a.Node != name })
		}
		return map[string][]results.Alarm{"active": those(true), "history": those(false)}, known || name == ""
	})
}

// cells is TS 01.006, 8.4.4.1.
func (s *server) cells(r *http.Request) (any, error) {
	if q := parseQuery(r); q.err != nil {
		return nil, q.err
	}
	return find(s, r, nil, func(v *view.View) (map[string][]results.CellStatus, bool) {
		return map[string][]results.CellStatus{"cells": v.Health().Cells}, true
	})
}

// configuration is TS 01.006, 8.4.2. Its answer is the step that loads it.
func (s *server) configuration(r *http.Request) (any, error) {
	if q := parseQuery(r); q.err != nil {
		return nil, q.err
	}
	name := r.PathValue("name")
	missing := refuse(http.StatusNotFound, "there is no eNB %q: the topology lists them, with names such as enb.north", name)
	c, err := find(s, r, missing, func(v *view.View) (event.Configured, bool) { return v.Settings(name) })
	return stepBody{Step: "configure", Attributes: map[string]any{
		"node": name, "name": c.Name, "tac": c.TAC, "inactivity": c.Inactivity, "timers": c.Timers,
	}}, err
}

func (s *server) records(w http.ResponseWriter, r *http.Request) {
	var all []ledger.Record
	var known []string
	q := parseQuery(r, "organisation")
	one, name := q.values.Has("organisation"), q.values.Get("organisation")
	err := cmp.Or(q.err, s.Live.Read(r.Context(), func(v *view.View, _ live.Clock) { all, known = v.Records(math.MaxInt), v.Organisations() }))
	if err == nil && one && !slices.Contains(known, name) {
		err = refuse(http.StatusNotFound, "there is no organisation %q with members: the lab has %s", name, cmp.Or(strings.Join(known, ", "), "none"))
	}
	if err != nil {
		fail(w, err)
		return
	}
	var b bytes.Buffer
	out := ledger.NewCSV(&b)
	for _, record := range all {
		if !one {
			out.Write(record)
		} else if own, ok := record.Of(name); ok {
			out.Write(own)
		}
	}
	_ = out.Flush() // a buffer takes everything
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="calls.csv"`)
	_ = send(w, b.Bytes()) // there is no one to tell that the client has gone
}
