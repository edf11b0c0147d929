package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"shoal/cmd/internal/plot"
	"shoal/internal/base/diag"
	"shoal/internal/study"
	"shoal/search"
)

// searchPart is the estimates and how they were found.
func searchPart(*reader) func(*Results) {
	return func(r *Results) {
		o := r.outcome
		r.show(r.estimatesSection)
		r.markIgnored()
		for _, text := range r.faultWords(o.Faults()) {
			r.Find(Caution, "%s", text)
		}
		if o.Search == nil {
			return
		}
		course := r.AddTable(courseFile, "method", "phase", "evaluations", "score")
		for _, p := range o.Search.Course {
			course.Add(Text(p.Method), Int(p.Phase), Int(p.Evaluations+p.Gradients), Number(p.Score))
		}
		r.show(func() Section {
			s := courseSection(o.Search)
			if o.Reweighted != nil {
				s.Text = []string{fmt.Sprintf("This is the last fit alone. With the weighting runs there were %v.", o.Effort())}
			}
			return s
		})
		if o.Reweighted != nil {
			r.addWeighting()
		}
	}
}

const understocked = "Understocking: "

// faultWords gives a sentence for each kind of fault that was found.
func (r *Results) faultWords(f study.Faults) []string {
	var all []string
	if f.Understocked != nil {
		all = append(all, fmt.Sprintf(understocked+"fleets or predators asked for %s more than they could take, in %s.", r.amount(f.Excess, "kg"), spans(f.Understocked)))
	}
	if f.OnBounds != nil {
		all = append(all, fmt.Sprintf("%s on a bound: %s.", diag.Plural(len(f.OnBounds), "parameter"), SomeOf(f.OnBounds)))
	}
	if f.Idle != nil {
		all = append(all, fmt.Sprintf("The score does not change with %s, so whatever rests on that is not estimated, but follows from the starting value.", SomeOf(f.Idle)))
	}
	return all
}

// between is how far x is from a parameter's lower bound to its upper, in percent, on the scale that it is searched on.
func between(p search.Parameter, x float64) float64 {
	x = min(max(x, p.Lower), p.Upper)
	if p.Log && p.Lower > 0 {
		return 100 * math.Log(x/p.Lower) / math.Log(p.Upper/p.Lower)
	}
	return 100 * (x - p.Lower) / (p.Upper - p.Lower)
}

func (r *Results) estimatesSection() Section {
	const perPanel, abreast = 30, 3
	o := r.outcome
	unbounded := &Table{Title: "Without both bounds", Columns: []string{"name", "value", "lower", "upper", "std_error"}}
	var bounded []int
	for i, p := range o.Problem.Parameters {
		switch {
		case o.Model.Parameters[o.Free[i]].Random: // it has a section of its own
		case math.IsInf(p.Upper-p.Lower, 0):
			unbounded.Add(Text(p.Name), Number(o.Point[i]), finite(p.Lower), finite(p.Upper), at(r.StdErrors, i))
		default:
			bounded = append(bounded, i)
		}
	}
	s := Section{Title: "Parameters"}
	if unbounded.Rows != nil {
		s.Tables = []*Table{unbounded}
	}
	f := plot.Figure{Title: "Values between their bounds", Caption: "Each is placed on the scale that it is searched on.", CSV: paramsFile}
	if len(bounded) > 0 {
		panels := min((len(bounded)+7)/8, abreast*((len(bounded)+perPanel*abreast-1)/(perPanel*abreast)))
		for some := range slices.Chunk(bounded, (len(bounded)+panels-1)/panels) {
			p := r.estimatesPanel(some)
			for len(f.Panels) > 0 && len(p.Y.Categories) < len(f.Panels[0].Y.Categories) {
				p.Y.Categories = append(p.Y.Categories, "") // so that the last is as tall as the others
			}
			f.Panels = append(f.Panels, p)
		}
	}
	s.Figures = []plot.Figure{f}
	return s
}

