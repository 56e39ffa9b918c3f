package orchestrator

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"trunklab/dashboards"
	"trunklab/orchestrator/internal/api"
	"trunklab/orchestrator/internal/live"
	"trunklab/orchestrator/internal/metrics"
)

const (
	loopback = "127.0.0.1"
	// usualAddress is where a lab listens unless that is taken.
	usualAddress = loopback + ":7460"
	leastToken   = 16
)

// door is the HTTP side of a live lab.
type door struct {
	listener   net.Listener
	url, token string
	server     *http.Server
}

// listen takes the address before anything is started, so that a wrong one costs nothing.
func listen(address, token string) (*door, error) {
	if token != "" && (len(token) < leastToken || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' })) {
		return nil, badInput("the token must have at least %d characters of printable ASCII, and no spaces", leastToken)
	}
	if address != "" {
		_, port, err := net.SplitHostPort(address)
		if _, bad := strconv.ParseUint(port, 10, 16); err != nil || bad != nil {
			return nil, badInput("cannot listen on %q: write HOST:PORT, such as %s, where port 0 is any free one", address, usualAddress)
		}
	}
	l, err := net.Listen("tcp", cmp.Or(address, usualAddress))
	if err != nil && address == "" {
		l, err = net.Listen("tcp", loopback+":0")
	}
	if err != nil {
		return nil, fmt.Errorf("the lab cannot listen (%w): choose another address", err)
	}
	d := &door{listener: l}
	d.url, d.token = access(*l.Addr().(*net.TCPAddr), token)
	return d, nil
}

// access returns how this host reaches an address, and the token that it needs.
func access(at net.TCPAddr, token string) (string, string) {
	if token == "" && !at.IP.IsLoopback() {
		token = rand.Text()
	}
	if at.IP.IsUnspecified() {
		at.IP = net.ParseIP(loopback)
	}
	return "http://" + strings.Replace(at.String(), "%", "%25", 1), token
}

// open starts to serve, and tells other commands where.
func (d *door) open(r *run, running *live.Lab, stop func()) error {
	dropped := func() int64 { return 0 }
	if r.logs != nil {
		dropped = r.logs.Dropped
	}
	d.server = &http.Server{ReadTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute, Handler: api.New(api.Config{
		Identity: api.Identity{
			ID: r.folder.ID, Lab: r.id.Lab, Runtime: r.id.Runtime, Scenario: r.id.Scenario, Seed: r.id.Seed, Run: r.folder.Key,
		},
		Live: running, Source: r.lab.source, Token: d.token, Stop: stop,
		Pages: dashboards.Pages(), Metrics: metrics.Handler(running, r.folder.ID, r.id.Runtime, dropped),
	})}
	// Serve outlasts the errors of single connections, and ends at close.
	go func() { _ = d.server.Serve(d.listener) }()
	r.folder.URL, r.folder.Token = d.url, d.token
	return r.folder.Save()
}

// close gives the streams a moment to send their last update.
func (d *door) close() {
	if d.server != nil {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		if d.server.Shutdown(ctx) != nil {
			_ = d.server.Close()
		}
	}
	_ = d.listener.Close()
}
