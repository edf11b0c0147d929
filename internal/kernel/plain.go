package kernel

// plain makes any call but a Single in plain Go.
func plain(mem []float64, c *Call) {
	switch c.Form {
	case Sum, RowSums:
		sumRows(mem, c)
	case ColSums:
		sumColumns(mem, c)
	case Product:
		product(mem, c)
	case Gather:
		gather(mem, c)
	case Solve, SolveT:
		solve(mem, c)
	default:
		each(mem, c)
	}
}

// line is one row of an operand. Its mask is 0 if one number serves every column.
type line struct {
	cells []float64
	mask  int
}

func (l line) at(j int) float64 { return l.cells[j&l.mask] }

func (o Operand) row(mem []float64, r int32) []float64 { return mem[o.At+r*o.Stride:] }

func (o Operand) line(mem []float64, r int32, splat uint8) line {
	return line{o.row(mem, r), int(splat&1) - 1}
}

func each(mem []float64, c *Call) {
	for r := range c.Rows {
		dst := c.Dst.row(mem, r)[:c.Cols]
		eachInRow(c.Op, dst, c.A.line(mem, r, c.Splat), c.B.line(mem, r, c.Splat>>1), c.C.line(mem, r, c.Splat>>2))
	}
}

// eachInRow gives the frequent operations loops of their own.
func eachInRow(op Op, dst []float64, a, b, c line) {
	switch op {
	case Copy:
		for j := range dst {
			dst[j] = a.at(j)
		}
	case Add:
		for j := range dst {
			dst[j] = a.at(j) + b.at(j)
		}
	case Sub:
		for j := range dst {
			dst[j] = a.at(j) - b.at(j)
		}
	case Mul:
		for j := range dst {
			dst[j] = a.at(j) * b.at(j)
		}
	case MulAdd:
		for j := range dst {
			dst[j] = float64(a.at(j)*b.at(j)) + c.at(j)
		}
	case Keep:
		for j := range dst {
			dst[j] = keep(a.at(j), b.at(j))
		}
	case Scale:
		for j := range dst {
			dst[j] = scale(a.at(j), b.at(j))
		}
	case ScaleAdd:
		for j := range dst {
			dst[j] = scale(a.at(j), b.at(j)) + c.at(j)
		}
	default:
		for j := range dst {
			dst[j] = op.Apply(a.at(j), b.at(j), c.at(j))
		}
	}
}

// term is Apply for the operations that sums take, small enough to inline.
func term(op Op, a, b float64) float64 {
	if op == Copy || op == Scale && a == 0 {
		return a
	}
	return float64(a * b)
}

func sumRows(mem []float64, c *Call) {
	op, total := c.Op, 0.0
	for r := range c.Rows {
		a, b := c.A.line(mem, r, c.Splat), c.B.line(mem, r, c.Splat>>1)
		sum := 0.0
		for j := range int(c.Cols) {
			sum += term(op, a.at(j), b.at(j))
		}
		if c.Form == RowSums {
			mem[c.Dst.At+r] = sum
		}
		total += sum
	}
	if c.Form == Sum {
		mem[c.Dst.At] = total
	}
}

func sumColumns(mem []float64, c *Call) {
	op, dst := c.Op, c.Dst.row(mem, 0)[:c.Cols]
	clear(dst)
	for r := range c.Rows {
		a, b := c.A.line(mem, r, c.Splat), c.B.line(mem, r, c.Splat>>1)
		for j := range dst {
			dst[j] += term(op, a.at(j), b.at(j))
		}
	}
}

func gather(mem []float64, c *Call) {
	dst, src := c.Dst.row(mem, 0), c.A.row(mem, 0)
	for to, from := range c.Table.First {
		if from < 0 {
			dst[to] = 0
		} else {
			dst[to] = src[from]
		}
	}
	for _, m := range c.Table.Rest {
		dst[m.To] += src[m.From]
	}
}

// solve finds y = a + y·B, or y = a + y·Bᵀ, by substitution.
func solve(mem []float64, c *Call) {
	for r := range c.Rows {
		y := c.Dst.row(mem, r)[:c.Cols]
		copy(y, c.A.row(mem, r))
		for i := range c.Cols {
			if c.Form == SolveT {
				i = c.Cols - 1 - i
			}
			b := c.B.row(mem, i)
			if c.Form == SolveT {
				for j := i + 1; j < c.Cols; j++ {
					y[i] += scale(y[j], b[j])
				}
			}
			if y[i] == 0 {
				continue
			}
			y[i] /= 1 - b[i]
			if c.Form == Solve {
				for j := i + 1; j < c.Cols; j++ {
					y[j] += y[i] * b[j]
				}
			}
		}
	}
}
