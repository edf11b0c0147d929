// Package dsl reads models. A model file, or a Gadget 2 model translated by
// package gadget, is a syntax tree; this package writes out its includes and
// templates, applies a variant, checks it against the schema and binds it to an
// ecosystem.Model.
//
// Each kind of block has its schema beside its binding. Four lists give the order: sections (block_… and
// method_… files), processes (stock_…), likelihoodTypes (likelihood_…) and specialForms (formula_…).
// The table_… files read tables, data_… makes observations of them, and gadget.go holds Gadget's ways.
package dsl

import (
	"shoal/dsl/gadget"
	"shoal/dsl/internal/schema"
	"shoal/dsl/internal/syntax"
	"shoal/ecosystem"
	"shoal/formula"
	"shoal/internal/advice"
	"shoal/internal/advice/mse"
	"shoal/internal/base/diag"
	"shoal/search"
	"shoal/stock"
)

// Options change what Load reads. The zero value reads the model as it stands.
type Options struct {
	// Params is a parameter file, in Shoal's layout or Gadget's. A Gadget model takes params.in by default.
	Params string
	// Weights is a weights.csv, whose weights replace the model's and its scheme for choosing them.
	Weights string
	// Set holds further values, as "name=value".
	Set     []string
	Variant string
	// DataDir is searched for tables before the model's own folder.
	DataDir string
	// Seed decides the values that Gadget's files give as random.
	Seed uint64

	placeholders bool // the data only give times and classes
}

// Project is a model with all that its files say about how to use it.
type Project struct {
	Path    string
	Options Options
	Model   *ecosystem.Model
	// Params is the parameter file that was taken, if any: that of the options, or a Gadget folder's own.
	Params string

	Stages    []search.Stage // nil for the default search
	Effort    int            // see [search.Settings]
	Scheme    Scheme
	Weighting search.Weighting
	MSE       *mse.Design // nil without an mse block
	Variants  []Variant
	Advice    advice.Plan

	// Gadget is the Gadget model that it is or includes, if any.
	Gadget   *gadget.Project
	Files    []string // every file that was read
	Warnings []*diag.Problem
	// Remarks are the defaults that decide results, and the results that differ from an earlier release's.
	Remarks []*diag.Problem

	longForms map[string]*syntax.Table // of the wide tables of data, by file
	origins   map[string]origin        // by component
}

// Load reads a .shoal file, a Gadget folder or a Gadget main file. Its error holds every problem found.
func Load(path string, options Options) (*Project, error) {
	b := newBinder(options.DataDir)
	b.project.Path, b.project.Options, b.project.Advice.Pos = path, options, diag.Pos{File: path}
	b.project.Params = options.Params
	x := &expander{binder: b, options: options, templates: map[string]*syntax.Template{}, used: map[*syntax.Template]bool{}}
	var given *paramFile
	if options.Params != "" {
		if given = b.readParamFile(options.Params, options.Seed); given != nil && !given.valuesOnly {
			x.switches = given.switches
		}
	}
	written := x.file(path, diag.Pos{})
	body, variants := b.splitVariants(written)
	variants = b.chosen(variants, options.Variant)
	if b.Err() != nil {
		return b.finish()
	}

	pinned := map[string]bool{}
	for _, v := range variants {
		body = b.override(body, v.overrides)
		for _, stmt := range v.overrides {
			pinned[valueName(stmt)] = true
		}
	}
	b.bind(path, body)
	if b.Err() == nil {
		b.warnUnusedParams(body)
		x.warnUnusedDefinitions(written)
	}
	b.nameSwitches()
	if given != nil {
		b.apply(given, pinned)
	}
	if options.Weights != "" {
		b.applyWeights(options.Weights)
	}
	for _, v := range variants {
		v.restrict()
	}
	for _, setting := range options.Set {
		b.set(setting)
	}
	b.warnSetTwice(options.Set)
	if b.Err() == nil {
		b.settleRandom()
	}
	return b.finish()
}

func newBinder(dataDir string) *binder {
	problems := &diag.List{}
	return &binder{
		ledger: schema.NewLedger(problems), named: map[string]bool{}, ofAllAges: map[*stock.Influx]bool{}, layers: map[syntax.Stmt]int{},
		List: problems, model: &ecosystem.Model{}, forms: specialForms,
		project: &Project{Scheme: GivenWeights, Advice: advice.DefaultPlan(), longForms: map[string]*syntax.Table{}, origins: map[string]origin{}},
		files:   &files{dataDir: dataDir, tables: map[string]*syntax.Table{}, selections: map[*syntax.Call]*syntax.Table{}, renamed: map[*syntax.Table]map[string]string{}},
		params:  map[string]*paramVector{}, lets: map[string]*syntax.Let{}, lookups: map[lookupKey]formula.Expr{},
		tables:   tableNotes{coverages: map[formula.Expr]coverage{}, picked: map[diag.Pos]bool{}, read: map[*syntax.Table]map[string]bool{}},
		declared: map[[2]string]diag.Pos{}, densities: map[diag.Pos]bool{}, pasted: map[diag.Pos][]pasting{},
	}
}

func (b *binder) finish() (*Project, error) {
	if err := b.Err(); err != nil {
		return nil, err
	}
	b.warnUnread()
	b.warnOfUnreadColumns()
	b.warnOutOfRange()
	b.warnOfUncaughtYears()
	b.groupByName()
	b.project.Model, b.project.Files, b.project.Warnings = b.model, b.files.read, b.Warnings()
	b.project.Remarks = b.Remarks()
	return b.project, nil
}

// Format tidies the text of a model file, keeping its comments.
func Format(name, text string) ([]byte, error) {
	tree, err := syntax.Parse(name, text)
	if err != nil {
		return nil, err
	}
	return syntax.Format(tree), nil
}
