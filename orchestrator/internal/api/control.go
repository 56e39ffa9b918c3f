package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"slices"
	"strings"
	"time"

	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/textfile"
	"trunklab/orchestrator/internal/live"
)

const mostBody = 1 << 20

// decode reads a request's body, which should look like the example.
func decode(r *http.Request, into any, example string) error {
	// A form on another origin's page cannot send this type.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return refuse(http.StatusUnsupportedMediaType, "set the header Content-Type: application/json")
	}
	if err := readObject(http.MaxBytesReader(nil, r.Body, mostBody), into); err != nil {
		return refuse(http.StatusBadRequest, "the body cannot be used (%v): send an object such as %s", err, example)
	}
	return nil
}

func readObject(body io.Reader, into any) error {
	data, err := io.ReadAll(body)
	if err == nil {
		data, err = textfile.Decode(data)
	}
	if err != nil {
		return err
	}
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields()
	d.UseNumber()
	if err := d.Decode(into); err != nil {
		return err
	}
	if _, end := d.Token(); !errors.Is(end, io.EOF) {
		return errors.New("more follows the object")
	}
	return nil
}

// applied answers a request that became actions.
type applied struct {
	Clock live.Clock `json:"clock"`
	// EndUS is the lab time of the last of them.
	EndUS int64 `json:"end_us"`
}

func (s *server) apply(r *http.Request, actions []plan.Action) (any, error) {
	if len(actions) == 0 {
		return nil, refuse(http.StatusBadRequest, "the step does nothing: give it a count above 0")
	}
	var last time.Duration
	for _, a := range actions {
		last = max(last, a.At)
	}
	c, err := s.Live.Apply(r.Context(), actions)
	return applied{c, c.TimeUS + last.Microseconds()}, err
}

type stepBody struct {
	Step       string         `json:"step"`
	Attributes map[string]any `json:"attributes"`
}

func (s *server) step(r *http.Request) (any, error) {
	var body stepBody
	if err := decode(r, &body, `{"step": "power_off", "attributes": {"node": "enb.north"}}`); err != nil {
		return nil, err
	}
	actions, err := s.Source.StepJSON(body.Step, body.Attributes)
	if err != nil {
		return nil, err
	}
	return s.apply(r, actions)
}

// key is one half of a ptt step.
func (s *server) key(r *http.Request) (any, error) {
	const example = `{"ue": "ue.chief", "group": "group.fire", "down": true}`
	var body struct {
		UE        string `json:"ue"`
		Group     string `json:"group"`
		Down      *bool  `json:"down"`
		Emergency bool   `json:"emergency"`
	}
	if err := decode(r, &body, example); err != nil {
		return nil, err
	}
	if body.Down == nil || body.UE == "" || body.Group == "" {
		return nil, refuse(http.StatusBadRequest, "ue, group and down are all required, as in %s", example)
	}
	who := "ue"
	if strings.HasPrefix(body.UE, "dispatcher.") {
		who = "dispatcher"
	}
	actions, err := s.Source.StepJSON("ptt", map[string]any{who: body.UE, "group": body.Group, "emergency": body.Emergency, "hold": "1s"})
	if err != nil {
		return nil, err
	}
	actions = slices.DeleteFunc(actions, func(a plan.Action) bool {
		_, release := a.Command.(node.ReleaseKey)
		return release == *body.Down
	})
	for i := range actions {
		actions[i].At = 0
	}
	return s.apply(r, actions)
}

func (s *server) clock(r *http.Request) (any, error) {
	var body struct {
		Paused *bool    `json:"paused"`
		Speed  *float64 `json:"speed"`
		Step   *string  `json:"step"`
	}
	if err := decode(r, &body, `{"paused": true}, {"speed": 0.1} or {"step": "1ms"}`); err != nil {
		return nil, err
	}
	change := live.Adjustment{Paused: body.Paused, Speed: body.Speed}
	if body.Step != nil {
		d, err := time.ParseDuration(*body.Step)
		if err != nil {
			return nil, refuse(http.StatusBadRequest, `step must be a duration such as "10ms", not %q`, *body.Step)
		}
		change.Step = &d
	}
	return s.Live.Adjust(r.Context(), change)
}

func (s *server) stop(r *http.Request) (any, error) {
	err := decode(r, &struct{}{}, "{}")
	if err == nil {
		s.Stop()
	}
	return struct{}{}, err
}
