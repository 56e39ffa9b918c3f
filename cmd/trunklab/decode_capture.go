package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"trunklab/cmd/trunklab/internal/console"
	"trunklab/internal/decode"
	"trunklab/internal/event"
	"trunklab/internal/pcap"
	"trunklab/internal/plan"
	"trunklab/orchestrator"
)

// captureFlags are the flags of decode for a capture.
type captureFlags struct {
	json                            bool
	html, frames, protocol, address string
	t1Port                          uint16
}

func (f captureFlags) run(con *console.Console, stdin io.Reader, path string) error {
	if err := f.show(con, stdin, path); err != nil {
		return exitError{exitBadInput, err}
	}
	return nil
}

func (f captureFlags) show(con *console.Console, in io.Reader, path string) error {
	keep, err := f.filter()
	if err != nil {
		return err
	}
	if path != "-" {
		file, err := openCapture(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		in = file
	}
	var whole bytes.Buffer
	if f.html != "" {
		in = io.TeeReader(in, &whole)
	}
	c, err := pcap.Read(in, pcap.Options{T1: plan.T1{Port: f.t1Port}, UserPlane: f.protocol == "gtpu"})
	if err != nil {
		return fmt.Errorf("%s cannot be read: %w", path, err)
	}
	lanes, found := c.Lanes(), len(c.Messages)
	switch c.Messages = slices.DeleteFunc(c.Messages, func(m pcap.Message) bool { return !keep(m) }); {
	case found == 0:
		why := errors.Join(c.Damage, errors.New(strings.Join(c.Notes, "\n")))
		return fmt.Errorf("%s has no S1AP, T1AP, SIP or GTP-U signalling in its %s\n%w", path, console.Count(c.Frames, "frame"), why)
	case len(c.Messages) == 0:
		return fmt.Errorf("none of the %s in %s is selected: widen --frames, --protocol or --address", console.Count(found, "message"), path)
	case f.json:
		err = printCaptureJSON(con, c, lanes)
	default:
		printChart(con, c, lanes)
	}
	if f.html != "" && err == nil {
		err = writeChartPage(f.html, path, &whole)
	}
	if c.Damage != nil {
		err = errors.Join(err, fmt.Errorf("%s is damaged: %w", path, c.Damage))
	}
	return err
}

func openCapture(path string) (*os.File, error) {
	file, err := os.Open(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && slices.Contains(decode.Protocols(), path):
		return nil, fmt.Errorf("decode needs a protocol and the message in hex: add the hex after %s", path)
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no file %s: give a capture, or a protocol and the message in hex", path)
	}
	return file, err
}

func (f captureFlags) filter() (func(pcap.Message) bool, error) {
	first, last := 1, math.MaxInt
	if f.frames != "" {
		a, b, _ := strings.Cut(f.frames, "-")
		first, _ = strconv.Atoi(a)
		if last, _ = strconv.Atoi(cmp.Or(b, a)); first < 1 || last < first {
			return nil, fmt.Errorf("--frames is %q: give a frame's number, or two such as 10-25", f.frames)
		}
	}
	if !slices.Contains([]string{"", "s1ap", "t1ap", "sip", "gtpu"}, f.protocol) {
		return nil, fmt.Errorf("--protocol is %q: choose from s1ap, t1ap, sip, gtpu", f.protocol)
	}
	address, err := netip.ParseAddr(f.address)
	if f.address != "" && err != nil {
		return nil, fmt.Errorf("--address is %q: give an IP address without a port", f.address)
	}
	return func(m pcap.Message) bool {
		return m.Frame >= first && m.Frame <= last && (f.protocol == "" || f.protocol == m.Protocol) &&
			(f.address == "" || m.From.Addr() == address || m.To.Addr() == address)
	}, nil
}

func printChart(con *console.Console, c *pcap.Capture, lanes map[netip.AddrPort]string) {
	arrows := make([]console.Arrow, len(c.Messages))
	for i, m := range c.Messages {
		d := c.Describe(m)
		label := m.Protocol + "." + d.Name
		if d.Err != nil {
			d.Detail = d.Err.Error()
		}
		if d.Detail != "" {
			label += " (" + d.Detail + ")"
		}
		arrows[i] = console.Arrow{Frame: m.Frame, Time: m.Time, From: lanes[m.From], To: lanes[m.To], Label: label}
	}
	con.Chart(arrows)
	con.Printf("")
	con.Printf("%s from %s", console.Count(len(arrows), "message"), console.Count(c.Frames, "frame"))
	for _, note := range c.Notes {
		con.Printf("  %s", note)
	}
}

// captureFormat is the version of what decode --json prints.
const captureFormat = 1

type capturedMessage struct {
	Frame       int            `json:"frame"`
	TimeUS      int64          `json:"time_us"`
	From        string         `json:"from"`
	To          string         `json:"to"`
	Source      netip.AddrPort `json:"source"`
	Destination netip.AddrPort `json:"destination"`
	Protocol    string         `json:"protocol"`
	Stream      uint16         `json:"stream,omitempty"`
	Name        string         `json:"name"`
	Detail      string         `json:"detail,omitempty"`
	Data        event.Bytes    `json:"data"`
	Decoded     any            `json:"decoded,omitempty"`
	Error       string         `json:"error,omitempty"`
}

func printCaptureJSON(con *console.Console, c *pcap.Capture, lanes map[netip.AddrPort]string) error {
	all := make([]capturedMessage, len(c.Messages))
	for i, m := range c.Messages {
		d := c.Describe(m)
		all[i] = capturedMessage{m.Frame, m.Time.Microseconds(), lanes[m.From], lanes[m.To], m.From, m.To, m.Protocol, m.Stream, d.Name, d.Detail, m.Data, d.Tree(), ""}
		if d.Err != nil {
			all[i].Error = d.Err.Error()
		}
	}
	text, err := json.MarshalIndent(struct {
		Format   int               `json:"format"`
		Frames   int               `json:"frames"`
		Notes    []string          `json:"notes"`
		Messages []capturedMessage `json:"messages"`
	}{captureFormat, c.Frames, append([]string{}, c.Notes...), all}, "", "  ")
	con.Text(string(text))
	return err
}

func writeChartPage(path, source string, capture io.Reader) error {
	from, _ := os.Stat(source)
	if to, _ := os.Stat(path); from != nil && to != nil && os.SameFile(from, to) {
		return fmt.Errorf("--html would overwrite the capture %s: name another file", source)
	}
	var page bytes.Buffer
	if err := orchestrator.ChartCapture(&page, filepath.Base(source), capture); err != nil {
		return err
	}
	return os.WriteFile(path, page.Bytes(), 0o666)
}
