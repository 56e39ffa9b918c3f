package sdr

import (
	"bytes"
	"errors"
	"io"
	"math"
	"net"
	"slices"
	"testing"
)

// echo gives back what was written last, and counts its time as lateness.
type echo struct {
	last   []complex64
	counts Counts
}

func (e *echo) Read(dst []complex64) error {
	copy(dst, e.last)
	return nil
}

func (e *echo) Write(at int64, src []complex64) error {
	if at < 0 {
		return errors.New("too early")
	}
	e.last, e.counts = slices.Clone(src), Counts{at, 7}
	return nil
}

func TestAStreamAcrossAConnection(t *testing.T) {
	near, far := net.Pipe()
	var e echo
	served := make(chan error)
	go func() { served <- Serve(far, far, &e, &e.counts) }()
	c, sent, got := NewClient(near, near), []complex64{1 + 2i, -3.5i, 1e-9}, make([]complex64, 3)
	if err := errors.Join(c.Write(1<<40, sent), c.Read(got)); err != nil || !slices.Equal(got, sent) || c.Counts != (Counts{1 << 40, 7}) {
		t.Errorf("got %v with %+v, %v", got, c.Counts, err)
	}
	if err := errors.Join(c.Write(-1, sent), c.Write(1, sent), c.Read(got)); err == nil || err.Error() != "too early" {
		t.Errorf("a failed write gives %v", err)
	}
	_ = near.Close()
	if near, far := c.Read(got), <-served; !errors.Is(near, ErrBroken) || !errors.Is(far, ErrBroken) {
		t.Errorf("the connection's end gives %v and %v", near, far)
	}
}

func TestFormats(t *testing.T) {
	for datatype, raw := range map[string]string{
		"cf32_le": "\x00\x00\x00\x3f\x00\x00\x80\xbf", "cf32_be": "\x3f\x00\x00\x00\xbf\x80\x00\x00",
		"cf64_be": "\x3f\xe0\x00\x00\x00\x00\x00\x00\xbf\xf0\x00\x00\x00\x00\x00\x00",
		"ci32_le": "\x00\x00\x00\x40\x00\x00\x00\x80", "ci16_le": "\x00\x40\x00\x80", "ci16_be": "\x40\x00\x80\x00", "ci8": "\x40\x80", "cu8": "\xc0\x00",
	} {
		f, err := FormatOf(datatype)
		if err != nil || f.Bytes != len(raw) {
			t.Fatalf("%s has %d bytes, %v", datatype, f.Bytes, err)
		}
		var got [2]complex64
		if f.Decode(got[:], []byte(raw+raw)); math.Abs(float64(real(got[1]))-0.5)+math.Abs(float64(imag(got[1]))+1) > 0.01 {
			t.Errorf("%s reads as %v", datatype, got)
		}
	}
	if raw := Append(nil, []complex64{0.5 - 1i}); string(raw) != "\x00\x00\x00\x3f\x00\x00\x80\xbf" {
		t.Errorf("a sample is written as %x", raw)
	}
}

func FuzzWire(f *testing.F) {
	var request bytes.Buffer
	_ = NewClient(nil, &request).Write(5, []complex64{1})
	f.Add(request.Bytes())
	f.Add(bytes.Repeat([]byte{0xff}, 40))
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := Serve(bytes.NewReader(data), io.Discard, new(echo), new(Counts)); !errors.Is(err, ErrBroken) {
			t.Errorf("serving ends with %v", err)
		}
		_ = NewClient(bytes.NewReader(data), io.Discard).Read(make([]complex64, 2))
	})
}
