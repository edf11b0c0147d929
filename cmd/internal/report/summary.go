package report

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"os"
	"slices"
	"strconv"

	"shoal/internal/base/diag"
	"shoal/internal/base/textfile"
	"shoal/internal/base/version"
)

// hashOf is the SHA-256 of the sorted SHA-256 sums of some files, so it depends on neither their names nor their order.
func hashOf(paths []string) string {
	var sums []string
	for _, path := range paths {
		if info, err := os.Stat(textfile.Find(path)); err != nil || !info.Mode().IsRegular() {
			continue // a pipe can't be read twice
		}
		if content, err := os.ReadFile(textfile.Find(path)); err == nil {
			sum := sha256.Sum256(content)
			sums = append(sums, string(sum[:]))
		}
	}
	slices.Sort(sums)
	total := sha256.New()
	for _, sum := range slices.Compact(sums) {
		total.Write([]byte(sum))
	}
	return "sha256:" + hex.EncodeToString(total.Sum(nil))
}

// summary is summary.json, which also lists the files that belong with it.
func (r *Results) summary(files []string) file {
	options := r.project.Options
	all := object{
		{"format", Int(1)}, {"version", Text(version.String())}, {"command", optional(r.Command)},
		{"model", Text(r.project.Path)}, {"variant", optional(options.Variant)},
		{"seed", Cell{kind: wholeCell, text: strconv.FormatUint(options.Seed, 10)}}, {"inputs_hash", Text(r.hash)},
	}
	if len(options.Set) > 0 {
		all = append(all, entry{"set", Texts(options.Set)})
	}
	all = append(all, r.outcomeEntries()...)
	for _, e := range r.entries {
		all = with(all, e)
	}
	notes := append(r.texts(Note, Good), Remarks(r.project, diag.Correction)...)
	all = append(all, object{
		{"warnings", r.Warnings()}, {"model_warnings", Texts(mapped(r.project.Warnings, (*diag.Problem).Error))},
		{"notes", notes}, {"assumptions", r.assumptions()}, {"files", Texts(files)},
	}...)
	return file{summaryFile, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(all)
	}}
}

func (r *Results) outcomeEntries() object {
	o := r.outcome
	if o == nil {
		return nil
	}
	components := &Table{Columns: []string{"name", "weight", "score"}}
	for i, c := range o.Model.Components {
		components.Add(Text(c.Name), Number(c.Weight), Number(o.Scores[i]))
	}
	all := object{{"score", Number(o.Score)}, {"components", components}}
	if s := o.Search; s != nil {
		effort := o.Effort()
		atBest, _ := o.StartsAtBest()
		all = append(all, object{
			{"converged", Bool(s.Converged)}, {"interrupted", Bool(s.Interrupted)}, {"convergence_test", Text(s.Test)},
			{"evaluations", Int(effort.Evaluations)}, {"gradients", Int(effort.Gradients)},
			{"weighting", Text(string(r.project.Scheme))}, {"on_bounds", Texts(o.OnBounds())},
			{"starts_at_best", Int(atBest)}, {"starts", startsTable(s)},
		}...)
	}
	return all
}

func (r *Results) paramsTable() *Table {
	o := r.outcome
	t := &Table{File: paramsFile, Columns: []string{"name", "value", "lower", "upper", "estimated"}}
	var extras [][]float64
	if o.Gradient != nil {
		t.Columns, extras = append(t.Columns, "gradient"), append(extras, o.Gradient)
	}
	if r.StdErrors != nil {
		t.Columns, extras = append(t.Columns, "std_error"), append(extras, r.StdErrors)
	}
	if len(r.ignored) > 0 {
		t.Columns = append(t.Columns, "ignored")
	}
	for i, p := range o.Model.Parameters {
		row := []Cell{Text(p.Name), Number(p.Value), finite(p.Lower), finite(p.Upper), Bool(p.Estimated)}
		for _, values := range extras {
			row = append(row, at(values, slices.Index(o.Free, i)))
		}
		if len(r.ignored) > 0 {
			row = append(row, Bool(slices.Contains(r.ignored, slices.Index(o.Free, i))))
		}
		t.Add(row...)
	}
	return t
}
