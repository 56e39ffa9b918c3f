package logpush

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"trunklab/internal/plan"
)

func TestSilentEndpointCostsLinesNotTime(t *testing.T) {
	release := make(chan struct{})
	endpoint := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-release }))
	defer endpoint.Close()
	p, err := New(plan.Logs{Endpoint: endpoint.URL}, map[string]string{"job": "test"})
	if err != nil {
		t.Fatal(err)
	}
	text := strings.Repeat("x", 1000)
	for range 3 * backlog {
		p.Say(0, "call", text)
	}
	p.Close()
	if _, said := p.Trouble(); !said || p.Dropped() < backlog {
		t.Errorf("%d lines dropped; said: %v", p.Dropped(), said)
	}
	if _, again := p.Trouble(); again {
		t.Error("the trouble is told twice")
	}
	close(release)
	<-p.finished
}
