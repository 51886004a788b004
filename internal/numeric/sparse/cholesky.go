package sparse

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/guard"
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
	values  []float64              // of L, with the reciprocals on its diagonal; a column that is left out is 0
	unscale []float64              // by column: 1/D, or 0 if it is left out
	rowOf   []int                  // by column: the row of A, if it is not left out
	size    int                    // of A
	inverse *guard.Lazy[[]float64] // the selected inverse
	// Kept lists the rows that were not left out, in the order of their elimination.
	Kept []int
}

// Cholesky factorises a. The factor is nil after an error, or if how.Definite fails.
func (a *Symmetric) Cholesky(ctx context.Context, how Factoring) (*Factor, error) {
	s, err := a.pattern.symbolic.Get(ctx, a.pattern.analyze)
	if err != nil {
		return nil, err
	}
	n := len(s.order)
	values, err := guard.Zeros(ctx, s.entries)
	if err != nil {
		return nil, factorTooLarge(n, err)
	}
	f := &Factor{symbolic: s, values: values, unscale: make([]float64, n), rowOf: make([]int, n), size: a.SymmetricDim()}
	f.Kept, f.inverse = make([]int, 0, f.size), new(guard.Lazy[[]float64])
	for i, d := range how.Scale {
		if j := s.position[a.inPattern(i)]; d > 0 {
			f.unscale[j], f.rowOf[j] = 1/d, i
		}
	}
	pace := guard.NewPace(ctx)
	for j := range n {
		start, end := a.pattern.starts[j], a.pattern.starts[j+1]
		if pace.Stopped(end - start) {
			return nil, ctx.Err()
		}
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
	var offsets []int
	for k := range s.nodes {
		node := &s.nodes[k]
		if rows := int(node.width) + len(node.below); pace.Stopped(rows * rows) {
			return nil, ctx.Err()
		}
		w, m := int(node.width), len(node.below)
		below := node.panel(f.values)[w*w:]
		if w == 1 && f.accept(int(node.first), &f.values[node.offset], how) { // most columns of most models
			for r := range below {
				below[r] *= f.values[node.offset]
			}
		} else if !f.factorColumns(ctx, node, 0, w, how) {
			return nil, ctx.Err()
		}
		if node.updates >= 0 {
			updateListed(f.values, s.updates[node.updates:], below, w)
			continue
		}
		offsets = resized(offsets, m)
		s.eachTarget(node, offsets, func(target *supernode, from, to int, offsets []int) {
			if ctx.Err() != nil {
				return
			}
			rows, columns := m-from, to-from
			product = resized(product, rows*columns)
			a, update := dense.New(below[from*w:], rows, w), dense.New(product, rows, columns).Until(ctx)
			top := a.Block(0, 0, columns, w)
			dense.Mul(update.Block(0, 0, columns, columns).Lower(), top, top.T())
			if rows > columns {
				dense.Mul(update.Block(columns, 0, rows-columns, columns), a.Block(columns, 0, rows-columns, w), top.T())
			}
			for r, offset := range offsets {
				row, update := f.values[offset:], product[r*columns:]
				for c, j := range node.below[from:min(to, from+r+1)] {
					row[j-target.first] -= update[c]
				}
			}
		})
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return f, nil
}

func factorTooLarge(order int, refusal error) error {
	return fmt.Errorf("the Cholesky factor of a sparse matrix of order %d %w", order, refusal)
}

// updateListed subtracts the lower triangle of B·Bᵀ from the listed places of values. B has w columns.
func updateListed(values []float64, places []int32, b []float64, w int) {
	if w == 1 {
		for r, left := range b {
			for c, place := range places[:r+1] {
				values[place] -= float64(left * b[c])
			}
			places = places[r+1:]
		}
		return
	}
	for r := 0; r*w < len(b); r++ {
		for c, place := range places[:r+1] {
			values[place] -= dot(b[r*w:][:w], b[c*w:])
		}
		places = places[r+1:]
	}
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
	const wide = 0x1p64
	product, exponent := 1.0, 0 // of the reciprocals of the factor's diagonal; it has less rounding error than a sum of logarithms
	for k := range f.nodes {
		node := &f.nodes[k]
		for c := range int(node.width) {
			if u := f.unscale[int(node.first)+c]; u != 0 {
				if product *= u * f.values[node.offset+c*int(node.width+1)]; !(product > 1/wide && product < wide) {
					fraction, e := math.Frexp(product)
					product, exponent = fraction, exponent+e
				}
			}
		}
	}
	return -2 * (math.Log(product) + float64(float64(exponent)*math.Ln2))
}

// leafWidth is the most columns that are factorised without being halved.
const leafWidth = 48

// factorColumns finishes columns from to to−1 of a supernode, which those before them
// have updated already, and reports whether the factorisation goes on.
func (f *Factor) factorColumns(ctx context.Context, node *supernode, from, to int, how Factoring) bool {
	w, panel := int(node.width), node.panel(f.values)
	height := w + len(node.below)
	if to-from > leafWidth {
		middle := from + leafWidth*((to-from+leafWidth)/(2*leafWidth))
		if !f.factorColumns(ctx, node, from, middle, how) {
			return false
		}
		all := dense.New(panel, height, w).Until(ctx)
		top := all.Block(middle, from, to-middle, middle-from)
		dense.SubMul(all.Block(middle, middle, to-middle, to-middle).Lower(), top, top.T())
		if height > to {
			dense.SubMul(all.Block(to, middle, height-to, to-middle), all.Block(to, from, height-to, middle-from), top.T())
		}
		return ctx.Err() == nil && f.factorColumns(ctx, node, middle, to, how)
	}

	end := height // of the rows that are substituted one by one
	if to-from >= short && height-to >= short {
		end = to
	}
	for r := from; r < end; r++ {
		row := panel[r*w:][:w]
		for c := from; c < min(r, to); c++ {
			if inverse := panel[c*w+c]; inverse != 0 {
				row[c] = (row[c] - dot(row[from:c], panel[c*w+from:])) * inverse
			} else {
				row[c] = 0
			}
		}
		if r >= to {
			continue
		}
		j := int(node.first) + r
		if row[r] -= dot(row[from:r], row[from:]); f.accept(j, &row[r], how) {
			continue
		} else if f.unscale[j] != 0 && how.Definite {
			return false
		}
		f.unscale[j] = 0
		clear(row)
	}
	if end < height {
		rest := dense.New(panel, height, w).Block(to, from, height-to, to-from)
		dense.Solve(triangle(make([]float64, (to-from)*(to-from)), panel[from*w+from:], to-from, w), rest.T())
		for c := from; c < to; c++ {
			for r := to; r < height && panel[c*w+c] == 0; r++ {
				panel[r*w+c] = 0
			}
		}
	}
	return true
}

// accept reports whether column j is kept. If so, it replaces the pivot by the reciprocal of its root.
func (f *Factor) accept(j int, pivot *float64, how Factoring) bool {
	if f.unscale[j] == 0 || !(*pivot > how.LeastPivot && *pivot <= math.MaxFloat64) {
		return false
	}
	*pivot, f.Kept = 1/math.Sqrt(*pivot), append(f.Kept, f.rowOf[j])
	return true
}

// triangle copies to dst the triangle of order n at the start of a panel, with its true diagonal, or 1 for a row that is left out.
func triangle(dst, panel []float64, n, stride int) dense.Matrix {
	for r := range n {
		copy(dst[r*n:], panel[r*stride:][:r])
		dst[r*n+r] = 1 / cmp.Or(panel[r*stride+r], 1)
	}
	return dense.New(dst, n, n).Lower()
}

// resized returns scratch memory of length n, which may hold anything.
func resized[T any](scratch []T, n int) []T {
	if n > cap(scratch) {
		return make([]T, n, max(n, 2*cap(scratch)))
	}
	return scratch[:n]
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
