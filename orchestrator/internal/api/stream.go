package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"trunklab/orchestrator/internal/live"
)

const (
	mostStreams = 64
	// interval is the least time between two updates, and heartbeat the most.
	interval  = 100 * time.Millisecond
	heartbeat = 15 * time.Second
	// patience is how long a client may take to accept one write.
	patience = 30 * time.Second
)

func send(w http.ResponseWriter, data []byte) error {
	c := http.NewResponseController(w)
	if err := c.SetWriteDeadline(time.Now().Add(patience)); err != nil && !errors.Is(err, http.ErrNotSupported) {
		return err
	}
	if _, err := w.Write(data); err != nil {
		return err
	}
	return c.Flush()
}

// stream sends updates as server-sent events. Nothing is queued for a client: each
// update is made when it is ready for one, so a slow client gets fewer and larger ones.
func (s *server) stream(w http.ResponseWriter, r *http.Request) {
	want, err := parseSelection(r)
	if err != nil {
		fail(w, err)
		return
	}
	if id := r.Header.Get("Last-Event-ID"); id != "" {
		// The ID of another run is not a number after this, and so starts afresh.
		want.after, _ = strconv.ParseUint(strings.TrimPrefix(id, s.Run+"/"), 10, 64)
	}
	select {
	case s.streams <- struct{}{}:
		defer func() { <-s.streams }()
	default:
		fail(w, refuse(http.StatusTooManyRequests, "%d streams are open already: close one", mostStreams))
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	if s.follow(w, r, want) == nil {
		_ = send(w, []byte("event: end\ndata: {}\n\n"))
	}
}

// follow returns nil once it has sent the lab's last update.
func (s *server) follow(w http.ResponseWriter, r *http.Request, want selection) error {
	var shown live.Clock
	var sent time.Time
	for last := false; ; {
		u, err := s.update(r, want)
		if err != nil {
			return err
		}
		if u.Cursor != want.after || u.Clock != shown || time.Since(sent) > heartbeat {
			data, err := json.Marshal(u)
			if err == nil {
				err = send(w, fmt.Appendf(nil, "id: %s/%d\ndata: %s\n\n", s.Run, u.Cursor, data))
			}
			if err != nil {
				return err
			}
			// The limit is for the past. From now on the client gets all that is kept.
			want.after, want.limit, shown, sent = u.Cursor, mostLimit, u.Clock, time.Now()
		}
		if last {
			return nil
		}
		select {
		case <-r.Context().Done():
			return r.Context().Err()
		case <-s.Live.Done():
			last = true
		case <-time.After(interval):
		}
	}
}

func (s *server) capture(w http.ResponseWriter, r *http.Request) {
	c, err := s.Live.Capture(r.Context())
	if err != nil {
		fail(w, err)
		return
	}
	defer c.Close()
	w.Header().Set("Content-Type", "application/x-pcapng")
	w.Header().Set("Content-Disposition", `attachment; filename="capture.pcapng"`)
	for err == nil && r.Method != http.MethodHead {
		var data []byte
		if data, err = c.Next(r.Context()); err == nil {
			err = send(w, data)
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		// A broken connection tells the client that the capture is incomplete.
		panic(http.ErrAbortHandler)
	}
}
