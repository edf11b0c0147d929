package fleet

import (
	"cmp"
	"slices"

	"shoal/formula"
	"shoal/internal/engine/graph"
)

// unknown is a fleet whose F is solved for. Until then, its bites and those of its discards have the rates of an F of 1.
type unknown struct {
	*Meal
	parts  []*Meal // itself and its discards
	f, cap graph.Value
}

// fullSelection is the F of the most selected fish at a rate of 1. A fleet on stocks by age often has a part of its F
// in its suitability, as in a separable model. Any other is taken to select fully.
func (m *Meal) fullSelection() graph.Value {
	most := m.amount.Graph().Scalar(0)
	for _, b := range m.Bites {
		if b.Stock == nil || !b.Stock.ByAge() {
			return m.amount.Graph().Scalar(1)
		}
		most = most.Max(b.Rate.Mul(greatest(b.selection)))
	}
	return most
}

// greatest is the highest of some cells, found by folding them in halves.
func greatest(cells graph.Value) graph.Value {
	row := cells.Reshape(1, cells.Rows()*cells.Cols())
	for n := row.Cols(); n > 1; n = row.Cols() {
		row = row.Slice(0, 1, 0, (n+1)/2).Max(row.Slice(0, 1, n/2, n))
	}
	return row
}

// solve finds the F at which each fleet takes its amount, by Newton's method on them all together.
// Catch is concave in F, so from 0 the steps rise to the root; far from it each adds about 1.
func (s *substep) solve(meals []*Meal) {
	var unknowns []*unknown
	var given []*Meal
	reach := 0.0
	for _, m := range meals {
		switch i := slices.IndexFunc(unknowns, func(u *unknown) bool { return u.Predator == m.Discarder() }); {
		case m.solved():
			most := m.MaxF * s.Step.Dt / float64(s.Step.Substeps)
			unknowns, reach = append(unknowns, &unknown{m, []*Meal{m}, s.Graph.Scalar(0), s.Graph.Scalar(most).Ratio(m.fullSelection())}), max(reach, most)
		case i >= 0:
			unknowns[i].parts = append(unknowns[i].parts, m)
		default:
			given = append(given, m)
		}
	}
	if unknowns == nil {
		return
	}
	// Each step from the root doubles the orders of derivative that are right, and random effects need three.
	const polish, differentiated = 6, 2
	targets := s.targets(unknowns, given)
	for left := polish + int(reach); left > 0; left-- {
		for i, step := range eliminate(linearise(unknowns, targets)) {
			u := unknowns[i]
			u.f = formula.Positive(u.f.Add(step)).Min(u.cap)
			if left == differentiated+1 {
				u.f = graph.If(u.f.Less(u.cap), u.f.Guess(), u.cap)
			}
		}
	}
	for _, u := range unknowns {
		for _, m := range u.parts {
			for _, b := range m.Bites {
				b.Rate = b.Rate.Mul(u.f)
			}
		}
	}
}

// target is a prey of the unknown fleets, with all that stays the same from one of Newton's steps to the next.
// Its slices go by fleet, and have missing values for those that don't take it.
type target struct {
	others graph.Value // the Z from all other causes
	// mortality is what an F of 1 adds to Z, and exposed what it would catch of each cell if no fish died meanwhile.
	mortality, exposed []graph.Value
	contested          [][]graph.Value // exposed[i] · mortality[j]
}

func (s *substep) targets(unknowns []*unknown, given []*Meal) []target {
	var targets []target
	for _, prey := range s.Prey {
		if !slices.ContainsFunc(unknowns, func(u *unknown) bool { return u.Bite(prey) != nil }) {
			continue
		}
		supply := s.Supplies[prey]
		t := target{others: s.totalMortality(supply, cmp.Or(s.mortality(given, prey), s.Graph.Scalar(0)))}
		byAge := t.others.Rows() > 1
		for _, u := range unknowns {
			mortality := s.mortality(u.parts, prey)
			t.mortality, byAge = append(t.mortality, mortality), byAge || mortality.Valid() && mortality.Rows() > 1
		}
		for _, u := range unknowns {
			var exposed graph.Value
			contested := make([]graph.Value, len(unknowns))
			if b := u.Bite(prey); b != nil {
				if exposed = b.demand().Mul(formula.Complement(supply.Taken)); byAge {
					exposed = exposed.Mul(u.units(b))
				} else {
					exposed = share(exposed, u.units(b))
				}
			}
			for j, mortality := range t.mortality {
				if exposed.Valid() && mortality.Valid() {
					contested[j] = exposed.Mul(mortality)
				}
			}
			t.exposed, t.contested = append(t.exposed, exposed), append(t.contested, contested)
		}
		targets = append(targets, t)
	}
	return targets
}

// survivors returns the mean share of the fish that are alive in the substep, (1 − e^−Z)/Z, and its derivative by Z.
func (t target) survivors(unknowns []*unknown) (mean, slope graph.Value) {
	minusZ := t.others.Neg()
	for j, u := range unknowns {
		if t.mortality[j].Valid() {
			minusZ = minusZ.Sub(t.mortality[j].Mul(u.f))
		}
	}
	minusZ = minusZ.Min(minusZ.Graph().Scalar(-leastZ))
	change := minusZ.Expm1()
	mean = change.Div(minusZ)
	return mean, mean.Sub(change.Plus(1)).Div(minusZ)
}

// linearise returns a row for each fleet: the derivatives of its catch by each F, and then what it still lacks.
// The row of one that lacks fish at its cap says that it stays there.
func linearise(unknowns []*unknown, targets []target) [][]graph.Value {
	n, zero := len(unknowns), unknowns[0].f.Graph().Scalar(0)
	rows := make([][]graph.Value, n) // at first the derivatives of the catch for each unit of F, and then that catch
	for i := range rows {
		rows[i] = slices.Repeat([]graph.Value{zero}, n+1)
	}
	for _, t := range targets {
		mean, slope := t.survivors(unknowns)
		for i, row := range rows {
			if t.exposed[i].Valid() {
				row[n] = row[n].Add(t.exposed[i].Mul(mean).Sum())
			}
			for j, contested := range t.contested[i] {
				if contested.Valid() {
					row[j] = row[j].Add(contested.Mul(slope).Sum())
				}
			}
		}
	}
	for i, u := range unknowns {
		row, perF := rows[i], rows[i][n]
		lacking := u.amount.Sub(perF.Mul(u.f))
		moves := u.f.Less(u.cap).Max(lacking.Less(zero))
		for j := range n {
			row[j] = row[j].Mul(u.f.Mul(moves))
		}
		row[i], row[n] = row[i].Add(perF.Mul(moves)), lacking.Mul(moves)
	}
	return rows
}

// eliminate solves linear equations by Gauss and Jordan, without pivoting. The unknown of a row of zeros is 0.
func eliminate(rows [][]graph.Value) []graph.Value {
	n := len(rows)
	for k := range n {
		for i := range n {
			if i == k {
				continue
			}
			factor := rows[i][k].Ratio(rows[k][k])
			for j := k + 1; j <= n; j++ {
				rows[i][j] = rows[i][j].Sub(factor.Mul(rows[k][j]))
			}
		}
	}
	x := make([]graph.Value, n)
	for i := range x {
		x[i] = rows[i][n].Ratio(rows[i][i])
	}
	return x
}
