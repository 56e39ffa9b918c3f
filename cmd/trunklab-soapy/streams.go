//go:build soapy

package main

/*
#include <SoapySDR/Device.h>
#include <SoapySDR/Time.h>

// Go may not pass a pointer to its own pointers, which the library's lists of buffers would be.
typedef struct { int status, flags; long long ns; } outcome;

static outcome receive(SoapySDRDevice *d, SoapySDRStream *s, void *samples, size_t n, long us) {
	outcome o = {0};
	o.status = SoapySDRDevice_readStream(d, s, &samples, n, &o.flags, &o.ns, us);
	return o;
}

static int transmit(SoapySDRDevice *d, SoapySDRStream *s, const void *samples, size_t n, int flags, long long ns, long us) {
	return SoapySDRDevice_writeStream(d, s, &samples, n, &flags, ns, us);
}

static outcome report(SoapySDRDevice *d, SoapySDRStream *s) {
	outcome o = {0};
	size_t channels = 0;
	o.status = SoapySDRDevice_readStreamStatus(d, s, &channels, &o.flags, &o.ns, 0);
	return o;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"time"
	"unsafe"
)

// patience bounds one call of the library.
const patience = 100 * time.Millisecond

var (
	errLate    = errors.New("the burst is late")
	errUntimed = errors.New("the device gives its samples no times, which LTE needs: use one that does, such as a USRP, a LimeSDR or a bladeRF")
)

// In this file times are the device's, counted in samples.

func (d *device) ticks(ns C.longlong) int64 {
	return int64(C.SoapySDR_timeNsToTicks(ns, C.double(d.rateHz)))
}

func failure(what string, status C.int) error {
	return fmt.Errorf("the device failed to %s (%s): check its cable and its power", what, C.GoString(C.SoapySDR_errToStr(status)))
}

func (d *device) activate() error {
	for _, s := range []*C.SoapySDRStream{d.rx, d.tx} {
		if s == nil {
			continue
		}
		if status := C.SoapySDRDevice_activateStream(d.handle, s, 0, 0, 0); status != 0 {
			return failure("start", status)
		}
	}
	return nil
}

// receive may return no samples. What an overflow has cost shows in the time of the next.
func (d *device) receive(dst []complex64) (n int, at int64, err error) {
	switch o := C.receive(d.handle, d.rx, unsafe.Pointer(&dst[0]), C.size_t(len(dst)), C.long(patience.Microseconds())); {
	case o.status == 0, o.status == C.SOAPY_SDR_TIMEOUT, o.status == C.SOAPY_SDR_OVERFLOW, o.status == C.SOAPY_SDR_CORRUPTION:
		return 0, 0, nil
	case o.status < 0:
		return 0, 0, failure("receive", o.status)
	case o.flags&C.SOAPY_SDR_HAS_TIME == 0:
		return 0, 0, errUntimed
	default:
		return int(o.status), d.ticks(o.ns), nil
	}
}

// transmit may take only some of the samples, or none.
func (d *device) transmit(at int64, src []complex64, endsBurst bool) (int, error) {
	flags := C.int(C.SOAPY_SDR_HAS_TIME)
	if endsBurst {
		flags |= C.SOAPY_SDR_END_BURST
	}
	ns := C.SoapySDR_ticksToTimeNs(C.longlong(at), C.double(d.rateHz))
	switch status := C.transmit(d.handle, d.tx, unsafe.Pointer(&src[0]), C.size_t(len(src)), flags, ns, C.long(patience.Microseconds())); {
	case status == C.SOAPY_SDR_TIMEOUT:
		return 0, nil
	case status == C.SOAPY_SDR_TIME_ERROR, status == C.SOAPY_SDR_UNDERFLOW:
		return 0, errLate
	case status < 0:
		return 0, failure("transmit", status)
	default:
		return int(status), nil
	}
}

// complaint returns the time of the transmitter's next report of lateness. For a report
// without one it returns now.
func (d *device) complaint(now int64) (at int64, ok bool) {
	for d.tx != nil {
		switch o := C.report(d.handle, d.tx); {
		case o.status == 0: // A burst has ended well.
		case o.status != C.SOAPY_SDR_TIME_ERROR && o.status != C.SOAPY_SDR_UNDERFLOW:
			return 0, false
		case o.flags&C.SOAPY_SDR_HAS_TIME == 0:
			return now, true
		default:
			return d.ticks(o.ns), true
		}
	}
	return 0, false
}
