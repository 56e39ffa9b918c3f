package api

import (
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"trunklab/internal/version"
	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/live"
	"trunklab/orchestrator/internal/view"
)

func (s *server) status(r *http.Request) (any, error) {
	status := struct {
		Identity
		Clock live.Clock `json:"clock"`
		Steps []string   `json:"steps"`
		// Version is that of every node's software (TS 01.006, 8.4.2).
		Version string `json:"version"`
	}{Identity: s.Identity, Version: version.String(), Steps: lang.StepKinds()}
	return &status, s.Live.Read(r.Context(), func(_ *view.View, c live.Clock) { status.Clock = c })
}

// update is the body of the state, and of each event of the stream.
type update struct {
	Run   string     `json:"run"`
	Clock live.Clock `json:"clock"`
	view.Update
}

// selection is what a client wants of the view.
type selection struct {
	after uint64
	parts []string
	limit int
}

func parseSelection(r *http.Request) (selection, error) {
	q := parseQuery(r, "after", "parts", "limit")
	want := selection{q.cursor("after"), q.parts(), q.limit()}
	return want, q.err
}

func (s *server) update(r *http.Request, want selection) (*update, error) {
	u := &update{Run: s.Run}
	return u, s.Live.Read(r.Context(), func(v *view.View, c live.Clock) {
		u.Clock, u.Update = c, v.Since(want.after, want.parts, want.limit)
	})
}

func (s *server) state(r *http.Request) (any, error) {
	want, err := parseSelection(r)
	if err != nil {
		return nil, err
	}
	return s.update(r, want)
}

// find answers with what look finds in the view, or else with missing.
func find[T any](s *server, r *http.Request, missing error, look func(*view.View) (T, bool)) (found T, err error) {
	var ok bool
	if err = s.Live.Read(r.Context(), func(v *view.View, _ live.Clock) { found, ok = look(v) }); err == nil && !ok {
		err = missing
	}
	return found, err
}

func noNode(name string) error {
	return refuse(http.StatusNotFound, "there is no node %q: the topology lists them, with names such as ue.crew[0]", name)
}

func (s *server) node(r *http.Request) (any, error) {
	name := r.PathValue("name")
	return find(s, r, noNode(name), func(v *view.View) (view.Detail, bool) { return v.Node(name) })
}

func (s *server) messages(r *http.Request) (any, error) {
	q := parseQuery(r, "node", "call", "protocol", "before", "limit")
	limit, filter := q.limit(), view.Filter{
		Node: q.values.Get("node"), Protocol: q.values.Get("protocol"),
		Call: int(q.number("call", 0, 1, math.MaxInt32)), Before: q.cursor("before"),
	}
	if known := view.Protocols(); filter.Protocol != "" && !slices.Contains(known, filter.Protocol) {
		q.reject("there is no protocol %q: choose from %s", filter.Protocol, strings.Join(known, ", "))
	}
	if q.err != nil {
		return nil, q.err
	}
	return find(s, r, noNode(filter.Node), func(v *view.View) (map[string][]view.Message, bool) {
		_, known := v.Node(filter.Node)
		return map[string][]view.Message{"messages": v.Messages(filter, limit)}, known || filter.Node == ""
	})
}

func (s *server) message(r *http.Request) (any, error) {
	// No message has the ID 0.
	id, _ := strconv.ParseUint(r.PathValue("id"), 10, 64)
	missing := refuse(http.StatusNotFound, "there is no message %q, or it is no longer kept", r.PathValue("id"))
	return find(s, r, missing, func(v *view.View) (view.Explained, bool) { return v.Message(id) })
}

func (s *server) grid(r *http.Request) (any, error) {
	q, name := parseQuery(r, "subframes"), r.PathValue("name")
	subframes := int(q.number("subframes", 100, 1, 10_000))
	if q.err != nil {
		return nil, q.err
	}
	missing := refuse(http.StatusNotFound, "there is no cell %q: the topology lists them, with names such as north.a", name)
	return find(s, r, missing, func(v *view.View) (view.Grid, bool) { return v.Grid(name, subframes) })
}
