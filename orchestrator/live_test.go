package orchestrator

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"trunklab/internal/capture/tshark"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
	"trunklab/orchestrator/internal/live"
	"trunklab/orchestrator/internal/view"
)

// served is a lab that a test has brought up.
type served struct {
	Instance
	t *testing.T
	// end stops it and returns the error of Up.
	end func() error
}

// serve brings a lab up, and pauses it at one of its first milliseconds.
func serve(t *testing.T, path string, opts Options) *served {
	t.Helper()
	t.Setenv(labstate.RootVariable, t.TempDir())
	labs, err := Load([]string{path}, nil)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	ready, ended := make(chan Instance), make(chan error, 1)
	opts.Listen, opts.Speed, opts.Serving = "127.0.0.1:0", 0.001, func(in Instance) { ready <- in }
	go func() { ended <- Up(ctx, labs[0], opts) }()
	s := &served{t: t, end: sync.OnceValue(func() error {
		cancel()
		return <-ended
	})}
	select {
	case s.Instance = <-ready:
	case err := <-ended:
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.end(); err != nil {
			t.Error(err)
		}
	})
	s.post("clock", `{"paused": true, "speed": 1}`)
	return s
}

// open sends a request: a POST if it has a body. Headers are names and values in turn.
func (s *served) open(path, body string, headers ...string) *http.Response {
	s.t.Helper()
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	if !strings.HasPrefix(path, "/") {
		path = "/api/v1/" + path
	}
	r, err := http.NewRequestWithContext(s.t.Context(), method, s.URL+path, strings.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	r.Header.Set("Content-Type", "application/json")
	r.Header.Set("Authorization", "Bearer "+s.Token)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	r.Host = r.Header.Get("Host")
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = response.Body.Close() })
	return response
}

func (s *served) expect(status int, path, body string, headers ...string) []byte {
	s.t.Helper()
	response := s.open(path, body, headers...)
	data, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status {
		s.t.Fatalf("%s %s %q: status %d, want %d: %s, %v", path, body, headers, response.StatusCode, status, data, err)
	}
	return data
}

func (s *served) post(path, body string) {
	s.t.Helper()
	s.expect(http.StatusOK, path, body)
}

func (s *served) run(duration string) {
	s.t.Helper()
	s.post("clock", `{"step": "`+duration+`"}`)
}

func get[T any](s *served, path string) (answer T) {
	s.t.Helper()
	if err := json.Unmarshal(s.expect(http.StatusOK, path, ""), &answer); err != nil {
		s.t.Fatal(err)
	}
	return answer
}

func (s *served) clock() live.Clock { return get[struct{ Clock live.Clock }](s, "status").Clock }

const keyOfChief = `{"ue": "ue.chief", "group": "group.fire", "down": `

func TestAPIDrivesACall(t *testing.T) {
	s := serve(t, "demo", Options{})
	before := s.clock()
	s.run("2500ms")
	if c := s.clock(); c.TimeUS-before.TimeUS != 2_500_000 || !c.Paused {
		t.Fatalf("%+v, then %+v", before, c)
	}
	s.post("key", keyOfChief+"true}")
	s.run("3s")
	if n := get[view.Detail](s, "nodes/ue.crew[3]"); n.State.Hearing != "ue.chief" || !strings.Contains(string(n.Results), `"attached":true`) {
		t.Errorf("%+v", n)
	}
	if g := get[view.Grid](s, "cells/east.a/grid?subframes=40"); !slices.ContainsFunc(g.Allocations, func(a view.Allocation) bool { return a.Kind == "group" }) {
		t.Errorf("%+v", g)
	}
	// Windows tools put a byte-order mark first.
	s.post("key", "\ufeff"+keyOfChief+"false}")
	s.post("steps", `{"step": "move", "attributes": {"node": "ue.chief", "to": [10.5, -20]}}`)
	if n := get[view.Detail](s, "nodes/ue.chief").State; *n.Position != [2]float64{10.5, -20} || n.Key != "" {
		t.Errorf("%+v", n)
	}
	first := get[struct{ Messages []view.Message }](s, "messages?call=1&protocol=t1ap&node=enb.east").Messages[0]
	id, _ := json.Marshal(first.ID)
	if m := get[view.Explained](s, "messages/"+string(id)); m.Clause.Clause != "T1 GROUP PAGING" || !strings.Contains(string(m.Decoded), "GroupID") {
		t.Errorf("%+v", m)
	}

	s.post("clock", `{"paused": false, "speed": 1000}`)
	from := s.clock().TimeUS
	for next, at := s.stream(""), from; at < from+5_000_000; {
		at = next().TimeUS
	}
	if calls := get[view.Update](s, "state?parts=calls").Calls; len(calls) != 1 || calls[0].Cause != "idle_timeout" {
		t.Errorf("%+v", calls)
	}
}

