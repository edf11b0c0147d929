package stock

import (
	"slices"

	"shoal/formula"
	"shoal/growth"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// Growing is the growth of some ages of a stock in one area and step.
type Growing struct {
	Stock *Stock
	Area  int
	Ages  Ages
	growth.Update
}

// lengthGrowth is growth as a process of a stock.
type lengthGrowth struct{ *growth.Growth }

func (lengthGrowth) receivers() []*Stock { return nil }
func (lengthGrowth) offspring() []*Stock { return nil }
func (lengthGrowth) inPlace() bool       { return true }

func (g lengthGrowth) uses(*Stock) formula.Variables {
	if g.WeightGain != nil { // its scatter is in proportion to weight
		return g.Uses() | formula.Weight.Uses()
	}
	return g.Uses()
}

// Grow grows a stock, and sets aside the fish that mature as they do so.
func (sea *Sea) Grow(here frame.Here, s *Stock, c growth.Condition) []School {
	if s.Growth == nil || !s.Growth.Due(here) {
		return nil
	}
	here.Doing("growth", s.Name)
	before := sea.Of(s, here.Area)
	plan := s.planGrowth(sea.now(here), c)
	runs := plan.runs
	sea.Log.Growth = append(sea.Log.Growth, runs...)

	sea.set(s, here.Area, s.grown(before, plan.blocks))
	sea.steady.follow(s, here.Area, func(p Population) Population {
		oldest := runs[len(runs)-1]
		return Population{Numbers: oldest.Carry(p.Numbers), Biomass: oldest.Keeping(p.Biomass)}
	})

	if s.Maturation == nil || !s.Maturation.Due(here) {
		return nil
	}
	return sea.mature(here, s, before, runs)
}

// grown returns the fish after growth.
func (s *Stock) grown(before Population, blocks []Growing) Population {
	parts := make([]Population, len(blocks))
	for i, b := range blocks {
		part := before
		if len(blocks) > 1 {
			part = Population{Numbers: s.rows(before.Numbers, b.Ages), Biomass: s.rows(before.Biomass, b.Ages)}
		}
		parts[i] = part.grown(b.Update)
	}
	after := stack(parts)
	for experiment, tags := range before.Tags {
		if tags.Valid() {
			carried := make([]graph.Value, len(blocks))
			for i, b := range blocks {
				carried[i] = b.Carry(s.rows(tags, b.Ages))
			}
			after = after.withTagged(experiment, tags.Graph().Stack(carried...).Keep(after.Numbers))
		}
	}
	return after
}

// growthPlan is a stock's growth in a step.
type growthPlan struct {
	runs []Growing // of ages that grow alike
	// blocks is the ages that grow in one product: the runs or, if those are short, all ages.
	blocks []Growing
}

// planGrowth lays growth out once for all the steps in which its formulas see the same.
func (s *Stock) planGrowth(here frame.Here, c growth.Condition) growthPlan {
	build := func() growthPlan {
		const shortRun = 2
		runs := s.updates(here, c)
		if len(runs) == 1 || len(runs)*shortRun < s.Ages.Len() {
			return growthPlan{runs, runs}
		}
		var byAge []growth.Update
		for _, run := range runs {
			byAge = append(byAge, slices.Repeat([]growth.Update{run.Update}, run.Ages.Len())...)
		}
		return growthPlan{runs, []Growing{{s, here.Area, s.Ages, growth.ByAge(byAge)}}}
	}
	uses := lengthGrowth{s.Growth}.uses(s)
	if uses&(formula.Sizes|formula.Set(formula.Weight, formula.FeedingLevel, formula.MaxConsumption)) != 0 {
		return build()
	}
	type planning struct {
		home
		formula.Setting
	}
	return formula.Once(here.Env, planning{home{s, here.Area}, here.Setting(uses)}, build)
}

// updates returns the stock's growth in runs of ages that grow alike: one run, unless it depends on age or cohort.
func (s *Stock) updates(here frame.Here, c growth.Condition) []Growing {
	if s.Growth.Uses()&formula.Aged == 0 {
		return []Growing{{s, here.Area, s.Ages, s.Growth.Update(here, s.Lengths, c)}}
	}
	var runs []Growing
	for age := s.Ages.Min; age <= s.Ages.Max; age++ {
		here.Env = here.WithNumber(formula.Age, float64(age))
		u := s.Growth.Update(here, s.Lengths, c)
		if last := len(runs) - 1; last >= 0 && runs[last].Update == u {
			runs[last].Ages.Max = age
		} else {
			runs = append(runs, Growing{s, here.Area, Ages{age, age}, u})
		}
	}
	return runs
}

// rows returns some ages of an age × length matrix.
func (s *Stock) rows(x graph.Value, ages Ages) graph.Value {
	return x.Slice(ages.Min-s.Ages.Min, ages.Max-s.Ages.Min+1, 0, x.Cols())
}
