package coding

import (
	"math/rand/v2"
	"slices"
	"testing"

	"trunklab/internal/testtool"
)

// values returns numbers within ±limit. The extreme ones are what could overflow.
func values(r *rand.Rand, n, limit int, extreme bool) []int16 {
	v := make([]int16, n)
	for i := range v {
		if v[i] = int16(r.IntN(2*limit+1) - limit); extreme {
			v[i] = int16(limit * (2*r.IntN(2) - 1))
		}
	}
	return v
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	alphas := new([maxRows]metrics)
	for index := 0; index < len(interleavers); index += 11 {
		l, extreme := layoutOf(index, 0), index%2 == 0
		n := l.plane()
		in, parity := values(r, n, SoftLimit+extrinsicLimit, extreme), values(r, n, SoftLimit, extreme)
		got, want := make([]int16, n), make([]int16, n)
		check := func(name string, same bool) {
			if !same || !slices.Equal(got, want) {
				t.Fatalf("%s differs at size %d", name, l.k)
			}
		}
		var e, f edges
		for range 2 {
			e.advance(l.windows, parity)
			f.advance(l.windows, parity)
			constituent(got, in, parity, alphas, &e)
			constituentGo(want, in, parity, alphas, &f)
			check("constituent", e == f)
		}
		permute(got, in, parity, l.back.rows, l.back.bytes)
		permuteGo(want, in, parity, l.back.rows, l.back.bytes)
		check("permute", true)
		limit(got)
		limitGo(want)
		check("limit", true)

		a, b := make([]uint16, n/256*16), make([]uint16, n/256*16)
		x, y := values(r, n, 3, false), values(r, n, 3, false)
		decide(a, x, y)
		decideGo(b, x, y)
		check("decide", slices.Equal(a, b))
		negate(got[:lanes*len(a)], a)
		negateGo(want[:lanes*len(a)], a)
		check("negate", true)

		var p, q [64]int16
		c, d := make([]uint64, 100), make([]uint64, 100)
		viterbi(c, parity, &branchSigns, &p)
		viterbiGo(d, parity, &branchSigns, &q)
		check("viterbi", p == q && slices.Equal(c, d))
	}
}

// BenchmarkTurbo runs two iterations, which is four passes, on 6,144 bits.
func BenchmarkTurbo(b *testing.B) {
	l, d := layoutOf(len(interleavers)-1, 0), new(turboDecoder)
	soft, block := values(rand.New(rand.NewPCG(1, 1)), l.softBits(), 100, false), make([]byte, l.k/8)
	start := testtool.CPUTime()
	for b.Loop() {
		d.decode(block, l, soft, 2, nil)
	}
	b.ReportMetric(float64(b.N*l.k)/(testtool.CPUTime()-start).Seconds()/1e6, "Mbit/s")
}
