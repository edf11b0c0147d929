package advice

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"shoal/ecosystem"
	"shoal/formula"
	"shoal/internal/base/diag"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
	"shoal/search"
	"shoal/stock"
)

// outlook is a model with inputs for its future recruits, and the program that reads its past to set them.
// Its first inputs are the parameters that are drawn.
type outlook struct {
	*draft
	*Findings
	model *ecosystem.Model // without the inputs
	// plan has the held year, where that was chosen.
	plan       Plan
	likeStated bool
	// first and last are the years that have inputs.
	first, last int
	species     []ecosystem.Species
	parents     []*parent // the species that have recruits
	past        *graph.Program
	// ofPast is the causes of the model's own remarks, which are no findings.
	ofPast map[string]bool
	// central is the inputs at the parameters' values, without noise.
	central []float64
	sweeps  map[int]*sweep // by species; see unfished
	// common is the graph of the long runs, which share the past. That folds into constants, and they are large.
	common *graph.Graph
	shocks *ecosystem.Shocks // nil unless random effects are carried on
}

// parent is a species with its recruitment.
type parent struct {
	ecosystem.Renewal
	Recruitment
	curve *Curve // at the parameters' values
	lag   int
	// closed tells that the model's own recruits depend on the stock.
	closed bool
	// carried tells that they are random effects, which go on if the outlook has shocks.
	carried bool
	// counted is the years that count, if the plan names none and some are left out.
	counted []int
	// firstB0 is what depletion is a share of, or 0.
	firstB0 float64

	spawners, recruits, strengths, levels, unfished span // of the outputs of the past
	bend, scales                                    int  // of the inputs
}

func newOutlook(m *ecosystem.Model, plan Plan, drawn []int, years int) (*outlook, error) {
	o := &outlook{
		draft: draft{m, drawn}.clone(), Findings: &Findings{}, model: m, plan: plan, likeStated: plan.Like != 0,
		species: m.Species(), first: FirstOpenYear(m.Calendar), ofPast: map[string]bool{}, sweeps: map[int]*sweep{}, common: graph.New(),
	}
	sim, err := o.simulateOn(o.common, ecosystem.Future{Pos: plan.Pos, Like: plan.Like})
	if err != nil {
		return nil, err
	}
	o.hold(sim)
	o.assumePredators()
	var out outputs
	for _, species := range o.species {
		o.parents = append(o.parents, o.newParent(sim, species, &out))
	}
	if o.past, err = out.compile(sim); err != nil {
		return nil, err
	}
	for _, remark := range sim.Env.Problems.Remarks() {
		o.ofPast[remark.Cause] = true
	}
	past := o.past.NewEvaluator().Eval(m.Values(drawn))
	moved := o.movePast(past)
	var problems diag.List
	o.parents = slices.DeleteFunc(o.parents, func(p *parent) bool { return !p.choose(o, past, moved, &problems) })
	o = o.over(years, drawn)
	o.carryOn(years)
	return o, problems.Err()
}

// FirstOpenYear is the first year that the run has not finished.
func FirstOpenYear(c frame.Calendar) int {
	if c.LastStep < len(c.Months) {
		return c.LastYear
	}
	return c.LastYear + 1
}

// over returns the same outlook with inputs for some parameters, and for the recruits of some years.
func (o outlook) over(years int, drawn []int) *outlook {
	o.draft, o.last = draft{o.model, drawn}.clone(), o.model.Calendar.LastYear+years
	o.parents, o.shocks = slices.Clone(o.parents), nil
	for i, p := range o.parents {
		o.parents[i] = new(*p)
		o.parents[i].renew(&o)
	}
	o.central = o.Values(o.free)
	o.setRecruits(o.central, nil, nil)
	return &o
}

// heed takes in what a simulation of the future had to assume or correct.
func (o *outlook) heed(sim *ecosystem.Simulation) {
	for _, remark := range sim.Env.Problems.Remarks() {
		if !o.ofPast[remark.Cause] {
			o.Add(remark)
		}
	}
}

