package stock

import (
	"slices"

	"shoal/formula"
	"shoal/growth"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// Destination is the stocks that receive some fish. The shares are divided by their sum.
type Destination struct {
	Into   []*Stock
	Shares []formula.Expr
}

// Ages spans the ages of all the receivers.
func (d Destination) Ages() Ages {
	ages := d.Into[0].Ages
	for _, s := range d.Into {
		ages = Ages{min(ages.Min, s.Ages.Min), max(ages.Max, s.Ages.Max)}
	}
	return ages
}

// firstGroup is the group of grid that holds the least length of any receiver, or 0 if none does.
func (d Destination) firstGroup(here frame.Here, grid *growth.Grid) int {
	least := d.Into[0].Lengths.Min()
	for _, s := range d.Into {
		least = min(least, s.Lengths.Min())
	}
	first := max(0, grid.Find(least))
	if first > 0 && least < grid.Edges[first] && losesFish(here) {
		return first - 1 // the rounding in an edge is taken at its word
	}
	return first
}

// School is fish that have been set aside to join other stocks.
type School struct {
	fish      Population
	ages      Ages
	lengths   *growth.Grid
	process   string
	to        Destination
	agesAgain bool // see straysAgeAgain
}

// part returns the fish of some ages, from one length group upwards.
func (sc School) part(env formula.Env, ages Ages, firstGroup int) School {
	lengths := sc.lengths.From(env, firstGroup)
	var curve graph.Value
	if sc.fish.hasCurve() {
		curve = sc.fish.curve.Place(1, lengths.Len(), 0, -firstGroup)
	}
	sc.fish = sc.fish.placed(ages.Len(), lengths.Len(), sc.ages.Min-ages.Min, -firstGroup, curve)
	sc.ages, sc.lengths = ages, lengths
	return sc
}

// Join shares each school among its receivers, in the model's order of stocks.
func (sea *Sea) Join(here frame.Here, schools ...School) {
	for _, sc := range schools {
		shares := make([]graph.Value, len(sc.to.Into))
		total := here.Graph.Scalar(0)
		for i, share := range sc.to.Shares {
			shares[i] = here.Eval(share)
			total = total.Add(shares[i])
		}
		for _, s := range sea.stocks {
			i := slices.Index(sc.to.Into, s)
			if i < 0 {
				continue
			}
			if sc.agesAgain {
				sc.fish = sc.fish.Map(sc.ages.shifted(here.Graph, 1, sc.ages).Apply)
			}
			here.Doing(sc.process, s.Name)
			share := sc
			share.fish = sc.fish.Scale(shares[i].Ratio(total))
			sea.receive(here, s, share)
		}
	}
}

// receive adds a school to a stock. Fish of an age or length that the stock
// lacks go in its nearest group, unless the model losesFish.
func (sea *Sea) receive(here frame.Here, s *Stock, sc School) {
	rebin := sc.lengths.To(here, s.Lengths, growth.Moving)
	fits := sc.ages.Min >= s.Ages.Min && sc.ages.Max <= s.Ages.Max
	cropped := !fits && losesFish(here)
	var arrived Population
	switch shift, slides := rebin.Shift(); {
	case !fits && !cropped:
		arrived = sc.fish.Map(rebin.Apply).Map(sc.ages.shifted(here.Graph, 0, s.Ages).Apply)
	case slides:
		arrived = sc.fish.placed(s.Ages.Len(), s.Lengths.Len(), sc.ages.Min-s.Ages.Min, shift, sea.curveOnArrival(here, s, sc.fish, shift))
	default:
		arrived = sc.fish.Map(rebin.Apply).placed(s.Ages.Len(), s.Lengths.Len(), sc.ages.Min-s.Ages.Min, 0, graph.Value{})
	}
	isRecruit := sc.process == recruiting || sc.process == spawning
	if !isRecruit && sc.process != starting {
		arrived = s.weighed(here, arrived)
	}
	sea.set(s, here.Area, sea.Of(s, here.Area).add(arrived))

	if !fits || rebin.Outside != nil {
		placed := sc.fish.Numbers.Place(s.Ages.Len(), sc.lengths.Len(), sc.ages.Min-s.Ages.Min, 0)
		if rebin.Outside != nil {
			placed = placed.Mul(formula.Complement(here.Graph.Row(rebin.Outside)))
		}
		sent := sc.fish.Numbers.Sum()
		sea.Log.Lost = append(sea.Log.Lost, Flow{Stock: s, Area: here.Area, Process: sc.process, Number: sent.Sub(placed.Sum()), Of: sent})
	}
	if isRecruit {
		sea.Log.Recruits = append(sea.Log.Recruits, Flow{Stock: s, Area: here.Area, Process: sc.process, Number: arrived.Numbers.Sum()})
	}
}

// leave takes a share of each cell out of a stock, from some ages and from one length group upwards.
// The tagged fish of an experiment may have a share of their own.
func (sea *Sea) leave(here frame.Here, s *Stock, share graph.Value, ages Ages, firstGroup int, tagShares ...graph.Value) School {
	p := sea.Of(s, here.Area)
	rows, cols := s.Ages.Len(), s.Lengths.Len()
	cropped := func(share graph.Value) graph.Value {
		return share.Broadcast(rows, cols).Place(ages.Len(), cols-firstGroup, s.Ages.Min-ages.Min, -firstGroup)
	}
	sc := School{fish: p, ages: s.Ages, lengths: s.Lengths}.part(here.Env, ages, firstGroup)
	tags := sc.fish.Tags
	sc.fish = sc.fish.Scale(cropped(share))
	for i, share := range tagShares {
		if share.Valid() {
			sc.fish.Tags[i] = tags[i].Mul(cropped(share))
		}
	}
	sea.set(s, here.Area, p.sub(sc.fish.placed(rows, cols, ages.Min-s.Ages.Min, firstGroup, p.curve)))
	return sc
}

// send sets aside a share of the fish of some ages that are long enough for a destination.
func (sea *Sea) send(here frame.Here, s *Stock, share graph.Value, ages Ages, to Destination, process string) School {
	before, first := sea.Of(s, here.Area), to.firstGroup(here, s.Lengths)
	sc := sea.leave(here, s, share, ages, first)
	if to.drawsOnFirstGroup(here, s, first) {
		sc = withFirstGroup(here, s, before, share, ages, first)
	}
	sc.process, sc.to = process, to
	return sc
}
