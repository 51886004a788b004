package dense

import "math"

// maxTiny is the greatest number of multiply-adds that plain loops finish before a call of the vector kernels would.
const maxTiny = 100

func isTiny(rows, cols, depth int) bool {
	return max(rows, cols, depth) <= maxTiny && rows*cols*depth <= maxTiny
}

// runTiny computes a product entry by entry.
func (p *product) runTiny() {
	c, a, b := &p.c, &p.a, &p.b
	for i := range c.Rows {
		left, right := c.span(i, 1)
		from, to := a.span(i, 1)
		for j := left; j < right; j++ {
			sum := 0.0
			if p.add {
				sum = p.sign * *c.at(i, j)
			}
			for k := max(from, j-b.high); k < min(to, j-b.low+1); k++ {
				sum = math.FMA(*a.at(i, k), *b.at(k, j), sum)
			}
			*c.at(i, j) = p.sign * sum
		}
	}
}

// substituteTiny solves a triangular system entry by entry.
func (t *Matrix) substituteTiny(b *Matrix) {
	for step := range b.Rows {
		i, from, to := t.solvedAt(step, b.Rows)
		pivot := t.pivot(i)
		for j := range b.Cols {
			x := *b.at(i, j)
			for k := from; k < to; k++ {
				x = math.FMA(-*t.at(i, k), *b.at(k, j), x)
			}
			*b.at(i, j) = x / pivot
		}
	}
}
