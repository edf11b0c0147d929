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

func (o Operand) row(mem []float64, r int32) []float64 { return mem[o.At+r*o.Stride:] }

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
