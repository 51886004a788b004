// Package krylov solves with a symmetric matrix that is known only by its
// products with vectors, in memory linear in its order.
package krylov

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// LeastCurvature is the curvature, relative to a unit diagonal, that rounding cannot tell from zero.
const LeastCurvature = 64 * vector.Eps

// System is a matrix H with a diagonal scaling D, such that the rows of D⁻¹HD⁻¹ have about length 1.
type System struct {
	Product Operator
	Scale   []float64 // the diagonal of D

	precondition Operator // near the inverse of D⁻¹HD⁻¹
}

// NewSystem finds the scaling and a preconditioner. It takes over scale, which is a first guess.
func NewSystem(product Operator, scale []float64, rng *rand.Rand) *System {
	s := &System{Product: product, Scale: scale}
	product.equilibrate(scale, rng)
	s.precondition = newPreconditioner(s.scaled, len(scale), rng)
	return s
}

// With returns the same system with another way to compute its products.
func (s System) With(product Operator) *System {
	s.Product = product
	return &s
}

// scaled returns D⁻¹HD⁻¹v.
func (s *System) scaled(v []float64) []float64 {
	return vector.Divided(s.Product(vector.Divided(v, s.Scale)), s.Scale)
}

// Solution is a step that lowers the quadratic g·s + s·Hs/2.
type Solution struct {
	Step      []float64
	Decrease  float64   // of the quadratic
	Converged bool      // whether Step is −H⁻¹g
	Downhill  []float64 // a direction whose curvature is not positive, if one was met
}

// Solve runs at most limit steps of preconditioned conjugate gradients on D⁻¹HD⁻¹,
// until the residual has shrunk by the factor tolerance, the scaled step is longer
// than radius, or the curvature is not positive (Steihaug and Toint).
func (s *System) Solve(g []float64, radius, tolerance float64, limit int) (t Solution) {
	d := s.Scale
	u, r := make([]float64, len(g)), vector.Divided(g, d)
	size := floats.Norm(r, 2)
	if size == 0 {
		return Solution{Step: u, Converged: true}
	}
	floats.Scale(-1/size, r) // a unit residual keeps the squares in range
	radius /= size
	p := s.precondition(r)
	rr := floats.Dot(r, p)
	enough := tolerance * tolerance * rr
	for range limit {
		ap := s.scaled(p)
		floats.AddScaled(ap, LeastCurvature, p)
		curvature := floats.Dot(p, ap)
		if !vector.Finite(curvature) {
			curvature = 0
		}
		alpha := rr / curvature
		if curvature <= 0 {
			alpha, t.Downhill = math.Inf(1), vector.Divided(p, d)
		}
		edge := toBoundary(u, p, radius)
		if k := min(alpha, edge); !math.IsInf(k, 1) {
			floats.AddScaled(u, k, p)
			t.Decrease += k * (rr - k*curvature/2)
		}
		if alpha >= edge {
			break
		}
		floats.AddScaled(r, -alpha, ap)
		z := s.precondition(r)
		next := floats.Dot(r, z)
		if next <= enough {
			t.Converged = true
			break
		}
		floats.AddScaledTo(p, z, next/rr, p)
		rr = next
	}
	floats.Scale(size, u)
	t.Step, t.Decrease = vector.Divided(u, d), t.Decrease*size*size
	return t
}

// toBoundary returns the k ≥ 0 at which u + k·p has length radius.
func toBoundary(u, p []float64, radius float64) float64 {
	if math.IsInf(radius, 1) {
		return radius
	}
	length := floats.Norm(p, 2)
	along, inside := floats.Dot(u, p)/length/radius, floats.Norm(u, 2)/radius
	return (math.Sqrt(along*along+max(0, 1-inside*inside)) - along) * radius / length
}

// ClampScale keeps a scale where its square is a normal number.
func ClampScale(d float64) float64 { return min(max(d, 1e-153), 1e153) }