func (o *outlook) newParent(sim *ecosystem.Simulation, species ecosystem.Species, out *outputs) *parent {
	p := &parent{Renewal: ecosystem.Renewal{Species: species}, Recruitment: o.plan.Recruitment[species.Name]}
	p.Pos, p.carried = cmp.Or(p.Pos, o.plan.Pos), o.followsProcess(sim, species)
	first, last := o.Calendar.FirstYear, o.Calendar.LastYear
	p.spawners = out.series(sim, species, ecosystem.SpawningBiomass, first, last)
	p.recruits = out.series(sim, species, ecosystem.Recruitment, first, last)
	for _, s := range sources(o.Model, species) {
		p.lag = max(p.lag, s.lag)
		p.closed = p.closed || dependsOnStock(s.number)
	}
	if p.Lag != nil {
		p.lag = *p.Lag
	}
	if p.Shape == "" && p.closed {
		p.Shape = Own
	}
	if p.closed || p.Shape == Own {
		p.strengths = out.yearly(first, last, func(year int) graph.Value { return o.strength(sim, species, year, true) })
		p.levels = out.yearly(first, last, func(year int) graph.Value { return o.strength(sim, species, year, p.Deviation != Zero) })
	}
	if sel := everywhere(o.Model, species); slices.Contains(sel.Quantities(sim.History), ecosystem.Depletion) {
		p.unfished = out.yearly(first, first, func(int) graph.Value { return sel.UnfishedBiomass(sim.History) })
	}
	return p
}

// source is a process that makes recruits.
type source struct {
	frame.Schedule
	stock             *stock.Stock
	number, deviation formula.Expr
	sizes             stock.Sizes
	age               int
	lag               int  // the years from spawning
	relative          bool // `spawners` is a share of the unfished
}

func sources(m *ecosystem.Model, species ecosystem.Species) []source {
	var all []source
	for _, st := range m.Stocks {
		for _, in := range st.Recruitment {
			if slices.Contains(species.Stocks, st) {
				all = append(all, source{Schedule: in.Schedule, stock: st, number: in.Number, deviation: in.Deviation, sizes: in.Sizes, age: in.Ages.Min, lag: in.Ages.Min})
			}
		}
		for _, sp := range st.Spawning {
			if len(sp.Into) > 0 && slices.Contains(species.Stocks, sp.Into[0]) {
				all = append(all, source{
					Schedule: sp.Schedule, stock: st, number: sp.Recruits, deviation: sp.Deviation, sizes: sp.Sizes,
					age: sp.Ages().Min, lag: sp.Lag, relative: sp.Unfished != nil,
				})
			}
		}
	}
	return all
}

// strength is the recruits that a species' own formulas give in some year, over those that they give in the future,
// with the stock as it was in the held year. Without it, a deviation that is written into the held year's formula would last for ever.
func (o *outlook) strength(sim *ecosystem.Simulation, species ecosystem.Species, year int, deviates bool) graph.Value {
	held, _ := o.Held(o.plan.Pos, o.plan.Like) // simulate has checked it
	then, now := sim.Env.Graph.Scalar(0), sim.Env.Graph.Scalar(0)
	for step, index := range held {
		past, ran := o.Calendar.Index(year, step+1)
		m := sim.Steps[index]
		spawners := everywhere(o.Model, species).Yearly(sim.History, ecosystem.SpawningBiomass, m.Step.Year)
		for _, s := range sources(o.Model, species) {
			if !deviates {
				s.deviation = nil
			}
			for _, area := range s.stock.Areas {
				if here := m.In(area); ran && s.Due(here) && s.Due(sim.Steps[past].In(area)) {
					actual, expected := s.recruits(here.With(formula.Spawners, spawners), year)
					then, now = then.Add(actual), now.Add(expected)
				}
			}
		}
	}
	return then.Ratio(now)
}

