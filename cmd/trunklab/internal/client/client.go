// Package client talks to the API of a live lab.
package client

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"
)

// Client reaches one lab.
type Client struct{ URL, Token string }

// direct ignores proxy settings: a lab is on this host.
var direct = &http.Client{Transport: &http.Transport{ResponseHeaderTimeout: 30 * time.Second}}

// RefusedError is the lab's answer to a request that was wrong.
type RefusedError string

func (r RefusedError) Error() string { return string(r) }

func (c Client) open(ctx context.Context, path string, body any) (io.ReadCloser, error) {
	method, data := http.MethodGet, []byte(nil)
	if body != nil {
		var err error
		if data, err = json.Marshal(body); err != nil {
			return nil, err
		}
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(ctx, method, c.URL+"/api/v1/"+path, bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	response, err := direct.Do(request)
	if err != nil {
		return nil, fmt.Errorf("the lab does not answer: %w", err)
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	defer func() { _ = response.Body.Close() }()
	var problem struct{ Error string }
	if json.NewDecoder(response.Body).Decode(&problem) != nil {
		problem.Error = "the lab answered " + response.Status
	}
	if response.StatusCode == http.StatusBadRequest {
		return nil, RefusedError(problem.Error)
	}
	return nil, errors.New(problem.Error)
}

// Call gets a path under /api/v1, or posts body to it if that is not nil.
func (c Client) Call(ctx context.Context, path string, body, answer any) error {
	r, err := c.open(ctx, path, body)
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	return json.NewDecoder(r).Decode(answer)
}

// Follow passes each update of the stream to f, until f returns false or the lab stops.
func (c Client) Follow(ctx context.Context, query string, f func(State) bool) error {
	body, err := c.open(ctx, "stream?"+query, nil)
	if err != nil {
		return err
	}
	defer func() { _ = body.Close() }()
	for r := bufio.NewReader(body); ; {
		line, err := r.ReadBytes('\n')
		if err != nil {
			return fmt.Errorf("the lab broke off (%w): see trunklab status", err)
		}
		if string(line) == "event: end\n" {
			return nil
		}
		if data, ok := bytes.CutPrefix(line, []byte("data: ")); ok {
			var s State
			if err := json.Unmarshal(data, &s); err != nil || !f(s) {
				return err
			}
		}
	}
}
