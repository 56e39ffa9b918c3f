//go:build soapy

package main

// #include <SoapySDR/Device.h>
import "C"

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"

	"trunklab/internal/plan"
)

// device is one channel of a radio that has been set up.
type device struct {
	handle  *C.SoapySDRDevice
	channel C.size_t
	rateHz  float64
	// tx is nil unless the device may transmit. Its transmitter is then never touched.
	rx, tx *C.SoapySDRStream
}

// direction has the settings of the receiver or the transmitter.
type direction struct {
	id C.int
	// name starts its attributes.
	name    string
	antenna string
	gainDB  float64
}

func open(f *plan.FrontEnd) (*device, error) {
	s := f.Soapy
	// Left to itself, the library would take any one of several.
	switch n := len(inventory(s.Device).Devices); {
	case n == 0:
		return nil, fmt.Errorf("SoapySDR finds no radio for device = %q: see 'trunklab devices'", s.Device)
	case n > 1:
		return nil, fmt.Errorf("device = %q matches %d radios: take a value from 'trunklab devices'", s.Device, n)
	}
	d := &device{handle: C.SoapySDRDevice_makeStrArgs(text(s.Device)), channel: C.size_t(s.Channel), rateHz: float64(f.RateHz)}
	if d.handle == nil {
		return nil, check(-1, "the device cannot be opened")
	}
	err := d.chooseClock(s.ClockSource)
	if err == nil {
		d.rx, err = d.setUp(f, direction{C.SOAPY_SDR_RX, "rx", s.RxAntenna, s.RxGainDB})
	}
	if err == nil && s.Transmit {
		d.tx, err = d.setUp(f, direction{C.SOAPY_SDR_TX, "tx", s.TxAntenna, s.TxGainDB})
	}
	if err != nil {
		d.close()
		return nil, err
	}
	return d, nil
}

// among checks an attribute against the choices that the device offers.
func among(attribute, value string, choices []string) error {
	if !slices.Contains(choices, value) {
		return fmt.Errorf("the device has no %s %q: it offers %s", attribute, value, cmp.Or(strings.Join(choices, ", "), "no choice"))
	}
	return nil
}

func (d *device) chooseClock(source string) error {
	if source == "" {
		return nil
	}
	if err := among("clock_source", source, names(func(n *C.size_t) **C.char { return C.SoapySDRDevice_listClockSources(d.handle, n) })); err != nil {
		return err
	}
	return check(C.SoapySDRDevice_setClockSource(d.handle, text(source)), "setting clock_source")
}

func (d *device) setUp(f *plan.FrontEnd, way direction) (*C.SoapySDRStream, error) {
	if n := C.SoapySDRDevice_getNumChannels(d.handle, way.id); d.channel >= n {
		return nil, fmt.Errorf("the device has %d %s channels, so there is no channel %d: the first is 0", n, way.name, d.channel)
	}
	for _, step := range []func(*plan.FrontEnd, direction) error{d.setRate, d.tune, d.chooseAntenna, d.setGain} {
		if err := step(f, way); err != nil {
			return nil, err
		}
	}
	channel := d.channel
	s := C.SoapySDRDevice_setupStream(d.handle, way.id, text("CF32"), &channel, 1, new(C.SoapySDRKwargs))
	if s == nil {
		return nil, check(-1, "setting up the "+way.name+" stream")
	}
	return s, nil
}

// setRate reads the rate back, since drivers round it without a word.
func (d *device) setRate(f *plan.FrontEnd, way direction) error {
	if err := check(C.SoapySDRDevice_setSampleRate(d.handle, way.id, d.channel, C.double(d.rateHz)), "setting sample_rate_mhz"); err != nil {
		return err
	}
	if got := float64(C.SoapySDRDevice_getSampleRate(d.handle, way.id, d.channel)); math.Abs(got/d.rateHz-1) > 1e-6 {
		return fmt.Errorf("the device samples at %v MHz when asked for %v: choose a sample_rate_mhz that divides its master clock, or set that clock in device",
			got/1e6, d.rateHz/1e6)
	}
	// A driver takes the nearest filter that it has. One without any may refuse.
	C.SoapySDRDevice_setBandwidth(d.handle, way.id, d.channel, C.double(max(f.BandwidthHz, d.rateHz*3/4)))
	return nil
}

func (d *device) tune(f *plan.FrontEnd, way direction) error {
	hz := math.Round(1e6 * f.Carrier.MHz())
	var n C.size_t
	first := C.SoapySDRDevice_getFrequencyRange(d.handle, way.id, d.channel, &n)
	defer C.SoapySDR_free(unsafe.Pointer(first))
	// A driver would go to the end of its range, and transmit there.
	ranges := unsafe.Slice(first, n)
	if n > 0 && !slices.ContainsFunc(ranges, func(r C.SoapySDRRange) bool { return within(r, hz) }) {
		return fmt.Errorf("the device's %s covers %v to %v MHz, and so not %v: use another band, or another device",
			way.name, ranges[0].minimum/1e6, ranges[n-1].maximum/1e6, hz/1e6)
	}
	return check(C.SoapySDRDevice_setFrequency(d.handle, way.id, d.channel, C.double(hz), new(C.SoapySDRKwargs)), "tuning")
}

func within(r C.SoapySDRRange, v float64) bool {
	return v >= float64(r.minimum) && v <= float64(r.maximum)
}

func (d *device) chooseAntenna(_ *plan.FrontEnd, way direction) error {
	if way.antenna == "" {
		return nil
	}
	choices := names(func(n *C.size_t) **C.char { return C.SoapySDRDevice_listAntennas(d.handle, way.id, d.channel, n) })
	if err := among(way.name+"_antenna", way.antenna, choices); err != nil {
		return err
	}
	return check(C.SoapySDRDevice_setAntenna(d.handle, way.id, d.channel, text(way.antenna)), "setting "+way.name+"_antenna")
}

func (d *device) setGain(_ *plan.FrontEnd, way direction) error {
	if r := C.SoapySDRDevice_getGainRange(d.handle, way.id, d.channel); !within(r, way.gainDB) {
		return fmt.Errorf("for this device %s_gain_db must be from %v to %v, but is %v", way.name, r.minimum, r.maximum, way.gainDB)
	}
	// In TDD a gain control would chase the radio's own bursts.
	if way.id == C.SOAPY_SDR_RX && C.SoapySDRDevice_hasGainMode(d.handle, way.id, d.channel) {
		if err := check(C.SoapySDRDevice_setGainMode(d.handle, way.id, d.channel, false), "switching off automatic gain"); err != nil {
			return err
		}
	}
	return check(C.SoapySDRDevice_setGain(d.handle, way.id, d.channel, C.double(way.gainDB)), "setting "+way.name+"_gain_db")
}

func (d *device) close() {
	for _, s := range []*C.SoapySDRStream{d.tx, d.rx} {
		if s != nil {
			C.SoapySDRDevice_deactivateStream(d.handle, s, 0, 0)
			C.SoapySDRDevice_closeStream(d.handle, s)
		}
	}
	C.SoapySDRDevice_unmake(d.handle)
}
