// Package stream is the boundary between a modem and whatever carries its samples:
// the virtual channel, or a front end.
package stream

import (
	"trunklab/internal/lte"
	"trunklab/radio/internal/ofdm"
)

// Stream is one antenna on one carrier. Time is the sample count, from 0, and is the
// same in both directions. One goroutine makes all calls, and none keeps a slice.
//
// Reads come in order, and so do writes. Either may leave gaps, and a write may overlap
// the previous one by a few samples when the timing advance grows; a stream may drop those.
// Every write lies after all that has been read by then, so a stream whose peer waits
// for samples can send silence up to the end of each read.
type Stream interface {
	// Read fills dst with the samples from at on, and waits for them if it must.
	// Samples that were lost are zero. An error ends the lab.
	Read(at int64, dst []complex64) error
	// Write sends src from at on. What is never written is silence. It must not wait
	// for the peer. Samples that are too late are dropped, which is no error.
	Write(at int64, src []complex64) error
}

// Port is a stream with what a modem must know of it.
type Port struct {
	Stream
	Carrier lte.Carrier
	// Size sets the sample rate.
	Size ofdm.Size
	// TransmitDBm and ReceiveDBm are the powers, at the antenna port, of a signal whose
	// samples have magnitude 1.
	TransmitDBm, ReceiveDBm float64
}
