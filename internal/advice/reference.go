package advice

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"shoal/ecosystem"
	"shoal/fleet"
	"shoal/internal/base/diag"
	"shoal/internal/base/numeric"
	"shoal/internal/engine/graph"
)

// Points are the reference points of a species. F is as results report it, and yield is landings.
type Points struct {
	Stock  string
	Values []Point
	// Notes tell how some were found, and Warnings why some are missing or doubtful.
	Notes, Warnings []string
	// Findings are shared by all species.
	Findings *Findings

	Curve *Curve // nil for a model without stocks
	// Levels are equilibria at rising effort.
	Levels []Level
	// Trials are long random runs at rising effort.
	Trials []Trial
	// Responses are equilibria under more and fewer of each known predator.
	Responses []Response
}

// Point is one reference point.
type Point struct {
	Name  string
	Value float64
}

// Get returns the point of that name, or NaN.
func (p *Points) Get(name string) float64 {
	if i := slices.IndexFunc(p.Values, func(v Point) bool { return v.Name == name }); i >= 0 {
		return p.Values[i].Value
	}
	return math.NaN()
}

// set adds a point, unless it is NaN.
func (p *Points) set(name string, value float64) {
	if !math.IsNaN(value) {
		p.Values = append(p.Values, Point{name, value})
	}
}

