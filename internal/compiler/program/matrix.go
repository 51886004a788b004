package program

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
)

// inParts is what to do about a Jacobian that is too large.
const inParts = "compile a part of the output at a time"

var errNilDst = errors.New("dst is nil; pass an empty matrix to have it sized")

func (p *Program) checkDense(rows, cols int, instead string) error {
	return denseError(rows, cols, instead, memory.CheckMatrix(p.ctx, rows, cols))
}

func (p *Program) newDense(rows, cols int, instead string) (data []float64, err error) {
	err = p.retryInFreedMemory(func() (err error) {
		if err := memory.CheckMatrix(p.ctx, rows, cols); err != nil {
			return err
		}
		data, err = guard.Zeros(p.ctx, rows*cols)
		return err
	})
	return data, cmp.Or(denseError(rows, cols, instead, err), p.ctx.Err())
}

func denseError(rows, cols int, instead string, refusal error) error {
	if refusal == nil {
		return nil
	}
	return fmt.Errorf("a %d×%d matrix %w; %s", rows, cols, memory.Reword(refusal, "passes the limit"), instead)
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
	if err := cmp.Or(p.checkScalar(), p.checkLen("x", x)); err != nil {
		return err
	}
	if dst.IsEmpty() {
		if cap(dst.RawSymmetric().Data) < n*n {
			data, err := p.newDense(n, n, "use HessianVec, which needs no matrix")
			if err != nil {
				return err
			}
			*dst = *mat.NewSymDense(n, data)
		} else {
			dst.ReuseAsSym(n)
		}
	}
	if err := checkDims(dst, n, n); err != nil {
		return err
	}
	if h, err := p.SparseHessian(x); err != nil {
		return err
	} else if h != nil {
		return p.spread(dst, h)
	}
	if c, err := p.hessian.chain.get(p.ctx); err != nil {
		return err
	} else if c != nil {
		return p.hessianByChain(dst, c, x)
	}
	raw := dst.RawSymmetric()
	return p.eachColumn(p.hessian, x, func(j int, column []float64) error {
		copy(raw.Data[j*raw.Stride+j:], column[len(column)-(n-j):])
		return nil
	})
}

// spread sets dst to h.
func (p *Program) spread(dst *mat.SymDense, h *sparse.Symmetric) error {
	raw := dst.RawSymmetric()
	for i := range raw.N {
		if err := p.ctx.Err(); err != nil {
			return err
		}
		clear(raw.Data[i*raw.Stride:][i:raw.N])
	}
	h.Each(dst.SetSym)
	return nil
}

func (p *Program) hessianByChain(dst *mat.SymDense, c *chain, x []float64) error {
	h, doubtful, err := p.chainedHessian(c, x)
	if err != nil {
		return err
	}
	n, raw := len(x), dst.RawSymmetric()
	for j := range n {
		copy(raw.Data[j*raw.Stride+j:], h[j*n+j:(j+1)*n])
	}
	return p.eachUnit(p.hessian.along, x, n, doubtful, func(k int, column []float64) error {
		for i, v := range column {
			dst.SetSym(i, doubtful[k], v)
		}
		return nil
	})
}

// Jacobian stores ∂y[i]/∂x[j] in dst, which is sized if it is empty.
func (p *Program) Jacobian(dst *mat.Dense, x []float64) error {
	rows, cols := p.y.Size(), p.Size()
	if dst == nil {
		return errNilDst
	}
	if err := p.checkLen("x", x); err != nil {
		return err
	}
	if dst.IsEmpty() {
		if cap(dst.RawMatrix().Data)/cols < rows {
			data, err := p.newDense(rows, cols, inParts)
			if err != nil {
				return err
			}
			*dst = *mat.NewDense(rows, cols, data)
		} else {
			dst.ReuseAs(rows, cols)
		}
	}
	if err := checkDims(dst, rows, cols); err != nil {
		return err
	}
	if rows <= cols {
		return p.eachUnit(p.pullback, x, rows, upTo(rows), func(i int, row []float64) error {
			dst.SetRow(i, row)
			return nil
		})
	}
	raw, pace := dst.RawMatrix(), guard.NewPace(p.ctx)
	return p.eachColumn(p.jacobian, x, func(j int, column []float64) error {
		for i, v := range column {
			if pace.Stopped(1) {
				return p.ctx.Err()
			}
			raw.Data[i*raw.Stride+j] = v
		}
		return nil
	})
}

func (p *Program) eachColumn(c columns, x []float64, use func(j int, column []float64) error) error {
	if all, err := c.all.get(p.ctx); err != nil {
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
		if err := use(j, r.Output(j)); err != nil {
			return err
		}
	}
	return nil
}

// eachUnit runs a routine with each listed unit vector of the given length as its extra input. use gets the place in the list.
func (p *Program) eachUnit(get lazy, x []float64, length int, list []int, use func(k int, output []float64) error) error {
	unit := make([]float64, length)
	for k, i := range list {
		unit[i] = 1
		r, err := p.run(get, x, unit)
		if err != nil {
			return err
		}
		err = use(k, r.Output(0))
		r.release()
		if err != nil {
			return err
		}
		unit[i] = 0
	}
	return nil
}

func upTo(n int) []int { return marked(slices.Repeat([]bool{true}, n)) }
