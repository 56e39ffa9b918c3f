package distributed

import (
	"context"
	"crypto/subtle"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"trunklab/internal/version"
)

// In a cluster the processes outlive the labs, and meet over TCP. A connection opens with
// frames of JSON, which every version can read, and then turns into a stream of items.
//
// A controller sends a greeting and an offer, and reads replies up to one that waits for
// nothing. A host sends a greeting, is sent its configuration once a lab needs it, and replies.

// Cluster is how a process reaches the medium of a cluster.
type Cluster struct {
	// Address is HOST:PORT. The name is looked up for each attempt.
	Address, Token string
	// Say is told what the process waits for, and what befalls it.
	Say func(text string)
}

type greeting struct {
	Version, Token string
	// Host is the name of a host, and FrontEnd that of a stream of samples. A controller has neither.
	Host, FrontEnd string
}

// offer is a lab to run.
type offer struct {
	// Configs has that of each process, by its name.
	Configs map[string][]byte
	// Standby gives way to any other lab.
	Standby bool
}

type reply struct{ Refusal, Waiting string }

// refusal is an answer that trying again will not change.
type refusal struct{ error }

const (
	// Nothing longer than a greeting is read from a stranger.
	longestGreeting, longestFrame = 1 << 12, 1 << 30
	greetingTime                  = 10 * time.Second
	// Docker's DNS may leave a question about a service that has yet to start unanswered.
	dialTime = 3 * time.Second
	// silence is how long a peer's machine may leave TCP unanswered.
	silence = 15 * time.Second
	redial  = 250 * time.Millisecond
)

var keepAlive = net.KeepAliveConfig{Enable: true, Idle: silence / 3, Interval: silence / 15, Count: 10}

// release is the version without the platform, which may differ within a cluster.
func release() string {
	v, _, _ := strings.Cut(version.String(), ",")
	return v
}

func writeFrame(w io.Writer, v any) error {
	data, err := json.Marshal(v)
	if err == nil {
		_, err = w.Write(append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), data...))
	}
	return err
}

// readFrame reads nothing beyond the frame.
func readFrame(r io.Reader, longest uint32, v any) error {
	var size uint32
	if err := binary.Read(r, binary.BigEndian, &size); err != nil {
		return err
	} else if size > longest {
		return errors.New("it does not speak trunklab's protocol")
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(r, data); err != nil {
		return err
	}
	return json.Unmarshal(data, v)
}

// greet makes one attempt at a connection, which lasts no longer than ctx.
func (c Cluster) greet(ctx context.Context, g greeting) (net.Conn, error) {
	dialer := net.Dialer{Timeout: dialTime, KeepAliveConfig: keepAlive, Control: limitSilence}
	conn, err := dialer.DialContext(ctx, "tcp", c.Address)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	g.Version, g.Token = release(), c.Token
	var r reply
	_ = conn.SetDeadline(time.Now().Add(greetingTime))
	if err = writeFrame(conn, g); err == nil {
		err = readFrame(conn, longestGreeting, &r)
	}
	if err == nil && r.Refusal != "" {
		err = refusal{errors.New(r.Refusal)}
	}
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return conn, conn.SetDeadline(time.Time{})
}

// reach keeps trying, because the processes start in any order. A limit of zero is none.
func (c Cluster) reach(ctx context.Context, g greeting, limit time.Duration) (net.Conn, error) {
	for start, told := time.Now(), false; ; {
		conn, err := c.greet(ctx, g)
		_, refused := errors.AsType[refusal](err)
		switch waited := time.Since(start); {
		case err == nil:
			return conn, nil
		case refused:
			return nil, fmt.Errorf("the medium at %s refuses: %w", c.Address, err)
		case limit > 0 && waited > limit:
			return nil, fmt.Errorf("the medium at %s cannot be reached (%w): start the exported lab, or set TRUNKLAB_CLUSTER", c.Address, err)
		case waited > time.Second && !told:
			told = true
			c.Say(fmt.Sprintf("waiting for the medium at %s: %v", c.Address, err))
		}
		if !sleep(ctx, redial) {
			return nil, context.Cause(ctx)
		}
	}
}

// admit answers the greeting of a new connection.
func admit(conn net.Conn, token string) (g greeting, err error) {
	_ = conn.SetDeadline(time.Now().Add(greetingTime))
	if err := readFrame(conn, longestGreeting, &g); err != nil {
		return g, err
	}
	var r reply
	switch {
	case subtle.ConstantTimeCompare([]byte(g.Token), []byte(token)) != 1:
		r.Refusal = "the token is wrong: set TRUNKLAB_TOKEN to the one that the lab was deployed with"
	case g.Version != release():
		r.Refusal = fmt.Sprintf("it is trunklab %s, not %.100s: use one version everywhere", release(), g.Version)
	}
	if err = writeFrame(conn, r); r.Refusal != "" {
		return g, refusal{errors.New(r.Refusal)}
	}
	return g, errors.Join(err, conn.SetDeadline(time.Time{}))
}

// sleep returns false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