// recruits is what the source gives under the formulas of some year, with their deviation, and under those of env, without.
func (s source) recruits(env formula.Env, year int) (actual, expected graph.Value) {
	env = s.sizes.Lengths.On(env).WithNumber(formula.Age, float64(s.age))
	if s.relative {
		env = env.WithNumber(formula.Spawners, 1)
	}
	then := env.WithNumber(formula.Year, float64(year))
	actual = then.Eval(s.number)
	if s.deviation != nil {
		actual = actual.Mul(then.Eval(s.deviation).Exp())
	}
	return actual.Sum(), env.Eval(s.number).Sum()
}

// choose settles what the plan left open, and fits the curve. It reports whether the species has recruits.
func (p *parent) choose(o *outlook, past []float64, moved movedPast, problems *diag.List) bool {
	p.count(o, past, moved)
	c, _ := p.data(o.Calendar, past)
	pairs, _ := c.pairs()
	stated, planned := o.plan.Recruitment[c.Species]
	switch {
	case len(c.Years) == 0:
		if planned {
			problems.Errorf(p.Pos, "%s has no recruits in a whole year that counts", c.Species).Mendf("give it recruitment or spawning, and check `years` and `like`")
		}
		return false
	case p.Shape == "" && len(pairs) >= leastPairs && varies(c.Recruits):
		p.Shape = HockeyStick
	case p.Shape == "":
		p.Shape = Constant
	case p.Shape.Fitted() && len(pairs) < leastPairs:
		problems.Errorf(p.Pos, "%s has spawners and recruits for %d years, and a curve needs %d", c.Species, len(pairs), leastPairs).Mendf("use `curve = constant`, or give `number`")
		return false
	}
	if p.Shape == Given && p.SD == nil {
		p.Noise = cmp.Or(p.Noise, NoNoise)
	}
	p.Noise = cmp.Or(p.Noise, Lognormal)
	p.curve, p.firstB0 = p.fit(o.Calendar, past), floats.Sum(p.unfished.of(past))
	if p.Deviation != "" && p.Shape != Own {
		o.Warnf(p.Pos, "`deviation` has no effect, since the curve of %s is not its own", c.Species).Mendf("remove it, or add `curve = own`")
	}
	p.assume(o, stated)
	return true
}

// assume lists the defaults that decide the species' recruits.
func (p *parent) assume(o *outlook, stated Recruitment) {
	var choices, lines []string
	if stated.Shape == "" {
		choices, lines = append(choices, fmt.Sprintf("have the curve `%s`", p.Shape)), append(lines, "curve = "+string(p.Shape))
	}
	if years := yearList(p.curve.Years); stated.Years == nil && p.Shape != Given {
		choices, lines = append(choices, "are like those of "+years), append(lines, "years = "+years)
	}
	if choices != nil && !p.carried {
		o.Assumef(p.Pos, "future recruits of %s %s", p.Species.Name, strings.Join(choices, ", and ")).
			Mendf("state it with `future_recruitment %s { %s }`", label(p.Species), strings.Join(lines, "  "))
	}
}

// counts reports whether a year's recruits are among the data, if it has some. The level of a model's own curve
// takes every year that the plan allows, since one without a deviation is no less true to it.
func (p *parent) counts(calendar frame.Calendar, year int, level bool) bool {
	first, end := calendar.Year(year)
	return end-first == len(calendar.Months) && covers(p.Years, year) && (level && p.closed || covers(p.counted, year))
}

// data returns a curve that has only its data, and the strengths of its years.
func (p *parent) data(calendar frame.Calendar, past []float64) (c *Curve, strengths []float64) {
	c = &Curve{Species: p.Species.Name, Shape: p.Shape, Lag: p.lag, Noise: p.Noise}
	for i, recruits := range p.recruits.of(past) {
		year := calendar.FirstYear + i
		if !(recruits > 0) || !p.counts(calendar, year, false) {
			continue
		}
		if p.Shape == Own {
			if !(p.strengths.of(past)[i] > 0) {
				continue
			}
			strengths = append(strengths, p.strengths.of(past)[i])
		}
		spawners := math.NaN()
		if i >= p.lag {
			spawners = p.spawners.of(past)[i-p.lag]
		}
		c.Years, c.Spawners, c.Recruits = append(c.Years, year), append(c.Spawners, spawners), append(c.Recruits, recruits)
	}
	return c, strengths
}

