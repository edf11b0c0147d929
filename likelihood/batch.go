package likelihood

import (
	"slices"

	"shoal/formula"
	"shoal/internal/engine/graph"
)

// batches reports whether each sample is one row of shares. Such a row costs more in its kernel calls than in its arithmetic.
func (m SumOfSquares) batches(d *Data) bool {
	rows, _ := d.Shape()
	return rows == 1 && (m.Across == AcrossAll || m.Across == AcrossLengths)
}

// inBatches is the total score of such samples, which it stacks and scores several at a time.
func (m SumOfSquares) inBatches(g *graph.Graph, pairs []Pair) graph.Value {
	const size = 16
	total := g.Scalar(0)
	for batch := range slices.Chunk(pairs, size) {
		var modelled []graph.Value
		var observed []float64
		for _, p := range batch {
			cells, _ := m.shares(p.Data, p.Observed).Constant()
			modelled, observed = append(modelled, p.Modelled), append(observed, cells...)
		}
		shares := AcrossLengths.shares(pairs[0].Data, g.Stack(modelled...))
		total = total.Add(formula.Square(shares.Sub(g.Const(len(batch), shares.Cols(), observed))).Sum())
	}
	return total
}
