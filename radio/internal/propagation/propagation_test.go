package propagation

import (
	"fmt"
	"math"
	"testing"
	"time"

	"trunklab/internal/plan"
	"trunklab/radio/internal/draw"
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
	cfg := plan.Radio{Model: model, ShadowingDistanceM: 50, Antennas: []plan.Antenna{{Node: "enb", HeightM: 30, GainDBi: 8}}}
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

// correlation is that of two series whose means are zero.
func correlation(a, b []float64) float64 {
	var ab, aa, bb float64
	for i := range min(len(a), len(b)) {
		ab, aa, bb = ab+a[i]*b[i], aa+a[i]*a[i], bb+b[i]*b[i]
	}
	return ab / math.Sqrt(aa*bb)
}

func TestShadowingIsCorrelatedInSpace(t *testing.T) {
	cfg := site("urban", 0)
	cfg.Antennas = append(cfg.Antennas, plan.Antenna{Node: "other", HeightM: 30, Position: [2]float64{-900, 0}})
	plain := New(cfg, 1)
	cfg.ShadowingDB = 8
	var here, nearby, far, other []float64
	var sum, squares float64
	const n = 4000
	for seed := range uint64(20) {
		f := New(cfg, seed)
		term := func(mast int, x, y float64) float64 {
			f.Place(1, [2]float64{x, y})
			plain.Place(1, [2]float64{x, y})
			return f.LossDB(mast, 1, 1457) - plain.LossDB(mast, 1, 1457)
		}
		for i := range n / 20 {
			x, y := 500+float64(i%15*400), float64(i/15*400)
			d := term(0, x, y)
			here, nearby, far, other = append(here, d), append(nearby, term(0, x+3, y+4)), append(far, term(0, x, y+50)), append(other, term(2, x, y))
			sum, squares = sum+d, squares+d*d
			near(t, "the term on coming back", term(0, x, y), d, 0)
			near(t, "the way back", f.LossDB(1, 0, 1457), f.LossDB(0, 1, 1457), 0)
		}
	}
	near(t, "the mean", sum/n, 0, 0.4)
	near(t, "the deviation", math.Sqrt(squares/n), 8, 0.3)
	near(t, "the correlation at 5 m", correlation(here, nearby), math.Exp(-0.1), 0.03)
	near(t, "the correlation at 50 m", correlation(here, far), 1/math.E, 0.06)
	near(t, "the correlation between sites", correlation(here, other), 0.5, 0.06)

	want := New(cfg, 1).LossDB(1, 2, 1457)
	cfg.Antennas = []plan.Antenna{cfg.Antennas[2], cfg.Antennas[1]}
	near(t, "the loss in another lab with the same two nodes", New(cfg, 1).LossDB(0, 1, 1457), want, 0)
	if New(cfg, 2).LossDB(0, 1, 1457) == want {
		t.Error("the seed makes no difference")
	}
}

// Clarke's model gives an exponential power whose correlation is J0 squared.
func TestFadingFollowsClarke(t *testing.T) {
	const n, wavelength = 6000, LightSpeed / 1457e6
	for name := range profiles {
		var at [3][]float64
		var sum, deep float64
		profile, gains := NewProfile(name), make([]float64, 1)
		for i := range n {
			f := profile.Fader(draw.For(1, name).With(uint64(i)), 1457)
			for j, waves := range []float64{0.1, 0.383, 0} {
				f.Response(7+waves*wavelength, gains)
				at[j] = append(at[j], gains[0]-1)
			}
			if sum += gains[0]; gains[0] < 0.1 {
				deep++
			}
		}
		near(t, name+": the mean power", sum/n, 1, 0.05)
		near(t, name+": the share of 10 dB fades", deep/n, 1-math.Exp(-0.1), 0.015)
		near(t, name+": the correlation at 0.1 wavelengths", correlation(at[2], at[0]), math.Pow(math.J0(0.2*math.Pi), 2), 0.05)
		near(t, name+": the correlation at J0's zero", correlation(at[2], at[1]), 0, 0.06)
	}
}

// TS 36.101, table B.2.1-1 gives each profile's r.m.s. delay spread.
func TestDelaySpreads(t *testing.T) {
	for name, want := range map[string]float64{"epa": 45, "eva": 357, "etu": 991} {
		var total, first, second float64
		for _, tap := range profiles[name] {
			p := math.Pow(10, tap.db/10)
			total, first, second = total+p, first+p*tap.ns, second+p*tap.ns*tap.ns
		}
		near(t, name, math.Sqrt(second/total-first*first/total/total), want, 2)
	}
}

func TestSectorPattern(t *testing.T) {
	cfg := site("urban", 0)
	cfg.Antennas[0].Sectors = []plan.Sector{{Azimuth: 350, Beamwidth: 70}, {}}
	f := New(cfg, 1)
	for bearing, want := range map[float64]float64{350: 0, 25: 3, 315: 3, 60: 12, 170: 25} {
		east, north := math.Sincos(bearing * math.Pi / 180)
		f.Place(1, [2]float64{100 * east, 100 * north})
		near(t, fmt.Sprint("the sector at ", bearing), f.PatternDB(0, 0, 1), want, 1e-9)
		near(t, "the omnidirectional cell", f.PatternDB(0, 1, 1), 0, 0)
	}
}

func TestTrackTurnsWhereItIs(t *testing.T) {
	track := Rest([2]float64{10, 0})
	track.Head(time.Second, [2]float64{110, 0}, 10)
	track.Head(3*time.Second, [2]float64{30, 40}, 20)
	got := fmt.Sprint(track.At(4*time.Second), track.Arrival(), track.At(time.Hour), track.Travelled(time.Hour))
	if want := "[30 20] 5s [30 40] 60"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if track.Head(time.Hour, [2]float64{1e7, 0}, 1e-300); track.Arrival() < 2*time.Hour {
		t.Errorf("a crawl ends at %v", track.Arrival())
	}
}
