package plan

import (
	"slices"
	"time"

	"trunklab/internal/lte"
)

// FrontEnd takes the samples of a cell, or of some UEs, out of the lab. Exactly one of
// Soapy, ZeroMQ and SigMF is set.
type FrontEnd struct {
	// Name is such as "front_end.usrp".
	Name string
	// Nodes has one eNB, whose cell of the index Cell it serves, or any number of UEs.
	Nodes   []string
	Cell    int
	Carrier lte.Carrier
	// RateHz is a multiple of 1.92 MHz.
	RateHz      int
	BandwidthHz float64
	// TransmitDBm and ReceiveDBm are the powers of samples of magnitude 1.
	TransmitDBm, ReceiveDBm float64
	// Timeout is how long, by the wall clock, it waits for a peer or a device.
	Timeout time.Duration

	Soapy  *Soapy
	ZeroMQ *ZeroMQ
	SigMF  *SigMF
}

// Soapy is a device of the SoapySDR library. Empty strings leave the device's defaults.
type Soapy struct {
	// Device has the library's arguments, such as "driver=uhd,serial=31A".
	Device  string
	Channel int
	// Transmit must be set for the device to send anything.
	Transmit             bool
	TxGainDB, RxGainDB   float64
	TxAntenna, RxAntenna string
	ClockSource          string
}

// ZeroMQ has a REP socket that is bound to Tx, and a REQ socket that connects to Rx.
type ZeroMQ struct{ Tx, Rx Endpoint }

// Endpoint is a ZeroMQ address. The zero value is none.
type Endpoint struct {
	// URL is as it was written, and the rest in the terms of package net.
	URL, Network, Address string
}

// SigMF has the paths of recordings. Either may be empty.
type SigMF struct {
	// Record has no suffix.
	Record, Play string
	// Follow is set if another lab records Play at the same time.
	Follow bool
}

// FrontEnds returns the lab's front ends.
func (r *Radio) FrontEnds() []FrontEnd {
	if r.IQ == nil {
		return nil
	}
	return r.IQ.FrontEnds
}

// KeepsTime reports whether a device's clock paces the lab, which nothing else then may.
func (r *Radio) KeepsTime() bool {
	return slices.ContainsFunc(r.FrontEnds(), func(f FrontEnd) bool { return f.Soapy != nil })
}
