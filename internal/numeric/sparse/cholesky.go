package sparse

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// Factoring says which matrix to factorise: D⁻¹AD⁻¹ + Shift·I, for the diagonal matrix D of Scale.
type Factoring struct {
	// Scale is not negative. A row whose scale is 0 or not finite is left out.
	Scale []float64
	Shift float64
	// A row whose pivot is not above LeastPivot is left out too, or with Definite ends the factorisation.
	LeastPivot float64
	Definite   bool
}

// Factor is the Cholesky factor of A + Shift·D², on the rows that were not left out. It is safe for concurrent use.
type Factor struct {
	*symbolic
	values  []float64 // of L, with the reciprocals on its diagonal; a column that is left out is 0
	unscale []float64 // by column: 1/D, or 0 if it is left out
	rowOf   []int     // by column: the row of A, if it is not left out
	size    int       // of A
	inverse func() []float64
	// Kept lists the rows that were not left out, in the order of their elimination.
	Kept []int
}

// Cholesky factorises a. The factor is nil after an error, or if how.Definite fails.
func (a *Symmetric) Cholesky(ctx context.Context, how Factoring) (*Factor, error) {
	s, err := a.pattern.analyze(ctx)
	if err != nil {
		return nil, err
	}
	n := len(s.order)
	f := &Factor{symbolic: s, values: make([]float64, s.entries), unscale: make([]float64, n), rowOf: make([]int, n), size: a.SymmetricDim()}
	f.Kept, f.inverse = make([]int, 0, f.size), sync.OnceValue(f.selectedInverse)
	for i, d := range how.Scale {
		if j := s.position[a.inPattern(i)]; d > 0 {
			f.unscale[j], f.rowOf[j] = 1/d, i
		}
	}
	for j := range n {
		start, end := a.pattern.starts[j], a.pattern.starts[j+1]
		if u := f.unscale[s.position[j]]; u != 0 {
			for k := start; k < end; k++ {
				if v := f.unscale[s.position[a.pattern.rows[k]]]; v != 0 {
					f.values[s.places[k]] = a.Values[k] * u * v
				}
			}
			f.values[s.places[start]] += how.Shift
		}
	}

	var product []float64
	offsets := make([]int, n)
	for k := range s.nodes {
		node := &s.nodes[k]
		if (node.width > 1 || k%checkEvery == 0) && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if !f.factorPanel(node, how) {
			return nil, nil
		}
		w := int(node.width)
		below := node.panel(f.values)[w*w:]
		s.eachTarget(node, offsets, func(target *supernode, from, to int, offsets []int) {
			product = slices.Grow(product[:0], len(offsets)*(to-from))[:len(offsets)*(to-from)]
			timesTransposed(product, below[from*w:], below[from*w:to*w], w)
			for r, offset := range offsets {
				row, update := f.values[offset:], product[r*(to-from):]
				for c, j := range node.below[from:min(to, from+r+1)] {
					row[j-target.first] -= update[c]
				}
			}
		})
	}
	return f, nil
}

// Work returns about the time that the factor and its selected inverse take, in elementwise operations.
func (f *Factor) Work() (operations float64) {
	for k := range f.nodes {
		// Products of panels do many operations in the time of one, so each entry that is updated counts a few times.
		rows := float64(int(f.nodes[k].width) + len(f.nodes[k].below))
		operations += rows * rows * (1 + float64(f.nodes[k].width)/short)
	}
	return operations
}

// LogDet returns the logarithm of the determinant of the matrix, on the rows that were kept.
func (f *Factor) LogDet() float64 {
	product, exponent := 1.0, 0 // of the reciprocals of the factor's diagonal; it has less rounding error than a sum of logarithms
	for k := range f.nodes {
		node := &f.nodes[k]
		for c := range int(node.width) {
			if u := f.unscale[int(node.first)+c]; u != 0 {
				fraction, e := math.Frexp(product * u * f.values[node.offset+c*int(node.width+1)])
				product, exponent = fraction, exponent+e
			}
		}
	}
	return -2 * (math.Log(product) + float64(float64(exponent)*math.Ln2))
}

// factorPanel finishes the columns of a supernode, and reports whether the factorisation goes on.
func (f *Factor) factorPanel(node *supernode, how Factoring) bool {
	w, panel := int(node.width), node.panel(f.values)
	for r := range w + len(node.below) {
		row := panel[r*w:][:w]
		for c := range min(r, w) {
			if inverse := panel[c*w+c]; inverse != 0 {
				row[c] = (row[c] - dot(row[:c], panel[c*w:])) * inverse
			} else {
				row[c] = 0
			}
		}
		if r >= w {
			continue
		}
		j, pivot := int(node.first)+r, row[r]-dot(row[:r], row)
		if f.unscale[j] != 0 && pivot > how.LeastPivot && pivot <= math.MaxFloat64 {
			row[r], f.Kept = 1/math.Sqrt(pivot), append(f.Kept, f.rowOf[j])
		} else if f.unscale[j] != 0 && how.Definite {
			return false
		} else {
			f.unscale[j] = 0
			clear(row)
		}
	}
	return true
}

// short is the length of the rows below which calling a vector kernel costs more than it saves.
const short = 12

// dot returns Σ a[i]·b[i].
func dot(a, b []float64) (sum float64) {
	if len(a) >= short {
		return kernel.Dot(a, b)
	}
	for i, v := range a {
		sum += float64(v * b[i])
	}
	return sum
}

// timesTransposed sets c to a·bᵀ. All are row-major, and a and b have the given number of columns.
func timesTransposed(c, a, b []float64, columns int) {
	m, n := len(a)/columns, len(b)/columns
	if columns < short {
		for i := range m {
			for j := range n {
				c[i*n+j] = dot(a[i*columns:][:columns], b[j*columns:])
			}
		}
		return
	}
	dense.Mul(dense.New(c, m, n), dense.New(a, m, columns), dense.New(b, n, columns).T())
}
