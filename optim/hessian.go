package optim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// denseHessian returns the Hessian at the current point, by the best means
// that the objective offers. It is nil after an error.
func (s *search) denseHessian() *mat.SymDense {
	if s.hessian != nil {
		return s.hessian
	}
	n := len(s.at.x)
	data := newSquare(&s.Guard, n)
	if data == nil {
		return nil
	}
	h := mat.NewSymDense(n, data)
	if f, ok := s.f.(HessianObjective); ok {
		if s.call(&s.counts.Hessians, nil, s.at.x, func() error { return f.Hessian(h, s.at.x) }) {
			s.hessian = h
		}
		return s.hessian
	}
	product := s.hessianProduct()
	for j := range n {
		if !s.OK() {
			return nil
		}
		unit := make([]float64, n)
		unit[j] = 1
		for i, v := range product(unit) {
			if i != j {
				v /= 2
			}
			h.SetSym(i, j, h.At(i, j)+v)
		}
	}
	return h
}

// hessianProduct returns multiplication by the Hessian at the current point.
func (s *search) hessianProduct() func(v []float64) []float64 {
	x := s.at.x
	f, ok := s.f.(HessianVecObjective)
	if !ok {
		return func(v []float64) []float64 { return s.differenceProduct(x, v) }
	}
	return func(v []float64) []float64 {
		dst := make([]float64, len(x))
		s.call(&s.counts.HessianVecs, dst, x, func() error { return f.HessianVec(dst, x, v) })
		return dst
	}
}

// differenceProduct estimates Hv at x by a central difference of gradients.
// It serves the test of convergence when the objective has no second
// derivatives. The width starts relative to x, and adapts until the ends are in
// the domain and the curvature between them rises above rounding.
func (s *search) differenceProduct(x, v []float64) []float64 {
	product := make([]float64, len(x))
	length := floats.Norm(v, 2)
	if length == 0 {
		return product
	}
	var t float64
	for i := range x {
		t += 1e-6 * math.Abs(x[i]*v[i]/length) / length
	}
	if t == 0 {
		t = 1e-6 / length
	}
	vector.Fill(product, math.NaN())
	narrowed := false
	for range 8 {
		ahead, behind := s.eval(vector.Added(x, t, v)), s.eval(vector.Added(x, -t, v))
		if !ahead.finite() || !behind.finite() {
			if vector.Finite(product...) {
				break
			}
			t, narrowed = t/100, true
			continue
		}
		change := vector.Added(ahead.gradient, -1, behind.gradient)
		rise := floats.Dot(change, v)
		clean := t*math.Abs(rise)/2 >= 1e-15*s.unit()
		// A widening that reaches out of a flat tail finds curvature on one side only.
		if clean && vector.Finite(product...) && math.Abs(2*floats.Dot(vector.Added(ahead.gradient, -1, s.at.gradient), v)-rise) > 0.9*math.Abs(rise) {
			break
		}
		floats.ScaleTo(product, 0.5/t, change)
		if narrowed || clean {
			break
		}
		t *= 1000
	}
	return product
}
