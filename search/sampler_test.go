package search

import (
	"context"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// chains draws four, and returns them with each parameter's pooled draws.
func chains(t *testing.T, p Problem, s Sampler) (all []Chain, pooled [][]float64) {
	t.Helper()
	pooled = make([][]float64, len(p.Parameters))
	for k := range 4 {
		s.Seed = RunSeed(1, k)
		c, err := Draw(t.Context(), p, s)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, c)
		for _, x := range c.Draws {
			for i, v := range x {
				pooled[i] = append(pooled[i], v)
			}
		}
	}
	return all, pooled
}

// wantMoments allows four Monte Carlo errors in the mean, and 5% in the standard deviation.
func wantMoments(t *testing.T, draws []float64, m Mixing, mean, sd float64) {
	t.Helper()
	gotMean, gotSD := stat.MeanStdDev(draws, nil)
	if math.Abs(gotMean-mean) > 4*sd/math.Sqrt(m.Bulk) || math.Abs(gotSD/sd-1) > 0.05 || !(m.RHat < 1.01 && m.Bulk > 1000 && m.Tail > 1000) {
		t.Errorf("draws are %.4g ± %.4g, want %.4g ± %.4g; %+v", gotMean, gotSD, mean, sd, m)
	}
}

func TestCorrelatedPosterior(t *testing.T) {
	p := problemOf(box(-inf, inf, 0, 0), line(plainLine))
	mode := minimize(t, p, Settings{Stages: Local()}).Point
	cost := map[bool]int{}
	for _, diagonal := range []bool{false, true} {
		all, draws := chains(t, p, Sampler{Draws: 2000, Diagonal: diagonal})
		mixing := Diagnose(all)
		wantMoments(t, draws[0], mixing[0], mode[0], interceptError)
		wantMoments(t, draws[1], mixing[1], mode[1], slopeError)
		wantNear(t, "correlation", []float64{stat.Correlation(draws[0], draws[1], nil)}, []float64{lineCorrelation}, 0.02)
		for _, c := range all {
			if cost[diagonal] += c.Gradients; c.Divergences+c.Truncated > 0 {
				t.Errorf("%d divergences and %d truncated", c.Divergences, c.Truncated)
			}
		}
	}
	if cost[false] >= cost[true] {
		t.Errorf("the dense metric takes %d gradients, and the diagonal one only %d", cost[false], cost[true])
	}
}

func TestBoundedPosteriors(t *testing.T) {
	p := problemOf([]Parameter{
		{Name: "beta(2, 5)", Start: 0.5, Upper: 1},
		{Name: "gamma(4, 1e-6)", Start: 1e6, Lower: -inf, Upper: inf, Log: true},
		{Name: "half normal", Start: 0, Lower: -inf},
		{Name: "uniform", Start: 3, Lower: 3, Upper: 9},
	}, func(x, g []float64) float64 {
		g[0], g[1], g[2] = 4/(1-x[0])-1/x[0], 1e-6-3/x[1], x[2]
		return -math.Log(x[0]) - 4*math.Log(1-x[0]) + 1e-6*x[1] - 3*math.Log(x[1]) + x[2]*x[2]/2
	})
	all, draws := chains(t, p, Sampler{Draws: 2000})
	mixing := Diagnose(all)
	wantMoments(t, draws[0], mixing[0], 2.0/7, math.Sqrt(10.0/(49*8)))
	wantMoments(t, draws[1], mixing[1], 4e6, 2e6)
	wantMoments(t, draws[2], mixing[2], -math.Sqrt(2/math.Pi), math.Sqrt(1-2/math.Pi))
	wantMoments(t, draws[3], mixing[3], 6, math.Sqrt(3))
}

func TestWallCountsAsDivergence(t *testing.T) {
	p := problemOf(box(-inf, inf, 1), squares(0), func(x, _ []float64) float64 { return 0 * math.Sqrt(x[0]) })
	all, draws := chains(t, p, Sampler{Warmup: 100, Draws: 100})
	for _, v := range draws[0] {
		if v < 0 {
			t.Fatalf("drew %g, where the score is not a number", v)
		}
	}
	if all[0].Divergences == 0 {
		t.Error("no divergence was counted")
	}
}

func TestInterruptedChainIsTheStartOfTheWholeOne(t *testing.T) {
	p, s := problemOf(box(-9, 9, 0, 0), line(plainLine)), Sampler{Warmup: 50, Draws: 50, Seed: 3}
	whole, _ := Draw(t.Context(), p, s)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s.Progress = func(done, _ int) {
		if done == 70 {
			cancel()
		}
	}
	part, err := Draw(ctx, p, s)
	if err != nil || !part.Interrupted || !reflect.DeepEqual(part.Draws, whole.Draws[:20]) {
		t.Errorf("%d draws, interrupted %v, error %v", len(part.Draws), part.Interrupted, err)
	}
}

// autoregressive returns four series with autocorrelation rho.
func autoregressive(rho float64, n int) [][]float64 {
	rng := newRand(2, 0)
	series := make([][]float64, 4)
	for k := range series {
		for v := rng.NormFloat64(); len(series[k]) < n; v = rho*v + math.Sqrt(1-rho*rho)*rng.NormFloat64() {
			series[k] = append(series[k], v)
		}
	}
	return series
}

func TestEffectiveSizeOfAutoregression(t *testing.T) {
	for _, rho := range []float64{-0.3, 0, 0.8} {
		m, want := Mix(autoregressive(rho, 10_000)), 40_000*(1-rho)/(1+rho)
		if math.Abs(m.Bulk/want-1) > 0.1 || !(m.RHat < 1.01) {
			t.Errorf("with autocorrelation %g: %+v, want a size of %.0f", rho, m, want)
		}
	}
}

func TestRHatSeesDisagreement(t *testing.T) {
	for name, spoil := range map[string]func(chain, draw int, v float64) float64{
		"centre": func(chain, _ int, v float64) float64 { return v + float64(chain/3) },
		"spread": func(chain, _ int, v float64) float64 { return v * float64(1+2*(chain/3)) },
		"drift":  func(_, draw int, v float64) float64 { return v + float64(draw)/500 },
	} {
		series := autoregressive(0, 1000)
		for k, s := range series {
			for i, v := range s {
				s[i] = spoil(k, i, v)
			}
		}
		if m := Mix(series); !(m.RHat > 1.05) {
			t.Errorf("chains that differ in %s have %+v", name, m)
		}
	}
	if m := Mix([][]float64{repeat(1, 100)}); !math.IsNaN(m.RHat) {
		t.Errorf("a constant has %+v", m)
	}
}