func (p *Points) warnf(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

func (p *Points) notef(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

// Level is the equilibrium at one level of effort on a species.
type Level struct {
	// Effort is a multiple of the held year's.
	Effort float64
	// F is that at equilibrium or, where the stock has died out, that per recruit.
	F float64
	// PerRecruit lets size at age respond to fishing. AgeOnly holds it as it is at the held effort, and is NaN without ages.
	PerRecruit, AgeOnly State
	// States has every species, with its recruitment curve. The other fleets keep their held effort. It is nil if the stock does not settle.
	States []State
}

// State is a species at equilibrium.
type State struct {
	Species                               string
	F, Yield, Spawners, Biomass, Recruits float64
	// output is that of its spawnings.
	output float64
	// drift is the relative change in spawners from one stretch of years to the last.
	drift float64
}

// Reference returns the reference points of each species, and of the methods that have some.
// With no runs it leaves out those that need random simulation.
func Reference(ctx context.Context, m *ecosystem.Model, plan Plan, s Settings) ([]*Points, error) {
	all, err := ofMethods(m, plan)
	switch {
	case err != nil:
		return nil, err
	case len(m.Stocks) == 0 && all == nil:
		return nil, diag.Errorf(plan.Pos, "this kind of model has no reference points").Mendf("they need `stock`, `csa` or `length_sra` blocks")
	case len(m.Stocks) == 0:
		return all, nil
	}
	o, err := newOutlook(m, plan, nil, 0)
	if err != nil {
		return nil, err
	}
	s.Draws = nil
	for i, species := range o.species {
		points := &Points{Stock: species.Name, Findings: o.Findings}
		if o.parent(species.Name) == nil {
			points.warnf("%s has no recruits, and so no reference points", species.Name)
		} else if points, err = o.points(ctx, i, s); err != nil {
			return nil, err
		}
		all = append(all, points)
		clear(o.sweeps) // a long run is large
		o.common = graph.New()
	}
	return all, ctx.Err()
}

// Catching returns the fleets that land a species.
func Catching(m *ecosystem.Model, species ecosystem.Species) []*fleet.Predator {
	return slices.DeleteFunc(slices.Clone(m.Web.Predators), func(p *fleet.Predator) bool {
		return !p.Lands() || !slices.ContainsFunc(p.Diet, func(l *fleet.Link) bool { return slices.Contains(species.Stocks, l.Prey.Stock) })
	})
}

// sweep is the search for one species' reference points, over the effort of the fleets that catch it.
type sweep struct {
	*outlook
	*Points
	index   int // among the species
	years   int
	subject *parent
	fleets  []*fleet.Predator

	// fixed has constant recruits of the species, and renewed those of its curve.
	fixed, renewed *longRun
	efforts        []float64
}

// newSweep lays out a species' long run of some years.
func (o *outlook) newSweep(index, years int) (s *sweep, err error) {
	species, long := o.species[index], o.over(years, nil)
	s = &sweep{outlook: long, index: index, years: years, subject: long.parent(species.Name), fleets: Catching(o.model, species)}
	s.Points = &Points{Stock: species.Name, Curve: s.subject.curve, Findings: o.Findings}
	s.renewed, err = s.newLongRun(0)
	return s, err
}

// at is the species' equilibrium at some effort.
func (s *sweep) at(effort float64) State { return s.renewed.at(effort)[s.index] }

// points finds the reference points of a species, in runs that are long enough to settle.
func (o *outlook) points(ctx context.Context, index int, settings Settings) (*Points, error) {
	s, err := o.unfished(index)
	if err == nil {
		err = s.span()
	}
	if err == nil && s.drift() > unsettled && o.plan.Longest > s.years {
		if longer, err := o.newSweep(index, o.plan.Longest); err == nil && longer.span() == nil && longer.drift() < s.drift() {
			s = longer
		}
	}
	if err != nil {
		return nil, err
	}
	if s.years > o.plan.Horizon {
		o.Correctedf(o.plan.Pos, "%s has not settled after %d years, so its reference points now come from runs of %d", s.Stock, o.plan.Horizon, s.years)
	}
	if err := s.find(ctx, settings); err != nil {
		return nil, err
	}
	s.judge()
	s.respond()
	return s.Points, nil
}

// span lays out the run at constant recruits, and chooses the efforts to try.
func (s *sweep) span() (err error) {
	if s.fixed, err = s.newLongRun(stat.GeometricMean(s.Curve.Recruits, nil)); err != nil {
		return err
	}
	present := s.perRecruit(1)
	if notFinite([]float64{present.F, present.Yield, present.Spawners}) {
		return fmt.Errorf("a long run of %s gives results that are not numbers: `shoal forecast` says where they arise", s.Stock)
	}
	s.efforts = []float64{0}
	if present.F > 0 {
		s.efforts = s.rising()
	}
	return nil
}

// peak is the effort of the highest yield, if there is one.
func (s *sweep) peak() (effort float64, found bool) {
	return numeric.Highest(s.efforts, func(effort float64) float64 { return s.at(effort).Yield })
}

// drift is the most that a run which gives a point still changes.
func (s *sweep) drift() float64 {
	drift := 0.0
	runs := []State{s.fixed.at(0)[s.index]}
	if s.at(0).drift < unbounded {
		runs = append(runs, s.at(0))
		if best, found := s.peak(); found {
			runs = append(runs, s.at(best))
		}
	}
	for _, run := range runs {
		if run.drift > drift { // NaN without spawners
			drift = run.drift
		}
	}
	return drift
}

func (s *sweep) find(ctx context.Context, settings Settings) error {
	if len(s.efforts) == 1 {
		s.warnf("%s is not fished in the year that the future repeats, so it has no points of F; `like` can name another year", s.Stock)
	}
	ageOnly := s.ageOnly()
	for _, effort := range s.efforts {
		s.Levels = append(s.Levels, Level{Effort: effort, F: s.mortality(effort), PerRecruit: s.perRecruit(effort), AgeOnly: ageOnly(effort), States: s.renewed.at(effort)})
	}
	settles := s.maximumYield()
	s.set("f_now", s.perRecruit(1).F)
	s.perRecruitPoints(ageOnly)

	limit := s.limit(s.index)
	if math.IsNaN(limit.Biomass) {
		s.warnf("%s has no Blim: %s; give `blim` in a refpoints block", s.Stock, limit.Basis)
		return nil
	}
	s.set("blim", limit.Biomass)
	s.set("bpa", limit.Biomass*math.Exp(1.645*s.plan.Sigma))
	s.notef("Blim of %s is %s", s.Stock, limit.Basis)
	if !settles || settings.Runs == 0 || len(s.efforts) == 1 {
		return nil
	}
	return s.precaution(ctx, settings, limit.Biomass)
}

// extinct is the share of its unfished spawners below which a stock has died out.
const extinct = 1e-6

// mortality is the F that an effort causes in the long run. Dense stocks that grow slowly or eat their young differ in it from sparse ones.
func (s *sweep) mortality(effort float64) float64 {
	if at := s.at(effort); at.Spawners > extinct*s.at(0).Spawners {
		return at.F
	}
	return s.perRecruit(effort).F
}

// rising returns efforts from none to that of the highest F, or to where doubling effort no longer adds a tenth to F.
// They lie closer at the low end.
func (s *sweep) rising() []float64 {
	const levels = 40
	f := func(effort float64) float64 { return s.perRecruit(effort).F }
	highest := max(s.plan.MaxF, 2*f(1))
	top := highest / f(1) / 8
	for f(top) < highest && f(2*top) > 1.1*f(top) {
		top *= 2
	}
	if f(top) > highest {
		top = numeric.Crossing([]float64{0, top}, func(effort float64) float64 { return highest - f(effort) })
	}
	efforts := make([]float64, levels+1)
	for i := range efforts {
		efforts[i] = top * float64(i*i) / (levels * levels)
	}
	return efforts
}

// maximumYield sets B0 and the points of MSY, and reports whether the stock has an equilibrium.
func (s *sweep) maximumYield() bool {
	if !(s.at(0).drift < unbounded) {
		mend := "its recruitment needs a ceiling, and must let it persist"
		if s.plan.Longest == 0 {
			mend += "; if it is only slow, raise `years` in the refpoints block"
		}
		s.warnf("unfished, %s is still growing or shrinking after %d years, so it has no B0 or MSY: %s", s.Stock, max(s.years, s.plan.Longest), mend)
		for i := range s.Levels {
			s.Levels[i].States = nil
		}
		return false
	}
	if best, found := s.peak(); found {
		msy := s.at(best)
		s.set("fmsy", msy.F)
		s.set("bmsy", msy.Spawners)
		s.set("msy", msy.Yield)
		s.set("effort_msy", best)
	} else if len(s.efforts) > 1 {
		s.warnf("the yield of %s still rises at the highest F tried, so it has no MSY; raise max_f, or give it a recruitment curve", s.Stock)
	}
	unfished := s.sweeps[s.index].at(0) // as every command has it
	s.set("b0", unfished.Spawners)
	s.set("r0", unfished.Recruits)
	s.compareB0(s.index)
	return true
}

// stretch is the last years of a long run, whose mean evens out cycles.
func (s *sweep) stretch() int { return max(1, s.years/10) }

// longRun is the model at constant effort until it settles.
type longRun struct {
	sim       *ecosystem.Simulation
	evaluator *graph.Evaluator
	x         []float64
	effort    int           // the place of that input
	predators []int         // the places of the multiples of the known predators
	places    []statePlaces // by species
	known     map[float64][]State
}

// statePlaces is where the outputs of a long run have a species' last stretch of years, and its spawners in the one before.
type statePlaces struct {
	species                                                 string
	f, landings, ssb, biomass, recruits, output, earlierSSB span
}

// newLongRun holds the species' recruits at some number or, with 0, lets them follow its curve.
func (s *sweep) newLongRun(recruits float64) (*longRun, error) {
	d, future := s.clone(), s.future(s.years)
	effort, place := d.input("effort", 1)
	future.Fishing = []ecosystem.Fishing{{Fleets: s.fleets, Effort: effort}}
	var predators []int
	for _, p := range Known(s.model) {
		times, place := d.input("times", 1)
		future.Headcounts = append(future.Headcounts, ecosystem.Headcount{Predator: p, Times: times})
		predators = append(predators, place)
	}
	if recruits > 0 {
		number, _ := d.input("recruits", recruits)
		future.Renewals[slices.Index(s.parents, s.subject)] = ecosystem.Renewal{Species: s.subject.Species, Number: number}
	}
	sim, err := d.simulateOn(s.common, future)
	if err != nil {
		return nil, err
	}
	s.heed(sim)
	var out outputs
	var places []statePlaces
	first := s.last - s.stretch() + 1
	for _, species := range s.species {
		late := func(q ecosystem.Quantity) span { return out.series(sim, species, q, first, s.last) }
		places = append(places, statePlaces{
			species: species.Name, earlierSSB: out.series(sim, species, ecosystem.SpawningBiomass, first-s.stretch(), first-1),
			f: late(ecosystem.FishingMortality), landings: late(ecosystem.Landings), ssb: late(ecosystem.SpawningBiomass),
			biomass: late(ecosystem.Biomass), recruits: late(ecosystem.Recruitment),
			output: out.yearly(first, s.last, func(year int) graph.Value { return spawningOutput(sim, species, year) }),
		})
	}
	program, err := out.compile(sim)
	r := &longRun{sim: sim, evaluator: program.NewEvaluator(), x: d.Values(d.free), effort: place, predators: predators, places: places, known: map[float64][]State{}}
	copy(r.x, s.central)
	return r, err
}

// at returns every species' equilibrium under a multiple of the held effort.
func (r *longRun) at(effort float64) []State {
	if r.known[effort] == nil {
		r.x[r.effort] = effort
		results := r.evaluator.Eval(r.x)
		mean := func(at span) float64 { return stat.Mean(at.of(results), nil) }
		for _, at := range r.places {
			r.known[effort] = append(r.known[effort], State{
				Species: at.species, F: mean(at.f), Yield: mean(at.landings), Spawners: mean(at.ssb), Biomass: mean(at.biomass),
				Recruits: mean(at.recruits), output: mean(at.output), drift: math.Abs(mean(at.ssb)/mean(at.earlierSSB) - 1),
			})
		}
	}
	return r.known[effort]
}
