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

// The bits of Call.Splat.
const (
	splatA = 1 << iota
	splatB
)

// walk is an operand with the steps from one of its cells to the next.
type walk struct{ at, down, across int32 }

func (c *Call) walk(o Operand, splat uint8) walk {
	if c.Splat&splat != 0 {
		return walk{o.At, o.Stride, 0}
	}
	return walk{o.At, o.Stride, 1}
}

func (w walk) cell(r, j int32) int32 { return w.at + r*w.down + j*w.across }
func (w walk) transposed() walk      { return walk{w.at, w.across, w.down} }

// chunk is how many cells of a row the plain kernels take at a time.
const chunk = 64

// workspace spreads splats into runs, so that one loop serves every shape of operand.
type workspace struct {
	splats [3][chunk]float64
	terms  [chunk]float64
}

// cells returns n cells of operand i, from column j of row r.
func (w *workspace) cells(mem []float64, c *Call, i uint8, o Operand, r, j, n int32) []float64 {
	if c.Splat>>i&1 == 0 {
		return o.row(mem, r)[j : j+n]
	}
	run, x := w.splats[i][:n], o.row(mem, r)[0]
	if j == 0 && (r == 0 || o.Stride != 0) {
		for k := range run {
			run[k] = x
		}
	}
	return run
}

// compute puts the terms from column j of row r in dst, which is at most a chunk.
func (w *workspace) compute(dst, mem []float64, c *Call, r, j int32) []float64 {
	n := int32(len(dst))
	apply(c.Op, dst, w.cells(mem, c, 0, c.A, r, j, n), w.cells(mem, c, 1, c.B, r, j, n), w.cells(mem, c, 2, c.C, r, j, n))
	return dst
}

func each(mem []float64, c *Call) {
	if c.Op == GammaCDF || c.Op == GammaPDF || c.Op == GammaShape {
		eachGamma(mem, c)
		return
	}
	if c.Splat == 0 {
		for r := range c.Rows {
			apply(c.Op, c.Dst.row(mem, r)[:c.Cols], c.A.row(mem, r), c.B.row(mem, r), c.C.row(mem, r))
		}
		return
	}
	var w workspace
	for r := range c.Rows {
		for j := int32(0); j < c.Cols; j += chunk {
			w.compute(c.Dst.row(mem, r)[j:min(j+chunk, c.Cols)], mem, c, r, j)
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
	case Keep:
		for j := range dst {
			dst[j] = keep(a[j], b[j])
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

// summands returns a chunk of the terms of row r, from column j.
func (w *workspace) summands(mem []float64, c *Call, r, j int32) []float64 {
	n := min(chunk, c.Cols-j)
	if c.Op == Copy {
		return w.cells(mem, c, 0, c.A, r, j, n)
	}
	return w.compute(w.terms[:n], mem, c, r, j)
}

func sumRows(mem []float64, c *Call) {
	var w workspace
	total := 0.0
	for r := range c.Rows {
		sum := 0.0
		for j := int32(0); j < c.Cols; j += chunk {
			for _, x := range w.summands(mem, c, r, j) {
				sum += x
			}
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
	var w workspace
	sums := c.Dst.row(mem, 0)[:c.Cols]
	clear(sums)
	for r := range c.Rows {
		for j := int32(0); j < c.Cols; j += chunk {
			terms := w.summands(mem, c, r, j)
			apply(Add, sums[j:][:len(terms)], sums[j:], terms, terms)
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
