package report

import (
	"encoding/json"
	"io"

	"trunklab/internal/event"
)

// EventsFormat is the version of events.jsonl. A new kind of event or a new
// field leaves it alone.
const EventsFormat = 1

// EventWriter streams events.jsonl: a header line, then a line for each event.
type EventWriter struct {
	enc  *json.Encoder
	line eventLine
	err  error
}

type eventLine struct {
	TimeUS int64       `json:"time_us"`
	Node   string      `json:"node"`
	Kind   string      `json:"kind"`
	Event  event.Event `json:"event"`
}

// NewEventWriter writes the header line. Each line is one write to w.
func NewEventWriter(w io.Writer, run Run) *EventWriter {
	e := &EventWriter{enc: json.NewEncoder(w)}
	e.enc.SetEscapeHTML(false)
	e.err = e.enc.Encode(struct {
		Format int `json:"format"`
		Run
	}{EventsFormat, run})
	return e
}

// Observe writes an event, unless an earlier write failed.
func (e *EventWriter) Observe(r event.Record) {
	if e.err == nil {
		e.line = eventLine{r.Time.Microseconds(), r.Node, r.Event.Kind(), r.Event}
		e.err = e.enc.Encode(&e.line)
	}
}

// Err returns the first error.
func (e *EventWriter) Err() error { return e.err }
