package radio_test

import (
	"math"
	"testing"
	"time"

	"trunklab/internal/phy"
	"trunklab/internal/plan"
)

func TestMeasuredLossOverridesTheModel(t *testing.T) {
	cfg := road(200)
	l := newLab(t, cfg, 1)
	l.serve(enbA, wide(1), ueA)
	l.submit(ueA, &phy.Measure{Period: period})
	modelled := l.measured()[0].RSRPdBm
	level := func(move plan.Move) float64 {
		l.Move(l.now, ueA, move)
		return l.measured()[0].RSRPdBm
	}
	loss := func(from, to float64, over time.Duration) plan.Move {
		return plan.Move{Stay: true, Continues: true, Losses: []plan.Loss{{Node: cfg.Antennas[enbA].Node, FromDB: from, ToDB: to, Over: over}}}
	}
	strong := level(loss(60, 60, 0))
	near := func(what string, got, want float64) {
		t.Helper()
		if math.Abs(got-want) > 0.2 {
			t.Errorf("%s: %.1f dBm, want %.1f", what, got, want)
		}
	}
	near("with 10 dB more", level(loss(70, 70, 0)), strong-10)
	l.idle()
	near("half way up a ramp", level(loss(70, 90, 2*period)), strong-20)
	near("at its end, somewhere else", level(plan.Move{To: [2]float64{5000, 0}, Continues: true}), strong-30)
	near("after a move of its own", level(plan.Move{To: cfg.Antennas[ueA].Position}), modelled)
}
