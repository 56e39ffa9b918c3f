package sdr

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// Protocol is the version of this file's protocol, and of the helper's arguments.
const Protocol = "1"

// A request is three numbers of 64 bits: an operation, a time and a count of samples. A
// write's samples follow it, and it has no reply. A read's reply is three numbers too: the
// Counts, and the length of an error's text. The text follows, or else the samples.
const (
	opRead = iota + 1
	opWrite

	headerBytes = 3 * 8
	// mostSamples bounds one request, and mostText one error.
	mostSamples, mostText = 1 << 22, 1 << 16
)

// ErrBroken matches the errors of the connection, as opposed to those of the stream behind it.
var ErrBroken = errors.New("the connection to the front end broke")

// wire is one end of a connection.
type wire struct {
	r   io.Reader
	w   io.Writer
	raw []byte
}

func (w *wire) send(header [3]int64, text string, samples []complex64) error {
	w.raw = w.raw[:0]
	for _, n := range header {
		w.raw = binary.LittleEndian.AppendUint64(w.raw, uint64(n))
	}
	w.raw = Append(append(w.raw, text...), samples)
	_, err := w.w.Write(w.raw)
	return broken(err)
}

func (w *wire) take(n int) error {
	w.raw = slices.Grow(w.raw[:0], n)[:n]
	_, err := io.ReadFull(w.r, w.raw)
	return broken(err)
}

func (w *wire) header(most int64) (header [3]int64, err error) {
	if err := w.take(headerBytes); err != nil {
		return header, err
	}
	for i := range header {
		header[i] = int64(binary.LittleEndian.Uint64(w.raw[8*i:]))
	}
	if header[2] < 0 || header[2] > most {
		return header, broken(fmt.Errorf("a length of %d is out of range", header[2]))
	}
	return header, nil
}

func (w *wire) samples(dst []complex64) error {
	err := w.take(SampleBytes * len(dst))
	if err == nil {
		Float32.Decode(dst, w.raw)
	}
	return err
}

func broken(err error) error {
	if err != nil {
		return fmt.Errorf("%w: %w", ErrBroken, err)
	}
	return nil
}

// Client is a Stream that another process serves. The error of a Write comes with the next Read.
type Client struct {
	wire wire
	// Counts are as of the latest Read.
	Counts Counts
}

// NewClient returns the near end of a connection to Serve.
func NewClient(r io.Reader, w io.Writer) *Client { return &Client{wire: wire{r: r, w: w}} }

// Read implements Stream.
func (c *Client) Read(dst []complex64) error {
	if err := c.wire.send([3]int64{opRead, 0, int64(len(dst))}, "", nil); err != nil {
		return err
	}
	reply, err := c.wire.header(mostText)
	if err != nil {
		return err
	}
	if c.Counts = (Counts{reply[0], reply[1]}); reply[2] == 0 {
		return c.wire.samples(dst)
	}
	if err := c.wire.take(int(reply[2])); err != nil {
		return err
	}
	return errors.New(string(c.wire.raw))
}

// Write implements Stream.
func (c *Client) Write(at int64, src []complex64) error {
	return c.wire.send([3]int64{opWrite, at, int64(len(src))}, "", src)
}

// Serve answers a Client until the connection ends, which is an error that matches
// ErrBroken. The stream keeps counts up to date.
func Serve(r io.Reader, w io.Writer, s Stream, counts *Counts) error {
	conn := wire{r: r, w: w}
	var samples []complex64
	var failure error
	for {
		request, err := conn.header(mostSamples)
		if err != nil {
			return err
		}
		samples = slices.Grow(samples[:0], int(request[2]))[:request[2]]
		switch request[0] {
		case opWrite:
			if err = conn.samples(samples); err == nil && failure == nil {
				failure = s.Write(request[1], samples)
			}
		case opRead:
			if failure == nil {
				failure = s.Read(samples)
			}
			var text string
			if failure != nil {
				text = cmp.Or(failure.Error(), "the front end failed")
				text, samples = text[:min(len(text), mostText)], samples[:0]
			}
			err = conn.send([3]int64{counts.Late, counts.Lost, int64(len(text))}, text, samples)
		default:
			err = broken(fmt.Errorf("there is no operation %d", request[0]))
		}
		if err != nil {
			return err
		}
	}
}
