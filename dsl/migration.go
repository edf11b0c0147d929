package dsl

import (
	"slices"

	"shoal/formula"
	"shoal/stock"
)

var migrationSpec = &blockSpec{
	kind: "migration", many: true,
	doc: "Fish move between areas at the start of a step.",
	attrs: scheduled(attrSpec{
		name: "matrix", vars: formula.Timed | formula.Aged | formula.Length.Uses(),
		doc: "a list for each of the stock's areas, with the share of its fish that goes to each; shares are cut to 0..1 and divided by their sum",
	}),
}

var diffusionSpec = &blockSpec{
	kind: "diffusion",
	doc:  "Migration by random movement and drift, over areas that are made of rectangles.",
	attrs: scheduled(
		attrSpec{name: "rate", doc: "the east-west rate of diffusion, degrees² a month", vars: formula.Timed},
		attrSpec{name: "anisotropy", doc: "the north-south rate as a multiple of that", vars: formula.Timed, otherwise: "1"},
		attrSpec{name: "drift_x", doc: "the drift eastwards, degrees a month", vars: formula.Timed, otherwise: "0"},
		attrSpec{name: "drift_y", doc: "the drift northwards, degrees a month", vars: formula.Timed, otherwise: "0"},
		attrSpec{name: "rectangles", doc: "a table with the columns area, south, west, north and east, in degrees"},
	),
}

func (n *node) bindMigration(s *stock.Stock) {
	for _, m := range n.blocks("migration") {
		s.Migration = append(s.Migration, &stock.Migration{Schedule: m.schedule(), Matrix: m.matrix(len(s.Areas))})
	}
	for _, d := range n.blocks("diffusion") {
		s.Migration = append(s.Migration, &stock.Migration{Schedule: d.schedule(), Diffusion: &stock.Diffusion{
			Rate: d.formula("rate"), Anisotropy: d.formula("anisotropy"), DriftX: d.formula("drift_x"), DriftY: d.formula("drift_y"),
			Rectangles: d.rectangles(),
		}})
	}
}

func (n *node) matrix(areas int) [][]formula.Expr {
	var matrix [][]formula.Expr
	for _, row := range n.items(n.value("matrix")) {
		var shares []formula.Expr
		for _, item := range n.items(row) {
			shares = append(shares, n.formulaOf("matrix", item))
		}
		matrix = append(matrix, shares)
	}
	if n.has("matrix") && (len(matrix) != areas || slices.ContainsFunc(matrix, func(row []formula.Expr) bool { return len(row) != areas })) {
		n.Errorf(n.at("matrix"), "the matrix is not %d × %[1]d, for the stock's %[1]d areas", areas).Mendf("write it as in [[0.7, 0.3], [0, 1]], a row for each area of origin")
	}
	return matrix
}

func (n *node) rectangles() []stock.Rectangle {
	sh := n.sheet(n.value("rectangles"))
	if sh == nil {
		return nil
	}
	area, south, west, north, east := sh.need("area"), sh.need("south"), sh.need("west"), sh.need("north"), sh.need("east")
	if sh.failed {
		return nil
	}
	var rectangles []stock.Rectangle
	for _, r := range sh.Rows {
		rectangles = append(rectangles, stock.Rectangle{
			Area: sh.area(r, area), South: sh.number(r, south), West: sh.number(r, west), North: sh.number(r, north), East: sh.number(r, east),
		})
	}
	return rectangles
}
