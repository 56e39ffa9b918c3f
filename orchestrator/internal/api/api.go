// Package api serves a live lab over HTTP. docs/api.md describes the routes.
package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"

	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/live"
)

// Identity names a run.
type Identity struct {
	ID       string `json:"id"`
	Lab      string `json:"lab"`
	Runtime  string `json:"runtime"`
	Scenario string `json:"scenario,omitempty"`
	Seed     uint64 `json:"seed"`
	// Run differs for each start of a lab. A cursor holds only within one.
	Run string `json:"run"`
}

// Config is what the API serves.
type Config struct {
	Identity
	Live *live.Lab
	// Source compiles steps.
	Source *lang.Lab
	// Token, unless empty, is required for all but Pages.
	Token   string
	Pages   fs.FS
	Metrics http.Handler
	// Stop asks the lab to end.
	Stop func()
}

type server struct {
	Config
	// streams has an element for each open event stream.
	streams chan struct{}
}

// New returns the handler of all routes.
func New(cfg Config) http.Handler {
	s := &server{Config: cfg, streams: make(chan struct{}, mostStreams)}
	v1 := http.NewServeMux()
	for pattern, answer := range map[string]func(*http.Request) (any, error){
		"GET /api/v1/status":                     s.status,
		"GET /api/v1/state":                      s.state,
		"GET /api/v1/nodes/{name}":               s.node,
		"GET /api/v1/nodes/{name}/configuration": s.configuration,
		"GET /api/v1/messages":                   s.messages,
		"GET /api/v1/messages/{id}":              s.message,
		"GET /api/v1/cells/{name}/grid":          s.grid,
		"GET /api/v1/cells":                      s.cells,
		"GET /api/v1/alarms":                     s.alarms,
		"POST /api/v1/steps":                     s.step,
		"POST /api/v1/key":                       s.key,
		"POST /api/v1/clock":                     s.clock,
		"POST /api/v1/stop":                      s.stop,
	} {
		v1.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			if body, err := answer(r); err != nil {
				fail(w, err)
			} else {
				reply(w, http.StatusOK, body)
			}
		})
	}
	v1.HandleFunc("GET /api/v1/stream", s.stream)
	v1.HandleFunc("GET /api/v1/capture", s.capture)
	v1.HandleFunc("GET /api/v1/calls.csv", s.records)
	v1.Handle("GET /metrics", cfg.Metrics)

	data := s.guardData(v1)
	all := http.NewServeMux()
	all.Handle("/api/", data)
	all.Handle("/metrics", data)
	all.Handle("/", http.FileServerFS(cfg.Pages))
	return s.guardAll(all)
}

// problem is an error with its HTTP status.
type problem struct {
	status int
	text   string
}

func (p problem) Error() string { return p.text }

func refuse(status int, format string, args ...any) error {
	return problem{status, fmt.Sprintf(format, args...)}
}

func fail(w http.ResponseWriter, err error) {
	status := http.StatusServiceUnavailable
	if p, ok := errors.AsType[problem](err); ok {
		status = p.status
	} else if _, ok := errors.AsType[live.RefusedError](err); ok {
		status = http.StatusBadRequest
	} else if _, ok := errors.AsType[*lang.Error](err); ok {
		status = http.StatusBadRequest
	}
	reply(w, status, map[string]string{"error": err.Error()})
}

func reply(w http.ResponseWriter, status int, body any) {
	data, err := json.Marshal(body)
	if err != nil {
		fail(w, refuse(http.StatusInternalServerError, "this is a bug in trunklab: %v", err))
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	// There is no one to tell that the client has gone.
	_ = send(w, append(data, '\n'))
}