func (p *parent) fit(calendar frame.Calendar, past []float64) *Curve {
	c, strengths := p.data(calendar, past)
	c.fit(p.Recruitment, strengths)
	if p.Shape == Own {
		var levels []float64
		for i, level := range p.levels.of(past) {
			if level > 0 && p.recruits.of(past)[i] > 0 && p.counts(calendar, calendar.FirstYear+i, true) {
				levels = append(levels, level)
			}
		}
		c.Scale = stat.GeometricMean(levels, nil)
	}
	return c
}

// renew adds the species' inputs, and makes the formula of its recruits.
func (p *parent) renew(o *outlook) {
	var bend, scale formula.Expr
	bend, p.bend = o.input("bend", 1)
	scale, p.scales = o.yearly("recruits", o.first, o.last)
	if p.Shape == Own {
		p.Factor = scale
		return
	}
	spawners := &formula.SpawningBiomass{Lag: p.lag}
	for _, st := range p.Species.Stocks {
		spawners.Stocks = append(spawners.Stocks, st.Index)
	}
	shape := formula.Func(func(env formula.Env) graph.Value {
		switch p.Shape {
		case Constant:
			return env.Graph.Scalar(1)
		case Given:
			return env.With(formula.Spawners, env.Eval(spawners)).Eval(p.Recruitment.Number)
		}
		return fitted[p.Shape].Lay(env.Eval(spawners), env.Eval(bend))
	})
	planned := formula.Named("<=").Of(formula.Year, formula.Const(float64(o.last)))
	p.Renewal.Number = formula.If(planned, formula.Product(scale, shape), formula.Const(0))
}

// setRecruits fits the curves to a past, or takes the central ones if that is nil, and sets their inputs in x, and any shocks.
func (o *outlook) setRecruits(x, past []float64, rng *rand.Rand) {
	for _, p := range o.parents {
		c := p.curve
		if past != nil {
			c = p.fit(o.Calendar, past)
		}
		x[p.bend] = c.Bend
		if len(c.Years) == 0 {
			x[p.scales] = math.NaN()
			continue
		}
		c.draw(rng, o.first, x[p.scales:][:o.last-o.first+1])
	}
	o.shake(x, rng)
}

// random reports whether the recruits of any species, or other effects, differ from run to run.
func (o *outlook) random() bool {
	return o.shocks != nil || slices.ContainsFunc(o.parents, func(p *parent) bool { return p.curve.Random() })
}

// replicate returns the inputs of one random run. e evaluates the past.
func (o *outlook) replicate(e *graph.Evaluator, s Settings, run int) []float64 {
	x := slices.Clone(o.central)
	var past []float64
	if n := len(s.Draws); n > 0 {
		draw := s.Draws[run*max(n, s.Runs)/s.Runs%n] // spread over a chain that is longer than the runs
		copy(x, draw)
		past = e.Eval(draw)
	}
	o.setRecruits(x, past, rand.New(rand.NewPCG(search.RunSeed(s.Seed, run), 0)))
	return x
}

// future returns one of some years, with the planned recruits and predators.
func (o *outlook) future(years int) ecosystem.Future {
	f := ecosystem.Future{Pos: o.plan.Pos, Years: years, Like: o.plan.Like, Headcounts: during(o.plan.Headcounts, o.first, o.last)}
	for _, p := range o.parents {
		if !p.carried || o.shocks == nil {
			f.Renewals = append(f.Renewals, p.Renewal)
		}
	}
	f.Shocks = o.shocks
	return f
}

// parent returns a species' entry, or nil if it has no recruits.
func (o *outlook) parent(name string) *parent {
	if i := slices.IndexFunc(o.parents, func(p *parent) bool { return p.Species.Name == name }); i >= 0 {
		return o.parents[i]
	}
	return nil
}

// near is the relative difference below which two amounts count as one.
const near = 1e-6

func varies(amounts []float64) bool { return slices.Max(amounts) > slices.Min(amounts)*(1+near) }
