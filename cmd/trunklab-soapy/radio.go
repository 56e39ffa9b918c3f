//go:build soapy

package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"trunklab/internal/plan"
	"trunklab/internal/sdr"
)

const (
	// leadMS is the time from the device's first sample to the stream's, in which the first
	// bursts get there.
	leadMS = 50
	// tailSamples of each write are held back, until it is known whether they end the burst.
	tailSamples = 16
	// jitter is the error, in samples, of a time that was rounded to a device's clock and back.
	jitter = 1
	// remembered is how many writes a report of lateness may refer to.
	remembered = 64
)

// radio is a device as an sdr.Stream. Its times are the device's, in samples.
type radio struct {
	*device
	timeout time.Duration
	// ms is the number of samples in a millisecond.
	ms     int64
	counts sdr.Counts

	started bool
	// origin is the stream's sample 0, and read the next one that it gives.
	origin, read int64
	// packet has what the device has delivered and read has yet to pass. It ends at heard.
	packet, buffer []complex64
	heard          int64

	// tail continues the open burst, at tailAt.
	tail   []complex64
	tailAt int64
	recent []write
}

// write is some samples that the device took, and how many of them it has yet to call late.
type write struct{ at, samples int64 }

func newRadio(d *device, f *plan.FrontEnd) *radio {
	return &radio{device: d, timeout: f.Timeout, ms: int64(f.RateHz / 1000), buffer: make([]complex64, f.RateHz/1000)}
}

// start takes the time from the first samples: some devices tell none before they stream.
func (r *radio) start() error {
	if r.started {
		return nil
	}
	if err := r.activate(); err != nil {
		return err
	}
	if err := r.fetch(r.ms); err != nil {
		return err
	}
	r.started, r.origin = true, r.heard+leadMS*r.ms
	r.read = r.origin
	return nil
}

// fetch replaces the packet with up to that many samples.
func (r *radio) fetch(most int64) error {
	for giveUp := time.Now().Add(r.timeout); time.Now().Before(giveUp); {
		n, at, err := r.receive(r.buffer[:min(most, r.ms)])
		switch gap := at - r.heard; {
		case err != nil:
			return err
		case n == 0:
			continue
		case !r.started:
		case gap < -jitter:
			return fmt.Errorf("the device's clock has gone back by %d samples: check that nothing else uses it", -gap)
		case gap <= jitter:
			at = r.heard
		default:
			r.counts.Lost += max(at-max(r.heard, r.origin), 0)
		}
		r.packet, r.heard = r.buffer[:n], at+int64(n)
		return nil
	}
	return fmt.Errorf("the device has delivered no samples for %v: check its cable and its clock_source, or raise timeout", r.timeout)
}

// Read implements sdr.Stream. Without room for samples it does not start the device.
func (r *radio) Read(dst []complex64) error {
	if len(dst) == 0 {
		return nil
	}
	if err := r.start(); err != nil {
		return err
	}
	// A modem writes 3 ms ahead of what it reads, so a burst that has got no further has ended.
	end := r.read + int64(len(dst))
	if r.tailAt < end+r.ms*5/2 {
		if err := r.endBurst(); err != nil {
			return err
		}
	}
	clear(dst)
	for {
		if from := r.heard - int64(len(r.packet)); from < end && r.heard > r.read {
			copy(dst[max(from-r.read, 0):], r.packet[max(r.read-from, 0):])
		}
		if r.heard >= end {
			break
		}
		if err := r.fetch(end - r.heard); err != nil {
			return err
		}
	}
	r.read = end
	r.hearComplaints()
	return nil
}

// hearComplaints blames the latest write that began by the time of each report. Drivers
// give either the time of the burst or that at which they noticed, and never a length.
func (r *radio) hearComplaints() {
	for range remembered {
		at, ok := r.complaint(r.heard)
		if !ok {
			return
		}
		for i, w := range slices.Backward(r.recent) {
			if w.at <= at+jitter {
				r.counts.Late, r.recent[i].samples = r.counts.Late+w.samples, 0
				break
			}
		}
	}
}

// Write implements sdr.Stream. Writes that join are one burst, so the transmitter stays on between them.
func (r *radio) Write(at int64, src []complex64) error {
	if r.tx == nil {
		return errors.New("the device was opened only to receive")
	}
	if err := r.start(); err != nil {
		return err
	}
	if at += r.origin; at < r.heard { // An overflow has taken the device past it.
		r.counts.Late += int64(len(src))
		return r.endBurst()
	}
	if at != r.tailAt+int64(len(r.tail)) {
		if err := r.endBurst(); err != nil {
			return err
		}
	}
	if len(r.recent) == remembered {
		r.recent = slices.Delete(r.recent, 0, 1)
	}
	at -= int64(len(r.tail))
	r.tail = append(r.tail, src...)
	n := max(len(r.tail)-tailSamples, 0)
	r.recent = append(r.recent, write{at, int64(len(src))})
	err := r.send(at, r.tail[:n], false)
	r.tail, r.tailAt = slices.Delete(r.tail, 0, n), at+int64(n)
	return err
}

func (r *radio) endBurst() error {
	tail := r.tail
	r.tail = r.tail[:0]
	return r.send(r.tailAt, tail, true)
}

func (r *radio) send(at int64, samples []complex64, endsBurst bool) error {
	for giveUp := time.Now().Add(r.timeout); len(samples) > 0; {
		n, err := r.transmit(at, samples, endsBurst)
		switch {
		case errors.Is(err, errLate):
			latest := &r.recent[len(r.recent)-1]
			r.counts.Late, latest.samples = r.counts.Late+latest.samples, 0
			return nil
		case err != nil:
			return err
		case n == 0 && time.Now().After(giveUp):
			return fmt.Errorf("the device has taken no samples for %v: check its cable, or raise timeout", r.timeout)
		}
		at, samples = at+int64(n), samples[n:]
	}
	return nil
}
