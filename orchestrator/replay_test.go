package orchestrator

import (
	"context"
	"encoding/json"
	"net/http"
	"testing"
	"time"

	"trunklab/orchestrator/internal/live"
)

func TestReplayPausesWhereItIsTold(t *testing.T) {
	t.Setenv("TRUNKLAB_STATE_DIR", t.TempDir())
	out := t.TempDir()
	pass(t, rareFailure, nil, Options{Out: out, NoCapture: true})
	all, err := LoadRecordings(out)
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var status struct{ Clock live.Clock }
	ask := func(url string) {
		defer stop()
		response, err := http.Get(url + "/api/v1/status")
		if err == nil {
			defer func() { _ = response.Body.Close() }()
			err = json.NewDecoder(response.Body).Decode(&status)
		}
		if err != nil {
			t.Error(err)
		}
	}
	err = all[0].Up(ctx, 2013*time.Millisecond, Options{Listen: "127.0.0.1:0", Serving: func(in Instance) { go ask(in.URL) }})
	if clock := status.Clock; err != nil || !clock.Paused || clock.TimeUS != 2_013_000 {
		t.Errorf("%+v, %v", clock, err)
	}
}
