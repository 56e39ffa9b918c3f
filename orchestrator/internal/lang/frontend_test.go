package lang

import (
	"path/filepath"
	"testing"

	"trunklab/internal/lte"
	"trunklab/internal/plan"
)

const samplesLab = `lab "x" {};radio { fidelity = "iq" };pds "core" {};ue "crew" { count = 2 };ue "chief" { power_dbm = 30 }
enb "one" {;cell "a" { bandwidth_mhz = 5 };}
enb "two" {;cell "a" { band = 45 };cell "b" { bandwidth_mhz = 5 };};`

func TestFrontEndsOfTwoLabsMeet(t *testing.T) {
	all := mustLoad(t, samplesLab+`
front_end "cell" {;enb = enb.two;cell = "b";zeromq { tx = "tcp://*:2000" };}
front_end "ues" {;ue = concat(ue.crew, [ue.chief]);bandwidth_mhz = 5;sigmf { record = "out/up.sigmf-meta" };}`).Plan.Radio.FrontEnds()
	cell, ues := all[0], all[1]
	same(t, []any{cell.Nodes, cell.Cell, ues.Nodes}, []any{[]string{"enb.two"}, 1, []string{"ue.crew[0]", "ue.crew[1]", "ue.chief"}})
	for _, f := range all {
		same(t, []any{f.Carrier, f.RateHz}, []any{lte.Carrier{Band: 59, EARFCN: 54300}, 7680000})
	}
	same(t, []float64{cell.TransmitDBm, cell.ReceiveDBm, ues.TransmitDBm, ues.ReceiveDBm}, []float64{61, -67, 40, -39})
	same(t, cell.ZeroMQ.Tx, plan.Endpoint{URL: "tcp://*:2000", Network: "tcp", Address: ":2000"})
	want, _ := filepath.Abs("out/up")
	same(t, ues.SigMF.Record, want)
}

func TestFrontEndMistakes(t *testing.T) {
	for body, want := range map[string]string{
		`soapy {}`:                                                   "Set either enb or ue",
		`ue = ue.chief`:                                              "exactly one block",
		`ue = [];soapy {}`:                                           "or a list of them",
		`ue = [ue.chief, ue.chief];soapy {}`:                         "ue.chief is already on front_end.f",
		`ue = ue.chief;cell = "a";soapy {}`:                          "finds its cell by itself",
		`ue = ue.chief;earfcn = 100;soapy {}`:                        "earfcn must be",
		`ue = ue.chief;sample_rate_mhz = 15.36;soapy {}`:             "A cell of 20 MHz does not fit into 15.36 MHz",
		`enb = enb.one;soapy {}`:                                     "1795.0 MHz is in a licensed band",
		`enb = enb.one;band = 59;soapy { transmit = true }`:          "Set band in the cell block",
		`enb = enb.two;soapy {}`:                                     `cell must be "a" or "b"`,
		`enb = enb.one;zeromq {}`:                                    "needs tx, rx or both",
		`enb = enb.one;zeromq { rx = "tcp://*:2000" }`:               "rx must be an address",
		`enb = enb.one;zeromq { tx = "localhost:2000" }`:             "tx must be an address",
		`enb = enb.one;sigmf {;record = "a";follow = true;}`:         "nothing to follow",
		`enb = enb.one;sigmf {;record = "a";play = "a.sigmf-data";}`: "would receive what front_end.f sends",
		`enb = enb.one;zeromq { tx = "tcp://*:1" };};front_end "g" {;ue = ue.chief;zeromq { rx = "tcp://localhost:1" }`: "front_end.g would receive what front_end.f sends",
		`enb = enb.one;sigmf { record = "a" };};front_end "g" {;ue = ue.chief;sigmf { record = "./a" }`:                 "send to the same place",
	} {
		_, err := loadText(lines(samplesLab+`front_end "f" {;`+body+`;}`), nil)
		wantError(t, err, want)
	}
	_, err := loadText(lines(`lab "x" {};ue "a" {};front_end "f" {;ue = ue.a;soapy {};}`), nil)
	wantError(t, err, `Add: radio { fidelity = "iq" }`)
}
