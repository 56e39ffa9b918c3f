package lang

import (
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/lte"
	"trunklab/internal/plan"
)

type frontEndSpec struct {
	plan.FrontEnd
	enb      *instance
	cellName string
	ues      []*instance
	// tuning is the cell that it is meant for.
	tuning  cellSpec
	rateMHz float64
}

var frontEndTable = define[frontEndSpec]("front_end", true, map[string]*table{"soapy": soapyTable, "zeromq": zeroMQTable, "sigmf": sigMFTable},
	count,
	field("enb", reference("enb"), automatic, func(f *frontEndSpec) **instance { return &f.enb }),
	field("cell", text(), automatic, func(f *frontEndSpec) *string { return &f.cellName }),
	field("ue", someUEs(), automatic, func(f *frontEndSpec) *[]*instance { return &f.ues }),
	field("band", oneOf(cty.Number, 45, 59), automatic, func(f *frontEndSpec) *int { return &f.tuning.Carrier.Band }),
	field("bandwidth_mhz", oneOf(cty.Number, 1.4, 3, 5, 10, 20), automatic, func(f *frontEndSpec) *float64 { return &f.tuning.bandwidthMHz }),
	field("earfcn", integer(0, math.MaxUint16), automatic, func(f *frontEndSpec) *int { return &f.tuning.Carrier.EARFCN }),
	field("sample_rate_mhz", oneOf(cty.Number, 1.92, 3.84, 5.76, 7.68, 11.52, 15.36, 23.04, 30.72), automatic, func(f *frontEndSpec) *float64 { return &f.rateMHz }),
	field("tx_full_scale_dbm", number(-100, 100), automatic, func(f *frontEndSpec) *float64 { return &f.TransmitDBm }),
	field("rx_full_scale_dbm", number(-200, 100), automatic, func(f *frontEndSpec) *float64 { return &f.ReceiveDBm }),
	field("timeout", duration(time.Millisecond), `"30s"`, func(f *frontEndSpec) *time.Duration { return &f.Timeout }),
)

var soapyTable = define[plan.Soapy]("soapy", false, nil,
	field("device", text(), `""`, func(s *plan.Soapy) *string { return &s.Device }),
	field("channel", integer(0, 255), "0", func(s *plan.Soapy) *int { return &s.Channel }),
	field("transmit", boolean(), "false", func(s *plan.Soapy) *bool { return &s.Transmit }),
	field("tx_gain_db", number(-100, 150), "0", func(s *plan.Soapy) *float64 { return &s.TxGainDB }),
	field("rx_gain_db", number(-100, 150), "30", func(s *plan.Soapy) *float64 { return &s.RxGainDB }),
	field("tx_antenna", text(), automatic, func(s *plan.Soapy) *string { return &s.TxAntenna }),
	field("rx_antenna", text(), automatic, func(s *plan.Soapy) *string { return &s.RxAntenna }),
	field("clock_source", text(), automatic, func(s *plan.Soapy) *string { return &s.ClockSource }),
)

var zeroMQTable = define[plan.ZeroMQ]("zeromq", false, nil,
	field("tx", endpoint(true), automatic, func(z *plan.ZeroMQ) *plan.Endpoint { return &z.Tx }),
	field("rx", endpoint(false), automatic, func(z *plan.ZeroMQ) *plan.Endpoint { return &z.Rx }),
)

var sigMFTable = define[plan.SigMF]("sigmf", false, nil,
	field("record", fileName(), automatic, func(s *plan.SigMF) *string { return &s.Record }),
	field("play", fileName(), automatic, func(s *plan.SigMF) *string { return &s.Play }),
	field("follow", boolean(), "false", func(s *plan.SigMF) *bool { return &s.Follow }),
)

func someUEs() kind[[]*instance] {
	one := reference("ue")
	return kind[[]*instance]{want: "a reference to one ue, or a list of them", parse: func(l *Lab, v cty.Value) ([]*instance, bool) {
		if in, ok := one.parse(l, v); ok {
			return []*instance{in}, true
		}
		all, ok := listOf(one).parse(l, v)
		return all, ok && len(all) > 0
	}}
}

