package sra_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"shoal/dsl"
	"shoal/ecosystem"
	"shoal/internal/method/sra"
	"shoal/internal/testkit/modeltest"
	"shoal/internal/testkit/repo"
)

func TestPublishedHake(t *testing.T) {
	dir := repo.Real(t, "hake-lengths")
	p := modeltest.LoadFile(t, modeltest.Published("hake-sra"), dsl.Options{DataDir: dir})
	fit := modeltest.Fit(t, p)
	checkExpected(t, dir, modeltest.Evaluate(t, p), fit)
	for _, row := range modeltest.Rows(t, dir, "fitted_deviations.csv") {
		name := "deviation[" + row["year_at_age_1"] + "]"
		modeltest.Within(t, name, fit.Param(name), modeltest.Number(t, row["deviation"]), 1e-3)
	}
	if got := warnings(fit); !strings.Contains(got, "in 7 cells") || strings.Contains(got, "does not follow") {
		t.Error(got)
	}
}

// Jack mackerel has several optima, and the nearest to its start is not the best.
func TestPublishedJackMackerel(t *testing.T) {
	dir := repo.Real(t, "jack-mackerel-lengths")
	p := modeltest.LoadFile(t, modeltest.Published("jack-mackerel-sra"), dsl.Options{DataDir: dir})
	fit := modeltest.Fit(t, p)
	checkExpected(t, dir, modeltest.Evaluate(t, p), fit)
	if got := warnings(fit); !strings.Contains(got, "its residuals are 4.2 times the assumed sd") {
		t.Error(got)
	}
}

func checkExpected(t *testing.T, dir string, forward, fit *modeltest.Result) {
	const last = 2013
	m, got := fit.Model.Methods[0].(*sra.Model), map[string]float64{}
	settings := map[string]float64{}
	for _, row := range modeltest.Rows(t, dir, "settings.csv") {
		settings[row["name"]] = modeltest.Number(t, row["value"])
	}
	for _, catch := range m.Catch {
		got["data.total_catch_numbers"] += floats.Sum(catch)
	}
	for class, n := range m.Catch[last] {
		got["data.catch_weight.2013"] += n * settings["weight_a"] * math.Pow(m.Lengths.Mid(class), settings["weight_b"])
		for _, age := range []int{3, m.Ages} {
			got[fmt.Sprintf("length_given_age.age_%d.length_%g", age, m.Lengths.Mid(class))] = fit.Value(sra.LengthGivenAge(fit.Simulation, age, class))
		}
	}
	for prefix, r := range map[string]*modeltest.Result{"forward.": forward, "fit.": fit} {
		all, survey := r.All(), r.Fits[3]
		end := func(q ecosystem.Quantity) float64 { return all[q][len(all[q])-1] }
		for name, x := range map[string]float64{
			"r0": r.Param("R0"), "kappa": r.Param("kappa"), "q": math.Exp(r.Value(survey.Lines[0].Intercept)),
			"unfished_spawning": end(ecosystem.SpawningBiomass) / end(sra.Depletion), "max_u_at_length": slices.Max(all[sra.PeakExploitation]),
			"depletion.2013": end(sra.Depletion), "msy.2013": end(sra.MSY), "u_msy.2013": end(sra.UMSY),
			"survey_biomass.2013": r.Value(survey.Samples[len(survey.Samples)-1].Modelled),
			"objective":           r.Score, "objective_recruitment": r.Scores[0], "objective_cap": r.Model.Components[1].Weight * r.Scores[1],
			"objective_index": r.Value(survey.Lines[0].SSE), "objective_q_prior": r.Scores[3] - r.Value(survey.Lines[0].SSE),
		} {
			got[prefix+name] = x
		}
		for class := range m.Lengths.Len() {
			length := m.Lengths.Mid(class)
			got[fmt.Sprintf("%su_at_length_%g.2013", prefix, length)] = end(sra.Selectivity(length)) * end(sra.PeakExploitation)
		}
	}
	for _, row := range modeltest.Rows(t, dir, "expected.csv") {
		modeltest.Within(t, row["quantity"], got[row["quantity"]], modeltest.Number(t, row["value"]), modeltest.Number(t, row["tolerance"]))
	}
}