// stream returns a function that reads the next update, which is nil after the last.
func (s *served) stream(query string, headers ...string) func() *view.Update {
	r := bufio.NewReader(s.open("stream?"+query, "", headers...).Body)
	return func() (u *view.Update) {
		s.t.Helper()
		for u == nil {
			line, err := r.ReadString('\n')
			if data, ok := strings.CutPrefix(line, "data: "); ok {
				err = json.Unmarshal([]byte(data), &u)
			}
			if err != nil {
				s.t.Fatal(err)
			} else if line == "event: end\n" {
				return nil
			}
		}
		return u
	}
}

func TestStreamAddsUpToTheState(t *testing.T) {
	s := serve(t, "demo", Options{Scenario: "incident"})
	next := s.stream("")
	nodes, messages := map[string]view.Node{}, 0
	add := func(u *view.Update) {
		for _, n := range u.Nodes {
			nodes[n.Name] = n
		}
		messages += len(u.Messages)
	}
	add(next())
	for range 3 {
		s.run("3s")
		add(next())
	}
	whole := get[struct {
		Run string
		view.Update
	}](s, "state?limit=20000")
	cursor, _ := json.Marshal(whole.Cursor)
	if u := s.stream("", "Last-Event-ID", whole.Run+"/"+string(cursor))(); u.Topology != nil || len(u.Nodes) > 0 {
		t.Errorf("a resumed stream repeats itself: %+v", u)
	}
	if u := s.stream("", "Last-Event-ID", "earlier/5")(); u.Topology == nil {
		t.Error("a client of an earlier run gets no topology")
	}
	s.post("stop", "{}")
	for u := next(); u != nil; u = next() {
		add(u)
	}
	for _, want := range whole.Nodes {
		if got := nodes[want.Name]; got.TimeUS != want.TimeUS || got.Hearing != want.Hearing {
			t.Errorf("%+v, want %+v", got, want)
		}
	}
	if messages != len(whole.Messages) || messages < 100 {
		t.Errorf("%d messages, want %d", messages, len(whole.Messages))
	}
	if err := s.end(); err != nil {
		t.Fatal(err)
	}
	if left, err := Instances(); len(left) > 0 || err != nil {
		t.Errorf("%+v, %v", left, err)
	}
}

func TestBadRequestsAreExplained(t *testing.T) {
	s := serve(t, "demo", Options{})
	for _, c := range []struct {
		status           int
		path, body, want string
	}{
		{400, "steps", `{"step": "ptt", "attributes": {"ue": "ue.cheif", "group": "group.fire", "hold": "1s"}}`, "Did you mean"},
		{400, "steps", `{"step": "ptt", "attributes": {"ue": "ue.chief", "group": "group.fire"}}`, "hold"},
		{400, "steps", `{"step": "power_on", "attributes": {"node": "ue.chief", "count": 0}}`, "does nothing"},
		{400, "steps", `{"kind": "ptt"}`, "unknown field"},
		{400, "steps", `{"step": "` + strings.Repeat("x", 1<<20) + `"}`, "too large"},
		{400, "key", `{"ue": "ue.chief"}`, "required"},
		{400, "clock", `{"speed": 0}`, "out of range"},
		{400, "clock", `{"step": "1us"}`, "whole milliseconds"},
		{400, "clock", `{} {}`, "more follows"},
		{400, "state?parts=node", "", "choose from"},
		{400, "stream?limit=-1", "", "whole number"},
		{400, "messages?nodes=x", "", "no parameter"},
		{400, "messages?protocol=x", "", "choose from"},
		{404, "messages?node=x", "", "no node"},
		{404, "messages/x", "", "no message"},
		{404, "nodes/%3Cb%3E", "", `\u003cb\u003e`},
		{404, "cells/x/grid", "", "no cell"},
		{405, "stop", "", ""},
	} {
		if got := s.expect(c.status, c.path, c.body); !strings.Contains(string(got), c.want) {
			t.Errorf("%s: %s", c.path, got)
		}
	}
}