func fileName() kind[string] {
	return written("a string with the path of a recording", func(s string) (string, bool) {
		return s, strings.Trim(s, ".") != "" && !strings.HasSuffix(s, "/") && !strings.HasSuffix(s, `\`)
	})
}

// endpoint is a ZeroMQ address. Only one that is bound may have the host "*".
func endpoint(bound bool) kind[plan.Endpoint] {
	return written(`an address such as "tcp://127.0.0.1:2000" or "ipc:///tmp/downlink"`, func(s string) (plan.Endpoint, bool) {
		if path, ok := strings.CutPrefix(s, "ipc://"); ok {
			return plan.Endpoint{URL: s, Network: "unix", Address: path}, path != ""
		}
		address, tcp := strings.CutPrefix(s, "tcp://")
		host, port, _ := net.SplitHostPort(address)
		number, err := strconv.ParseUint(port, 10, 16)
		if host == "*" {
			address = ":" + port
		}
		return plan.Endpoint{URL: s, Network: "tcp", Address: address}, tcp && err == nil && number > 0 && host != "" && (bound || host != "*")
	})
}

// Full scale lies this far above a node's power, to leave room for the signal's peaks. The
// receivers' defaults put 100 dB between an eNB and a UE of the default powers.
const (
	enbHeadroomDB, ueHeadroomDB = 15, 10
	enbReceiveDBm, ueReceiveDBm = 23 + ueHeadroomDB - 100, 46 + enbHeadroomDB - 100
)

func (l *loader) buildFrontEnds() {
	owners := map[*instance]*instance{}
	for _, in := range l.all("front_end") {
		if len(l.diags) > 0 {
			return
		}
		f := in.spec.(*frontEndSpec)
		f.Name = in.name
		var served []*instance
		switch {
		case l.Plan.Radio.IQ == nil:
			l.errorf(in.at, `A front end carries samples, which block fidelity does not have. Add: radio { fidelity = "iq" }`)
		case in.has("enb") == in.has("ue"):
			l.errorf(in.at, "A front end serves a cell or some UEs. Set either enb or ue.")
		case in.has("enb"):
			served = l.serveCell(in, f)
		default:
			served = l.serveUEs(in, f)
		}
		for _, radio := range served {
			if old := owners[radio]; old != nil {
				l.errorf(in.at, "%s is already on %s (%s). A radio has one front end.", radio.name, old.name, place(old.at))
			}
			owners[radio] = in
		}
		if len(l.diags) == 0 {
			l.chooseRate(in, f)
			l.chooseTransport(in, f)
			l.Plan.Radio.IQ.FrontEnds = append(l.Plan.Radio.IQ.FrontEnds, f.FrontEnd)
		}
	}
	l.checkLoops()
}

func (l *loader) serveCell(in *instance, f *frontEndSpec) []*instance {
	for _, name := range []string{"band", "bandwidth_mhz", "earfcn"} {
		if in.has(name) {
			l.errorf(in.where(name), "The front end of an enb is tuned to its cell. Set %s in the cell block.", name)
		}
	}
	var names []string
	for _, c := range f.enb.inner {
		names = append(names, strconv.Quote(strings.TrimPrefix(c.name, strings.TrimPrefix(f.enb.name, "enb.")+".")))
	}
	if in.has("cell") || len(names) > 1 {
		if f.Cell = slices.Index(names, strconv.Quote(f.cellName)); f.Cell < 0 {
			l.errorf(in.where("cell"), "For %s, cell must be %s.", f.enb.name, either(names))
			return nil
		}
	}
	f.Nodes, f.tuning = []string{f.enb.name}, *cellOf(f.enb.inner[f.Cell])
	f.calibrate(in, f.tuning.PowerDBm+enbHeadroomDB, enbReceiveDBm)
	return f.enb.inner[f.Cell:][:1]
}

func (l *loader) serveUEs(in *instance, f *frontEndSpec) []*instance {
	if in.has("cell") {
		l.errorf(in.where("cell"), "A UE finds its cell by itself. Remove cell, and tune the front end with band, earfcn and bandwidth_mhz.")
	}
	// The defaults are those of a cell, so that two labs which set the same meet.
	l.tune([]*instance{{name: in.name, at: in.at, given: in.given, spec: &f.tuning}})
	strongest := math.Inf(-1)
	for _, u := range f.ues {
		f.Nodes, strongest = append(f.Nodes, u.name), max(strongest, u.spec.(*ueSpec).PowerDBm)
	}
	f.calibrate(in, strongest+ueHeadroomDB, ueReceiveDBm)
	return f.ues
}

func (f *frontEndSpec) calibrate(in *instance, transmitDBm, receiveDBm float64) {
	if !in.has("tx_full_scale_dbm") {
		f.TransmitDBm = transmitDBm
	}
	if !in.has("rx_full_scale_dbm") {
		f.ReceiveDBm = receiveDBm
	}
}

// chooseRate defaults to the usual rate: 1.92 MHz, doubled until a quarter of it is free.
func (l *loader) chooseRate(in *instance, f *frontEndSpec) {
	occupiedMHz := 0.015 * float64(lte.Subcarriers*f.tuning.PRBs)
	usual := 1.92
	for 0.75*usual < occupiedMHz {
		usual *= 2
	}
	if !in.has("sample_rate_mhz") {
		f.rateMHz = usual
	} else if f.rateMHz <= occupiedMHz {
		l.errorf(in.where("sample_rate_mhz"), "A cell of %v MHz does not fit into %v MHz. Use sample_rate_mhz = %v, or a smaller bandwidth_mhz.", f.tuning.bandwidthMHz, f.rateMHz, usual)
	}
	f.Carrier, f.BandwidthHz, f.RateHz = f.tuning.Carrier, 1e6*f.tuning.bandwidthMHz, int(math.Round(1e6*f.rateMHz))
}
