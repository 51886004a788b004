package optim

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// spectrum is the eigendecomposition of D⁻¹HD⁻¹, in which the trust-region
// subproblem is one equation in one unknown.
type spectrum struct {
	d       []float64
	values  []float64  // ascending
	vectors *mat.Dense // nil if there are none: then every step is NaN, and is rejected
	floor   float64    // eigenvalues smaller than this in size are rounding error
}

func newSpectrum(g *guard.Guard, h *mat.SymDense, d []float64) *spectrum {
	e := &spectrum{d: d}
	if a := rescaled(g, h, d); a != nil {
		var err error
		e.values, e.vectors, err = dense.SymEigen(g.Ctx, a)
		if memory.Refused(err) {
			g.Err = fmt.Errorf("optim: for the eigenvectors of the Hessian, %w", err)
		}
	}
	if !g.OK() || e.vectors == nil {
		e.values, e.vectors = vector.Fill(make([]float64, len(d)), math.NaN()), nil
	}
	e.floor = max(flat*floats.Norm(e.values, math.Inf(1)), 1e-100)
	return e
}

// project returns a gradient in the basis of eigenvectors.
func (e *spectrum) project(g []float64) []float64 {
	if e.vectors == nil {
		return vector.Scaled(math.NaN(), g)
	}
	return vector.Times(e.vectors.T(), vector.Divided(g, e.d))
}

// restore returns the step that has coordinates c in the basis of eigenvectors.
func (e *spectrum) restore(c []float64) []float64 {
	if e.vectors == nil {
		return vector.Scaled(math.NaN(), c)
	}
	return vector.Divided(vector.Times(e.vectors, c), e.d)
}

// within returns a step that lowers the model over ‖Ds‖ ≤ radius.
//
// With negative curvature the model's minimum is always on the boundary, and
// such bold steps tend to leave the basin of the start. So the curvature is
// taken by its size, until that gains next to nothing, as near a saddle.
func (e *spectrum) within(gradient []float64, radius float64) trustStep {
	g := e.project(gradient)
	curvature := make([]float64, len(g))
	for i, v := range e.values {
		curvature[i] = max(math.Abs(v), e.floor)
	}
	cautious, interior := convexMinimum(g, curvature, radius)
	if !(e.values[0] < -e.floor) {
		return trustStep{step: e.restore(cautious), predicted: e.predicted(g, cautious), interior: interior}
	}

	// On the boundary, adding a constant to the curvatures does not move the minimum.
	for i, v := range e.values {
		curvature[i] = max(v-e.values[0], e.floor)
	}
	c, short := convexMinimum(g, curvature, radius)
	if short {
		// The hard case: the gradient has no part along the lowest eigenvector.
		rest := floats.Norm(c[1:], 2) / radius
		c[0] = math.Copysign(radius*math.Sqrt(max(0, 1-rest*rest)), c[0])
	}
	if e.predicted(g, cautious) > 1e-3*e.predicted(g, c) {
		c = cautious
	}
	return trustStep{step: e.restore(c), predicted: e.predicted(g, c)}
}

// predicted returns the model's decrease for the step with coordinates c.
func (e *spectrum) predicted(g, c []float64) float64 {
	var sum float64
	for i, v := range e.values {
		if math.Abs(v) <= e.floor {
			v = e.floor
		}
		sum -= c[i] * (g[i] + v*c[i]/2)
	}
	return sum
}

// convexMinimum minimises Σ g[i]·c[i] + curvature[i]·c[i]²/2 over ‖c‖ ≤ radius,
// for positive curvatures. The solution is −g[i]/(curvature[i]+shift) with the
// least shift ≥ 0 that makes it fit (Moré and Sorensen).
func convexMinimum(g, curvature []float64, radius float64) (c []float64, interior bool) {
	// Newton's iteration on 1/‖c‖ rises to the root from this lower bound.
	var shift float64
	for i := range g {
		shift = max(shift, math.Abs(g[i])/radius-curvature[i])
	}
	c = make([]float64, len(g))
	for range 100 {
		for i := range c {
			c[i] = -g[i] / (curvature[i] + shift)
		}
		length := floats.Norm(c, 2)
		if !(length > radius*(1+1e-9)) {
			break
		}
		var slope float64
		for i, v := range c {
			slope += (v / length) * (v / length) / (curvature[i] + shift)
		}
		shift += (length/radius - 1) / slope
	}
	return c, shift == 0
}
