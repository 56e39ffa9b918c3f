package frontend

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/internal/sdr"
	"trunklab/internal/testtool"
)

// loopback has a gain of 1, and hears itself unless its arguments name an air.
func loopback(args string) plan.FrontEnd {
	return plan.FrontEnd{Soapy: &plan.Soapy{Device: "driver=trunklab_loopback," + args, Transmit: true, RxGainDB: 30}}
}

func TestSoapySDR(t *testing.T) {
	testtool.SoapySDR(t)
	for name, test := range map[string]func(*testing.T){
		"listing": listing, "timed bursts": timedBursts, "gains": gains, "late bursts": lateBursts, "overflow": overflow,
		"real time": realTime, "listening": listening, "settings": wrongSettings, "failures": failures,
	} {
		t.Run(name, test)
	}
}

func listing(t *testing.T) {
	found, err := Devices(t.Context(), "")
	must(t, err)
	if want := (sdr.Device{Driver: "trunklab_loopback", Label: "trunklab loopback (no hardware)", Device: "driver=trunklab_loopback"}); len(found.Devices) != 1 || found.Devices[0] != want {
		t.Errorf("found %+v", found)
	}
}

func (s *station) missed(want sdr.Counts) {
	s.t.Helper()
	if s.counts != want {
		s.t.Errorf("%+v samples were missed, want %+v", s.counts, want)
	}
}

// A burst that is not ended, or not at its time, would be reported as late.
func timedBursts(t *testing.T) {
	s := opened(t, loopback(""))
	heard, err := s.listen(100)
	must(t, err)
	hears(t, heard, scheduled)
	s.missed(sdr.Counts{})
}

func gains(t *testing.T) {
	f := loopback("loss_db=70")
	f.Soapy.TxGainDB, f.Soapy.RxGainDB = 12, 38
	heard, err := opened(t, f).listen(10)
	must(t, err)
	hears(t, heard, func(at int64) complex64 { return scheduled(at) / 10 })
}

// The stalls begin at 20 ms of the stream, which starts 51 ms after the device.
func stalled(t *testing.T, args string, silent func(millisecond int64) bool) *station {
	t.Helper()
	s := opened(t, loopback("stall_at_ms=71,"+args))
	heard, err := s.listen(100)
	must(t, err)
	hears(t, heard, func(at int64) complex64 {
		if silent(at / ms) {
			return 0
		}
		return scheduled(at)
	})
	return s
}

// The device's buffer bridges the stall, and it reports the bursts of 25, 26, 30 and 31 ms.
func lateBursts(t *testing.T) {
	s := stalled(t, "stall_ms=13", func(at int64) bool { return at >= 25 && at < 33 })
	s.missed(sdr.Counts{Late: 4 * ms})
}

// The bursts from 25 to 61 ms are late, and the stream keeps its time.
func overflow(t *testing.T) {
	s := stalled(t, "stall_ms=43", func(at int64) bool { return at >= 20 && at < 63 })
	s.missed(sdr.Counts{Late: 16 * ms, Lost: 43 * ms})
	if news := s.news(time.Second); len(news) != 2 || news[0].Event != (event.SamplesMissed{FrontEnd: s.Name, Late: 16 * ms, Lost: 43 * ms}) {
		t.Errorf("the events are %+v", news)
	} else {
		mentions(t, news[1].Event.(event.Warning).Text, "does not keep up")
	}
	if news := s.news(time.Minute); len(news) != 0 {
		t.Errorf("it is reported again: %+v", news)
	}
}

func realTime(t *testing.T) {
	s := opened(t, loopback("clock=wall"))
	_, err := s.listen(10)
	must(t, err)
	time.Sleep(100 * time.Millisecond)
	_, err = s.listen(100)
	if must(t, err); s.counts.Lost < 50*ms || s.counts.Late < 20*ms {
		t.Errorf("a pause of 100 ms costs only %+v", s.counts)
	}
}

func listening(t *testing.T) {
	f := loopback("")
	f.Soapy.Transmit = false
	s := opened(t, f)
	heard, err := s.listen(20)
	must(t, err)
	hears(t, heard, silence)
	mentions(t, s.said(), "only listens", "transmit = true")
}

func wrongSettings(t *testing.T) {
	for want, spoil := range map[string]func(*plan.FrontEnd){
		`finds no radio for device = "driver=none"`:   func(f *plan.FrontEnd) { f.Soapy.Device = "driver=none" },
		"tx_gain_db must be from 0 to 60, but is 61":  func(f *plan.FrontEnd) { f.Soapy.TxGainDB = 61 },
		`no rx_antenna "LNAW": it offers RX`:          func(f *plan.FrontEnd) { f.Soapy.RxAntenna = "LNAW" },
		`no clock_source "gpsdo": it offers internal`: func(f *plan.FrontEnd) { f.Soapy.ClockSource = "gpsdo" },
		"there is no channel 1":                       func(f *plan.FrontEnd) { f.Soapy.Channel = 1 },
		"samples at 23.04 MHz when asked for 30.72":   func(f *plan.FrontEnd) { f.RateHz = 30720000 },
		"cannot be opened: / cannot be the air":       func(f *plan.FrontEnd) { f.Soapy.Device += "air=/" },
	} {
		s := newStation(t, loopback(""))
		spoil(&s.FrontEnd)
		must(t, s.open())
		fails(t, s.meet(), want)
	}
}

func failures(t *testing.T) {
	_, err := opened(t, loopback("unplug_at_ms=60")).listen(20)
	fails(t, err, "failed to receive (STREAM_ERROR)", "opened the loopback device")

	alone := loopback("air=" + filepath.Join(t.TempDir(), "air"))
	alone.Timeout = 50 * time.Millisecond
	s := opened(t, alone)
	s.Timeout = time.Minute // The helper has the short one.
	_, err = s.step()
	fails(t, err, "has delivered no samples for 50ms")

	s = opened(t, loopback(""))
	must(t, s.meet())
	must(t, s.transport.(*soapy).cmd.Process.Signal(os.Kill))
	_, err = s.step()
	fails(t, err, "trunklab-soapy has ended: signal: killed")
}

func TestSoapySDRWithoutTheHelper(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	t.Setenv(helperVariable, "")
	fails(t, newStation(t, loopback("")).open(), "make install-soapy")
}
