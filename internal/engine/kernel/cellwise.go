package kernel

// chunk is how many cells of a row the plain kernels take at a time, if an operand is a splat.
const chunk = 64

// spread repeats a splat along a chunk, so that one loop serves every shape of operand.
type spread [chunk]float64

// cells returns n cells of an operand, from column j of row r. Calls must come in the order of the cells.
func (s *spread) cells(mem []float64, o Operand, splat uint8, r, j, n int32) []float64 {
	if splat == 0 {
		return o.row(mem, r)[j : j+n]
	}
	if j == 0 && (r == 0 || o.Stride != 0) {
		fill(s[:Pad(int(n))], o.row(mem, r)[0])
	}
	return s[:n]
}

// fill takes whole vectors.
func fill(dst []float64, x float64) {
	for ; len(dst) >= Lanes; dst = dst[Lanes:] {
		dst[0], dst[1], dst[2], dst[3], dst[4], dst[5], dst[6], dst[7] = x, x, x, x, x, x, x, x
	}
}

func each(mem []float64, c *Call) {
	switch {
	case c.Op == GammaCDF || c.Op == GammaPDF || c.Op == GammaShape:
		eachGamma(mem, c)
	case c.Splat == 0:
		for r := range c.Rows {
			apply(c.Op, c.Dst.row(mem, r)[:c.Cols], c.A.row(mem, r), c.B.row(mem, r), c.C.row(mem, r))
		}
	case c.Op == Mul && c.Splat&(splatA|splatB) == splatA:
		scaleRows(mem, c, c.B, c.A)
	case c.Op == Mul && c.Splat&(splatA|splatB) == splatB:
		scaleRows(mem, c, c.A, c.B)
	default:
		eachWithSplats(mem, c)
	}
}

func scaleRows(mem []float64, c *Call, rows, factors Operand) {
	for r := range c.Rows {
		dst, x := c.Dst.row(mem, r)[:c.Cols], factors.row(mem, r)[0]
		for j, y := range rows.row(mem, r)[:len(dst)] {
			dst[j] = x * y
		}
	}
}

func eachWithSplats(mem []float64, c *Call) {
	var spreads [3]spread
	operands := c.Op.Operands()
	for r := range c.Rows {
		for j := int32(0); j < c.Cols; j += chunk {
			n := min(chunk, c.Cols-j)
			a := spreads[0].cells(mem, c.A, c.Splat&splatA, r, j, n)
			b, third := a, a
			if operands > 1 {
				b = spreads[1].cells(mem, c.B, c.Splat&splatB, r, j, n)
			}
			if operands > 2 {
				third = spreads[2].cells(mem, c.C, c.Splat&splatC, r, j, n)
			}
			apply(c.Op, c.Dst.row(mem, r)[j:j+n], a, b, third)
		}
	}
}

// apply gives the frequent operations loops of their own.
func apply(op Op, dst, a, b, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	switch op {
	case Copy:
		copy(dst, a)
	case Add:
		for j := range dst {
			dst[j] = a[j] + b[j]
		}
	case Sub:
		for j := range dst {
			dst[j] = a[j] - b[j]
		}
	case Mul:
		for j := range dst {
			dst[j] = a[j] * b[j]
		}
	case Ratio:
		for j := range dst {
			dst[j] = ratio(a[j], b[j])
		}
	case Min:
		for j := range dst {
			dst[j] = lesser(a[j], b[j])
		}
	case Keep:
		for j := range dst {
			dst[j] = keep(a[j], b[j])
		}
	case If:
		for j := range dst {
			dst[j] = pick(tiny(a[j]), c[j], b[j])
		}
	case Mask:
		for j := range dst {
			dst[j] = mask(a[j], b[j])
		}
	case Scale:
		for j := range dst {
			dst[j] = scale(a[j], b[j])
		}
	case MulAdd:
		for j := range dst {
			dst[j] = float64(a[j]*b[j]) + c[j]
		}
	case MulSub:
		for j := range dst {
			dst[j] = c[j] - float64(a[j]*b[j])
		}
	case ScaleAdd:
		for j := range dst {
			dst[j] = scale(a[j], b[j]) + c[j]
		}
	default:
		for j := range dst {
			dst[j] = op.Apply(a[j], b[j], c[j])
		}
	}
}

// factors returns the operands of a chunk of a sum's terms. Copy has only one.
func factors(spreads *[2]spread, mem []float64, c *Call, r, j int32) (a, b []float64) {
	n := min(chunk, c.Cols-j)
	a = spreads[0].cells(mem, c.A, c.Splat&splatA, r, j, n)
	if c.Op == Copy {
		return a, a
	}
	return a, spreads[1].cells(mem, c.B, c.Splat&splatB, r, j, n)
}

func sumRows(mem []float64, c *Call) {
	var spreads [2]spread
	var products [chunk]float64
	all := 0.0
	for r := range c.Rows {
		sum := 0.0
		for j := int32(0); j < c.Cols; j += chunk {
			terms, b := factors(&spreads, mem, c, r, j)
			if c.Op != Copy {
				apply(c.Op, products[:len(terms)], terms, b, b)
				terms = products[:len(terms)]
			}
			sum += total(terms)
		}
		if c.Form == RowSums {
			mem[c.Dst.At+r] = sum
		}
		all += sum
	}
	if c.Form == Sum {
		mem[c.Dst.At] = all
	}
}

// total adds four terms before it adds them to the sum, so that few additions wait for another.
func total(terms []float64) float64 {
	sum := 0.0
	for ; len(terms) >= 4; terms = terms[4:] {
		sum += (terms[0] + terms[1]) + (terms[2] + terms[3])
	}
	for _, x := range terms {
		sum += x
	}
	return sum
}

func sumColumns(mem []float64, c *Call) {
	var spreads [2]spread
	all := c.Dst.row(mem, 0)[:c.Cols]
	clear(all)
	for r := range c.Rows {
		for j := int32(0); j < c.Cols; j += chunk {
			a, b := factors(&spreads, mem, c, r, j)
			switch sums := all[j:][:len(a)]; c.Op {
			case Mul:
				apply(MulAdd, sums, a, b, sums)
			case Scale:
				apply(ScaleAdd, sums, a, b, sums)
			default:
				apply(Add, sums, a, sums, sums)
			}
		}
	}
}