func (r *Results) estimatesPanel(some []int) plot.Panel {
	o := r.outcome
	panel := plot.Panel{X: plot.Axis{Label: "From the lower bound to the upper", Unit: "%", Whole: true}}
	inside, onBound := plot.Points{Name: "inside its bounds", Colour: plot.Blue}, plot.Points{Name: "on a bound", Colour: plot.Red}
	errors := plot.Line{Name: "± 2 standard errors", Colour: plot.Sky}
	for row, i := range some {
		p, x, y := o.Problem.Parameters[i], o.Point[i], float64(row)
		panel.Y.Categories = append(panel.Y.Categories, p.Name)
		points, label := &inside, plot.Rounded(x, 4)
		if x <= p.Lower || x >= p.Upper {
			points, label = &onBound, label+" (bound)"
		}
		points.X, points.Y, points.Labels = append(points.X, between(p, x)), append(points.Y, y), append(points.Labels, label)
		if se := cellOf(r.StdErrors, i); se > 0 {
			errors.X, errors.Y = append(errors.X, between(p, x-2*se), between(p, x+2*se), math.NaN()), append(errors.Y, y, y, y)
		}
	}
	panel.Marks = []plot.Mark{plot.Rule{At: 0, Vertical: true}, plot.Rule{At: 100, Vertical: true}}
	if errors.X != nil {
		panel.Marks = append(panel.Marks, errors)
	}
	for _, points := range []plot.Points{inside, onBound} {
		if points.X != nil {
			panel.Marks = append(panel.Marks, points)
		}
	}
	return panel
}

// startsTable lists the starts of a search, lowest first. One without restarts has only the given start.
func startsTable(result *search.Result) *Table {
	starts := slices.Clone(result.Starts)
	if len(starts) == 0 {
		starts = []search.Start{{Origin: search.Given, Score: result.Score, Best: true}}
	}
	slices.SortStableFunc(starts, func(a, b search.Start) int { return cmp.Compare(a.Score, b.Score) })
	t := &Table{Title: "Where each start ended, or was given up", Columns: []string{"origin", "score", "at_best"}}
	for _, s := range starts {
		t.Add(Text(string(s.Origin)), finite(s.Score), Bool(s.Best))
	}
	return t
}

func courseSection(result *search.Result) Section {
	stages := &Table{Columns: []string{"method", "phase", "evaluations", "score", "why it ended"}}
	for _, s := range result.Stages {
		stages.Add(Text(s.Method), Int(max(1, s.Phase)), Int(s.Evaluations+s.Gradients), Text(plot.Rounded(s.Score, 9)), Text(s.Reason))
	}
	var lines []plot.Line
	for i, p := range result.Course {
		if i == 0 || p.Method != result.Course[i-1].Method {
			lines = append(lines, plot.Line{Name: p.Method})
		}
		// A stage's line runs on to the start of the next.
		for k := max(0, len(lines)-2); k < len(lines); k++ {
			if k == len(lines)-1 || len(lines[k+1].X) == 0 {
				lines[k].X, lines[k].Y = append(lines[k].X, float64(p.Evaluations+p.Gradients)), append(lines[k].Y, p.Score)
			}
		}
	}
	course := mapped(result.Course, func(p search.Progress) float64 { return p.Score })
	x, scores := plot.Axis{Label: "Evaluations", Whole: true, Zero: true}, plot.ExtentOf(course...)
	best := plot.Panel{Title: "Best score so far", X: x, Y: plot.Axis{Label: "Score", Log: scores.Low > 0 && scores.High > 10*scores.Low}}
	left := plot.Panel{Title: "What was left to gain", X: x, Y: plot.Axis{Label: "Excess score", Log: true}}
	for _, line := range lines {
		if slices.Min(line.X) == slices.Max(line.X) {
			continue
		}
		best.Marks = append(best.Marks, line)
		line.Y = slices.Clone(line.Y)
		for i := range line.Y {
			line.Y[i] -= result.Score
		}
		left.Marks = append(left.Marks, line)
	}
	s := Section{Title: "The search", Tables: []*Table{stages}}
	if len(result.Starts) > 1 {
		s.Tables = append(s.Tables, startsTable(result))
	}
	if scores.High > scores.Low {
		s.Figures = []plot.Figure{{Title: "Course of the search", CSV: courseFile, Panels: []plot.Panel{best, left}}}
	}
	return s
}
