package propagation

import (
	"fmt"
	"math"
	"testing"

	"trunklab/internal/plan"
)

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.2f, want %.2f", what, got, want)
	}
}

// The Hata figures are those that ns-3's Okumura-Hata tests expect.
func TestPublishedLosses(t *testing.T) {
	near(t, "free space", FreeSpace(1000, 1000), 92.45, 0.01)
	near(t, "a small city", Hata(Urban, 869, 2000, 30, 1), 137.88, 0.01)
	near(t, "COST-231", Hata(Urban, 2114, 2000, 30, 1), 150.64, 0.01)
	// These two are given to 0.1 dB and start from a large city, 0.05 dB worse here.
	near(t, "a suburb", Hata(Suburban, 869, 2000, 30, 1), 128.03, 0.15)
	near(t, "open land", Hata(Rural, 869, 2000, 30, 1), 109.66, 0.15)
}

func site(model string, metres ...float64) plan.Radio {
	cfg := plan.Radio{Model: model, Antennas: []plan.Antenna{{Node: "enb", HeightM: 30, GainDBi: 8}}}
	for i, x := range metres {
		cfg.Antennas = append(cfg.Antennas, plan.Antenna{Node: fmt.Sprint("ue", i), Position: [2]float64{x, 0}, HeightM: 1.5})
	}
	return cfg
}

func TestModels(t *testing.T) {
	for model, want := range map[string]float64{
		"free_space": FreeSpace(1457, 3000), "urban": Hata(Urban, 1457, 3000, 30, 1.5),
		"suburban": Hata(Suburban, 1457, 3000, 30, 1.5), "rural": Hata(Rural, 1457, 3000, 30, 1.5),
	} {
		f := New(site(model, 3000, 0), 1)
		near(t, model, f.LossDB(0, 1, 1457), want-8, 0.01)
		near(t, model+" backwards", f.LossDB(1, 0, 1457), want-8, 0.01)
		near(t, model+" at the foot of the mast", f.LossDB(0, 2, 1457), FreeSpace(1457, 28.5)-8, 0.01)
	}
}

func TestLinks(t *testing.T) {
	for _, model := range []string{"urban", "matrix"} {
		cfg := site(model, 100, 100)
		cfg.ShadowingDB, cfg.Links = 8, []plan.Link{{Between: [2]string{"ue0", "enb"}, LossDB: 90}}
		f := New(cfg, 1)
		near(t, "the link", f.LossDB(0, 1, 1457), 90, 0)
		near(t, "its length", f.Distance(0, 1), 0, 0)
		if loss := f.LossDB(0, 2, 1457); math.IsInf(loss, 1) != (model == "matrix") {
			t.Errorf("without a link, %s loses %v dB", model, loss)
		}
	}
}

func TestShadowing(t *testing.T) {
	const n = 4000
	cfg := site("urban", make([]float64, n)...)
	cfg.Antennas[0].Position[0] = 1000
	median := New(cfg, 1).LossDB(0, 1, 1457)
	cfg.ShadowingDB = 8
	f := New(cfg, 1)
	var sum, squares float64
	for i := 1; i <= n; i++ {
		d := f.LossDB(0, i, 1457) - median
		sum, squares = sum+d, squares+d*d
	}
	near(t, "the mean", sum/n, 0, 0.4)
	near(t, "the deviation", math.Sqrt(squares/n), 8, 0.3)

	want := f.LossDB(0, 7, 1457)
	cfg.Antennas = []plan.Antenna{cfg.Antennas[7], cfg.Antennas[0]}
	near(t, "the loss in another lab with the same two nodes", New(cfg, 1).LossDB(0, 1, 1457), want, 0)
	if New(cfg, 2).LossDB(0, 1, 1457) == want {
		t.Error("the seed makes no difference")
	}
}
