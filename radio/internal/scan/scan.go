// Package scan reads LTE cells from a stream of samples: it searches, follows each
// cell's timing and frequency, and decodes what is sent under the RNTIs it knows.
package scan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"trunklab/internal/lte"
	"trunklab/radio/internal/cellsearch"
	"trunklab/radio/internal/downlink"
	"trunklab/radio/internal/ofdm"
)

// Options describes a recording, and what to look for in it.
type Options struct {
	RateHz float64
	// Datatype is as SigMF names it.
	Datatype string
	// MaxOffsetHz is how far from the centre of the recording a cell may lie.
	MaxOffsetHz float64
	// RNTIs has those of UEs and groups whose blocks are wanted too.
	RNTIs []lte.RNTI
}

const (
	minRateHz   = 1.2e6
	maxRateHz   = 122.88e6
	maxOffsetHz = 300e3
	// The stream is taken in windows of that many subframes. While a cell is being
	// followed, only every searchEvery-th window is searched for more.
	windowSubframes = 40
	searchEvery     = 10
)

// window is the part of the stream that is in memory.
type window struct {
	samples []complex64
	// first counts the samples of the stream before it. It starts below zero, and at
	// the end there is padding too, so that a subframe at the very edge is read.
	first int64
}

// Run returns the cells in a recording, strongest first.
func Run(ctx context.Context, r io.Reader, o Options) ([]Cell, error) {
	read, size, err := o.open(r)
	if err != nil {
		return nil, err
	}
	n, pad := size.Subframe(), size.Prefix(0)
	w := window{make([]complex64, pad, (windowSubframes+4)*n), int64(-pad)}
	var followers []*follower
	for count, ended := 0, false; !ended; count++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		got, err := read(w.samples[len(w.samples):][:windowSubframes*n])
		if err != nil {
			return nil, err
		}
		if count == 0 && got < n {
			return nil, errors.New("the recording is shorter than a subframe: record at least 10 ms, or check the sample rate")
		}
		if w.samples, ended = w.samples[:len(w.samples)+got], got < windowSubframes*n; ended {
			w.samples = append(w.samples, make([]complex64, pad)...)
		}
		if count%searchEvery == 0 || !slices.ContainsFunc(followers, (*follower).locked) {
			followers = acquire(followers, w, size, o)
		}
		for _, f := range followers {
			f.follow(w)
		}
		used := max(0, len(w.samples)-2*n)
		w = window{slices.Delete(w.samples, 0, used), w.first + int64(used)}
	}
	cells := []Cell{}
	for _, f := range followers {
		cells = append(cells, f.summary())
	}
	slices.SortStableFunc(cells, func(a, b Cell) int { return cmp.Compare(b.RSRPdB, a.RSRPdB) })
	return cells, nil
}

// open returns the samples at the lowest of LTE's rates that loses none of them.
func (o Options) open(r io.Reader) (source, ofdm.Size, error) {
	if !(o.RateHz >= minRateHz && o.RateHz <= maxRateHz) {
		return nil, 0, fmt.Errorf("the sample rate is %g Hz: it must be from 1.2e6 to 122.88e6, such as 1.92e6", o.RateHz)
	}
	if !(o.MaxOffsetHz >= 0 && o.MaxOffsetHz <= maxOffsetHz) {
		return nil, 0, fmt.Errorf("the greatest frequency offset is %g Hz: it must be from 0 to %g", o.MaxOffsetHz, maxOffsetHz)
	}
	read, err := decode(r, o.Datatype)
	if size, ok := ofdm.SizeAt(o.RateHz); ok || err != nil {
		return read, size, err
	}
	for size := ofdm.SizeFor(downlink.CentralPRBs); ; size += 128 {
		if _, ok := ofdm.SizeAt(size.RateHz()); ok && size.RateHz() > o.RateHz {
			return resample(read, o.RateHz/size.RateHz()), size, nil
		}
	}
}

// acquire starts on each cell that is new, or that was lost.
func acquire(followers []*follower, w window, size ofdm.Size, o Options) []*follower {
	for _, c := range cellsearch.Search(w.samples, size, o.MaxOffsetHz) {
		i := slices.IndexFunc(followers, func(f *follower) bool { return f.report.PCI == c.PCI })
		if i < 0 {
			i, followers = len(followers), append(followers, newFollower(c, w, size, o))
		}
		if !followers[i].locked() {
			followers[i].lock(c, w)
		}
	}
	return followers
}
