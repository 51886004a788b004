package program

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// inParts is what to do about a Jacobian that is too large.
const inParts = "compile a part of the output at a time"

var errNilDst = errors.New("dst is nil; pass an empty matrix to have it sized")

func (p *Program) checkDense(rows, cols int, instead string) error {
	if err := memory.CheckMatrix(p.ctx, rows, cols); err != nil {
		return fmt.Errorf("a %d×%d matrix %w; %s", rows, cols, memory.Reword(err, "passes the limit"), instead)
	}
	return nil
}

func checkDims(dst mat.Matrix, rows, cols int) error {
	if r, c := dst.Dims(); r != rows || c != cols {
		return fmt.Errorf("dst is %d×%d, but must be %d×%d or empty", r, c, rows, cols)
	}
	return nil
}

// Hessian stores the second derivatives at x in dst, which is sized if it is empty.
func (p *Program) Hessian(dst *mat.SymDense, x []float64) error {
	n := p.Size()
	if dst == nil {
		return errNilDst
	}
	if err := cmp.Or(p.checkScalar(), p.checkLen("x", x), p.checkDense(n, n, "use HessianVec, which needs no matrix")); err != nil {
		return err
	}
	if dst.IsEmpty() {
		dst.ReuseAsSym(n)
	}
	if err := checkDims(dst, n, n); err != nil {
		return err
	}
	if h, err := p.SparseHessian(x); err != nil {
		return err
	} else if h != nil {
		dst.Zero()
		h.Each(dst.SetSym)
		return nil
	}
	raw := dst.RawSymmetric()
	if c, err := p.hessian.chain.in(p); err != nil {
		return err
	} else if c != nil {
		h, doubtful, err := p.chainedHessian(c, x)
		if err != nil {
			return err
		}
		for j := range n {
			copy(raw.Data[j*raw.Stride+j:], h[j*n+j:(j+1)*n])
		}
		return p.eachUnit(p.hessian.along, x, n, doubtful, func(k int, column []float64) {
			for i, v := range column {
				dst.SetSym(i, doubtful[k], v)
			}
		})
	}
	return p.eachColumn(p.hessian, x, func(j int, column []float64) {
		copy(raw.Data[j*raw.Stride+j:], column[len(column)-(n-j):])
	})
}

// Jacobian stores ∂y[i]/∂x[j] in dst, which is sized if it is empty.
func (p *Program) Jacobian(dst *mat.Dense, x []float64) error {
	rows, cols := p.y.Size(), p.Size()
	if dst == nil {
		return errNilDst
	}
	if err := cmp.Or(p.checkLen("x", x), p.checkDense(rows, cols, inParts)); err != nil {
		return err
	}
	if dst.IsEmpty() {
		dst.ReuseAs(rows, cols)
	}
	if err := checkDims(dst, rows, cols); err != nil {
		return err
	}
	if rows <= cols {
		return p.eachUnit(p.pullback, x, rows, upTo(rows), dst.SetRow)
	}
	return p.eachColumn(p.jacobian, x, dst.SetCol)
}

func (p *Program) eachColumn(c columns, x []float64, use func(j int, column []float64)) error {
	if all, err := c.all.in(p); err != nil {
		return err
	} else if all == nil {
		return p.eachUnit(c.along, x, p.Size(), upTo(p.Size()), use)
	}
	r, err := p.run(c.all, x, nil)
	if err != nil {
		return err
	}
	defer r.release()
	for j := range x {
		use(j, r.Output(j))
	}
	return nil
}

// eachUnit runs a routine with each listed unit vector of the given length as its extra input. use gets the place in the list.
func (p *Program) eachUnit(get lazy, x []float64, length int, list []int, use func(k int, output []float64)) error {
	unit := make([]float64, length)
	for k, i := range list {
		unit[i] = 1
		r, err := p.run(get, x, unit)
		if err != nil {
			return err
		}
		use(k, r.Output(0))
		r.release()
		unit[i] = 0
	}
	return nil
}

func upTo(n int) []int { return marked(slices.Repeat([]bool{true}, n)) }
