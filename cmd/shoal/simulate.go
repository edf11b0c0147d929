package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"shoal/cmd/internal/report"
	"shoal/dsl"
	"shoal/ecosystem"
	"shoal/internal/base/textfile"
	"shoal/internal/project"
	"shoal/internal/study"
	"shoal/likelihood"
)

// sampleDir is the folder in --out for simulated observations.
const sampleDir = "data"

type simulateCommand struct {
	modelFlags
	Gradient bool     `help:"Add the gradient of the score to params.csv."`
	Sample   bool     `help:"Draw noisy observations from the model, and write them as tables in OUT/data."`
	CV       *float64 `name:"cv" placeholder:"X" help:"With --sample, the noise of indices and other amounts (default: 0.2)."`
}

func (*simulateCommand) Help() string {
	return "A sample has the times, classes and sample sizes of the model's own data.\n\nExample:\n\n" +
		"\tshoal simulate model.shoal --sample --out truth\n\tshoal fit model.shoal --data truth/data"
}

func (c *simulateCommand) Run(a *app) error {
	switch {
	case c.CV == nil:
		c.CV = new(study.DefaultCV)
	case !c.Sample:
		return flagError("--cv", "only a sample has noise").Mendf("add --sample")
	case !(*c.CV >= 0) || math.IsInf(*c.CV, 0):
		return flagError("--cv", "%g is no coefficient of variation", *c.CV).Mendf("give 0 or more, such as 0.2")
	}
	p, err := a.load(&c.modelFlags)
	if err != nil {
		return err
	}
	if err := report.Check(c.Out, p); err != nil {
		return err
	}
	o, err := a.takeCompiled().Simulate(project.Plan(p), c.Gradient)
	if err != nil {
		return err
	}
	r := report.New(p, o)
	var s sample
	if c.Sample {
		if s, err = c.draw(p, o, r); err != nil {
			return err
		}
	}
	a.summarise(o)
	a.tell(r.Pressing())
	if err := a.write(&c.modelFlags, r); err != nil || !c.Sample {
		return err
	}
	return c.confirm(a, s)
}

// sample is a model with simulated observations, and the components whose tables were written.
type sample struct {
	model   *ecosystem.Model
	written []string
}

// draw adds simulated observations to the results, and tells of the components that get none.
func (c *simulateCommand) draw(p *dsl.Project, o *study.Outcome, r *report.Results) (sample, error) {
	redrawn, err := o.Redrawn(c.Seed)
	if err != nil {
		return sample{}, err
	}
	truth := redrawn.Truth(*c.CV)
	s := sample{model: truth.Sample(c.Seed)}
	if redrawn != o {
		r.AddTruth(redrawn)
	}
	var drawn []*likelihood.Component
	for i, component := range s.model.Components {
		if truth.Drawn(i) {
			drawn = append(drawn, component)
		}
	}
	var files, missing []string
	if truth.Undrawn != nil {
		missing = append(missing, fmt.Sprintf("no sample of %s: its type has no way to draw one", strings.Join(truth.Undrawn, ", ")))
	}
	for _, t := range p.DataTables(drawn) {
		if t.Err != nil {
			missing = append(missing, fmt.Sprintf("no sample of %s in %s: %v", strings.Join(t.Components, ", "), t.Name, t.Err))
			continue
		}
		files, s.written = append(files, sampleDir+"/"+t.Name), append(s.written, t.Components...)
		r.AddFile(files[len(files)-1], t.Content)
	}
	if files == nil {
		return s, flagError("--sample", "%s", append(missing, "the model has no data to take the times and classes from")[0])
	}
	copies, err := copyOtherTables(p, r, files)
	if err != nil {
		return s, err
	}
	for _, text := range missing {
		r.Find(report.Caution, "%s", text)
		o.Warnings = append(o.Warnings, text)
	}
	r.Set("sampled", report.Texts(s.written))
	r.Set("cv", report.Number(*c.CV))
	r.Find(report.Note, "Simulated observations are in the folder %s. This report compares the model with its own data, not with those.", sampleDir)
	return s, report.Check(c.Out, p, append(files, copies...)...)
}

// copyOtherTables adds the tables from --data that were not drawn, so that the sample's folder can take that one's place.
func copyOtherTables(p *dsl.Project, r *report.Results, drawn []string) (copies []string, err error) {
	for _, path := range p.Files {
		name, err := filepath.Rel(p.Options.DataDir, path)
		isTable := path != p.Params && filepath.Ext(path) != ".shoal"
		copied := sampleDir + "/" + filepath.ToSlash(name)
		if p.Options.DataDir == "" || err != nil || !filepath.IsLocal(name) || !isTable || slices.Contains(drawn, copied) {
			continue
		}
		content, err := os.ReadFile(textfile.Find(path))
		if err != nil {
			return nil, err
		}
		r.AddFile(copied, content)
		copies = append(copies, copied)
	}
	return copies, nil
}

// confirm reads the sample as a fit will, and fails unless it scores as it did when it was drawn.
// A table that also serves another purpose, or that the model transforms as it reads it, may not.
func (c *simulateCommand) confirm(a *app, s sample) error {
	options := c.options()
	options.DataDir = filepath.Join(c.Out, sampleDir)
	p, err := dsl.Load(c.Model, options)
	var read, drawn *study.Outcome
	if err == nil {
		read, err = study.Simulate(project.Plan(p), false)
	}
	if err == nil {
		drawn, err = study.Simulate(study.Plan{Model: s.model}, false)
	}
	if err != nil {
		return fmt.Errorf("the model can't be run with --data %s alone: %s", options.DataDir, err.Error())
	}
	var changed []string
	for i, component := range s.model.Components {
		if slices.Contains(s.written, component.Name) && math.Abs(read.Scores[i]-drawn.Scores[i]) > 1e-9*math.Abs(drawn.Scores[i])+1e-12 {
			changed = append(changed, component.Name)
		}
	}
	if changed != nil {
		return fmt.Errorf("the tables in %s don't read back as drawn for %s: give each a plain table of its own", options.DataDir, strings.Join(changed, ", "))
	}
	a.printf("Simulated data are in %s; fit them with --data %[1]s\n", options.DataDir)
	return nil
}