func TestOnlyOurOwnPagesDriveTheLab(t *testing.T) {
	s := serve(t, "starter", Options{})
	for _, header := range [][]string{
		{"Origin", "http://other.example"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1:1"},
		{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Host", "other.example"},
	} {
		s.expect(http.StatusForbidden, "stop", "{}", header...)
		s.expect(http.StatusForbidden, "state", "", header...)
	}
	s.expect(http.StatusUnsupportedMediaType, "stop", "{}", "Content-Type", "text/plain")
	s.expect(http.StatusOK, "clock", "{}", "Origin", s.URL)
	s.expect(http.StatusOK, "/", "", "Host", "localhost:8000", "Sec-Fetch-Site", "cross-site")
}

func TestTokenIsRequired(t *testing.T) {
	s := serve(t, "starter", Options{Token: "0123456789abcdef"})
	for _, path := range []string{"state", "stream", "capture", "/metrics"} {
		s.expect(http.StatusUnauthorized, path, "", "Authorization", "")
	}
	s.expect(http.StatusUnauthorized, "stop", "{}", "Authorization", "Bearer 0123456789abcdeg")
	s.expect(http.StatusOK, "state?token="+s.Token, "", "Authorization", "", "Host", "lab.example")
	s.expect(http.StatusOK, "/", "", "Authorization", "")

	for address, needed := range map[string]bool{"127.0.0.1": false, "::1": false, "0.0.0.0": true, "::": true, "192.0.2.1": true} {
		if _, token := access(net.TCPAddr{IP: net.ParseIP(address)}, ""); len(token) >= leastToken != needed {
			t.Errorf("%s gets the token %q", address, token)
		}
	}
	if _, err := listen("127.0.0.1:0", "short"); !errors.Is(err, ErrInput) {
		t.Error(err)
	}
}

func TestTsharkReadsALiveCapture(t *testing.T) {
	s := serve(t, "demo", Options{Scenario: "incident"})
	s.run("2s")
	body := s.open("capture", "").Body
	read := make(chan []byte)
	go func() {
		data, _ := io.ReadAll(body)
		read <- data
	}()
	s.run("2s")
	s.post("stop", "{}")
	path := filepath.Join(t.TempDir(), "live.pcapng")
	if err := os.WriteFile(path, <-read, 0o600); err != nil {
		t.Fatal(err)
	}
	c := tshark.Open(t, path)
	if problems := c.Problems(); len(problems) > 0 {
		t.Errorf("tshark complains: %q", problems)
	}
	if s1, speech := c.Fields("s1ap", "frame.interface_name"), c.Fields("rtp", "rtp.seq"); len(s1) == 0 || s1[0][0] != "S1" || len(speech) < 50 {
		t.Errorf("S1AP on %q, and %d speech frames", s1, len(speech))
	}
}

// The clients here never read, while the lab makes more than any buffer holds.
func TestStalledClientsDoNotHoldTheLab(t *testing.T) {
	s := serve(t, "single-site", Options{})
	s.run("2s")
	s.open("stream?parts=events,messages", "")
	body := s.open("capture", "").Body
	s.post("steps", `{"step": "send", "attributes": {"from": "pds.core", "to": "ue.radio[0]", "packets": 30000, "size": 1300, "interval": "100us"}}`)
	s.run("3s")
	if _, err := io.Copy(io.Discard, body); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("the capture ended with %v", err)
	}
}

func TestRealTimeKeepsItsPace(t *testing.T) {
	opts := Options{Runtime: containerRuntime, Speed: 2, Listen: "127.0.0.1:0"}
	if err := up(t.Context(), loadStarter(t)[0], opts, launchEmbedded); !errors.Is(err, ErrInput) || !errors.Is(err, live.ErrRealTime) {
		t.Error(err)
	}
	if _, err := live.New(live.Config{}).Adjust(t.Context(), live.Adjustment{Paused: new(true)}); !errors.Is(err, live.ErrRealTime) {
		t.Error(err)
	}
}

func TestUnattendedLabKeepsItsError(t *testing.T) {
	t.Setenv(labstate.RootVariable, t.TempDir())
	err := up(t.Context(), loadStarter(t)[0], Options{Listen: "127.0.0.1:0", Speed: 1000, Unattended: true},
		func(ctx context.Context, lab *plan.Lab, folder *labstate.Lab, opts hosting.Options) (runtime, error) {
			r, err := launchEmbedded(ctx, lab, folder, opts)
			return crashing{r}, err
		})
	left, _ := Instances()
	if err == nil || len(left) != 1 || left[0].Alive || !strings.Contains(left[0].Problem, "a broken node") {
		t.Fatalf("%v, %+v", err, left)
	}
	for range 2 {
		if err := left[0].Down(t.Context()); err != nil {
			t.Error(err)
		}
	}
	if left, _ = Instances(); len(left) > 0 {
		t.Errorf("%+v", left)
	}
}

func TestManualHasEveryRoute(t *testing.T) {
	manual := readFile(t, "../docs/api.md")
	routes := regexp.MustCompile(`"(?:GET|POST) /api/v1(/\w+)`).FindAllStringSubmatch(readFile(t, "internal/api/api.go"), -1)
	for _, route := range routes {
		if !strings.Contains(manual, "| `"+route[1]) {
			t.Errorf("docs/api.md lacks %s", route[1])
		}
	}
	if len(routes) == 0 {
		t.Error("no routes were found")
	}
}
