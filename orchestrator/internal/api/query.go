package api

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"trunklab/orchestrator/internal/view"
)

const (
	defaultLimit = 500
	mostLimit    = 20_000
)

// query reads a request's parameters and keeps the first mistake.
type query struct {
	values url.Values
	err    error
}

func parseQuery(r *http.Request, known ...string) *query {
	q := &query{}
	var err error
	if q.values, err = url.ParseQuery(r.URL.RawQuery); err != nil {
		q.reject("the query is malformed: %v", err)
	}
	for _, name := range slices.Sorted(maps.Keys(q.values)) {
		if name != "token" && !slices.Contains(known, name) {
			q.reject("there is no parameter %q: choose from %s", name, strings.Join(known, ", "))
		}
	}
	return q
}

func (q *query) reject(format string, args ...any) {
	if q.err == nil {
		q.err = refuse(http.StatusBadRequest, format, args...)
	}
}

func (q *query) number(name string, initial, least, most int64) int64 {
	if !q.values.Has(name) {
		return initial
	}
	n, err := strconv.ParseInt(q.values.Get(name), 10, 64)
	if err != nil || n < least || n > most {
		q.reject("%s must be a whole number from %d to %d", name, least, most)
	}
	return n
}

func (q *query) limit() int { return int(q.number("limit", defaultLimit, 0, mostLimit)) }

// cursor returns a sequence number. They stay exact in JavaScript.
func (q *query) cursor(name string) uint64 { return uint64(q.number(name, 0, 0, 1<<53)) }

func (q *query) parts() []string {
	if !q.values.Has("parts") {
		return slices.DeleteFunc(slices.Clone(view.Parts), func(p string) bool { return p == "signals" || p == "events" })
	}
	parts := strings.Split(q.values.Get("parts"), ",")
	for _, p := range parts {
		if !slices.Contains(view.Parts, p) {
			q.reject("there is no part %q: choose from %s", p, strings.Join(view.Parts, ", "))
		}
	}
	return parts
}
