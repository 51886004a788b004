package sparse

import (
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// With R·Rᵀ for the inverse of the matrix, R has a column for each row that was kept. In the
// coordinates of those columns, which statisticians call whitened, the matrix is the identity.

// Order returns the number of rows of the matrix.
func (f *Factor) Order() int { return f.size }

// Whiten returns Rᵀ·v.
func (f *Factor) Whiten(v []float64) []float64 {
	y := f.forwardAll(v)
	z := y[:0]
	for j, u := range f.unscale {
		if u != 0 {
			z = append(z, y[j])
		}
	}
	return z
}

// forwardAll is Whiten with an entry for each column. It is 0 for one that is left out.
func (f *Factor) forwardAll(v []float64) []float64 {
	y := make([]float64, len(f.order))
	for j, u := range f.unscale {
		if u != 0 {
			y[j] = u * v[f.rowOf[j]]
		}
	}
	for k := range f.nodes {
		node := &f.nodes[k]
		if node.width > 1 || f.values[node.offset] == 0 {
			f.forward(node, y)
			continue
		}
		column := f.values[node.offset:]
		own := y[node.first] * column[0]
		y[node.first] = own
		for r, i := range node.below {
			y[i] -= float64(own * column[1+r])
		}
	}
	return y
}

// forward is the step of forward substitution for one supernode.
func (f *Factor) forward(node *supernode, y []float64) {
	w, panel := int(node.width), node.panel(f.values)
	own := y[node.first:][:w]
	for r := range own {
		if inverse := panel[r*w+r]; inverse != 0 {
			own[r] = (own[r] - dot(own[:r], panel[r*w:])) * inverse
		} else {
			own[r] = 0
		}
	}
	for r, i := range node.below {
		y[i] -= dot(own, panel[(w+r)*w:])
	}
}

// Unwhiten returns R·z.
func (f *Factor) Unwhiten(z []float64) []float64 {
	y := make([]float64, len(f.order))
	for j, u := range f.unscale {
		if u != 0 {
			y[j], z = z[0], z[1:]
		}
	}
	return f.backwardAll(y)
}

// backwardAll is Unwhiten of a y that has an entry for each column, which it overwrites.
func (f *Factor) backwardAll(y []float64) []float64 {
	for k := len(f.nodes) - 1; k >= 0; k-- {
		node := &f.nodes[k]
		w, panel := int(node.width), f.values[node.offset:]
		if w == 1 {
			own := y[node.first]
			for r, i := range node.below {
				if y[i] != 0 {
					own -= float64(y[i] * panel[1+r])
				}
			}
			y[node.first] = own * panel[0]
			continue
		}
		own := y[node.first:][:w]
		for r, i := range node.below {
			subtract(own, y[i], panel[(w+r)*w:])
		}
		for r := w - 1; r >= 0; r-- {
			own[r] *= panel[r*w+r]
			subtract(own[:r], own[r], panel[r*w:])
		}
	}
	v := make([]float64, f.size)
	for j, u := range f.unscale {
		if u != 0 {
			v[f.rowOf[j]] = u * y[j]
		}
	}
	return v
}

// subtract takes s·x from y. A row that is left out has s = 0, and may hold anything.
func subtract(y []float64, s float64, x []float64) {
	if s != 0 && len(y) >= short {
		kernel.Axpy(y, -s, x, y)
	} else if s != 0 {
		for i := range y {
			y[i] -= float64(s * x[i])
		}
	}
}

// Solve returns the inverse times v. It is 0 in the rows that were left out.
func (f *Factor) Solve(v []float64) []float64 { return f.backwardAll(f.forwardAll(v)) }

// SolveAndSquare returns Solve(v), and its inner product with v as a sum of squares.
func (f *Factor) SolveAndSquare(v []float64) (solution []float64, square float64) {
	y := f.forwardAll(v)
	square = dot(y, y)
	return f.backwardAll(y), square
}

// Embed returns f as the factor of a larger matrix of the given order, whose other rows are left out. Row i becomes rows[i].
func (f *Factor) Embed(rows []int, order int) *Factor {
	g := *f
	g.size, g.rowOf, g.Kept = order, slices.Clone(f.rowOf), slices.Clone(f.Kept)
	for _, list := range [][]int{g.rowOf, g.Kept} {
		for k, i := range list {
			list[k] = rows[i]
		}
	}
	return &g
}
