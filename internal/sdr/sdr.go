// Package sdr is the boundary between the radio and its front ends, and the protocol
// that carries it from one process to another.
package sdr

// Stream is one antenna on one carrier. Time is the sample count, from 0, and is the
// same in both directions. No call keeps its slice, and an error ends the lab.
type Stream interface {
	// Read fills dst with the next samples, and waits for them if it must. Those that
	// were lost are zero.
	Read(dst []complex64) error
	// Write sends src from sample at on, without waiting for the peer. That lies after
	// all that has been read or written. What is never written is silence.
	Write(at int64, src []complex64) error
}

// Counts are the samples that a device has missed since it was opened.
type Counts struct{ Late, Lost int64 }

// Device is a radio that the SoapySDR library has found.
type Device struct {
	Driver string `json:"driver"`
	Label  string `json:"label"`
	// Device is the value of a soapy block's device attribute that selects it.
	Device string `json:"device"`
}

// Inventory is what the SoapySDR library has found.
type Inventory struct {
	Devices []Device `json:"devices"`
	// Modules has the files of the drivers that are installed.
	Modules []string `json:"modules"`
}
