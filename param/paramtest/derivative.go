package paramtest

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
)

func (s *subject) checkDerivatives(at *point, direction []float64) error {
	if err := checkSlope(s.forward.Eval, &at.forward, at.x, direction); err != nil {
		return fmt.Errorf("first: %w", err)
	}
	var hessian mat.SymDense
	if err := s.mixture.Hessian(&hessian, at.x); err != nil {
		return err
	}
	if err := checkSlope(gradientOf(s.mixture), &hessian, at.x, direction); err != nil {
		return fmt.Errorf("second: %w", err)
	}
	return at.checkInverse()
}

func gradientOf(p *graph.Program) func(x []float64) ([]float64, error) {
	return func(x []float64) ([]float64, error) {
		gradient := make([]float64, len(x))
		_, err := p.Gradient(gradient, x)
		return gradient, err
	}
}

// checkSlope compares jacobian·direction with a central difference of f of the fourth order.
func checkSlope(f func([]float64) ([]float64, error), jacobian mat.Matrix, x, direction []float64) error {
	const step = 1e-3
	var exact mat.VecDense
	exact.MulVec(jacobian, mat.NewVecDense(len(direction), direction))
	difference := make([]float64, exact.Len())
	size := 0.0
	for _, term := range [][2]float64{{-2, 1}, {-1, -8}, {1, 8}, {2, -1}} {
		y, err := f(floats.AddScaledTo(make([]float64, len(x)), x, term[0]*step, direction))
		if err != nil {
			return err
		}
		floats.AddScaled(difference, term[1]/(12*step), y)
		size = max(size, largest(y))
	}
	limit := 1e-6*largest(difference) + rounding/step*size
	for i, want := range difference {
		if got := exact.AtVec(i); !(math.Abs(got-want) <= limit) {
			return fmt.Errorf("the slope of output %d is %v, where finite differences give %v", i, got, want)
		}
	}
	return nil
}

// checkInverse tests that the product of the two Jacobians is the identity.
func (at *point) checkInverse() error {
	var product mat.Dense
	product.Mul(&at.inverse, &at.forward)
	// The inverse is differentiated at a rounded value, which stands for reals that are off by drift.
	drift := 0.0
	for i := range at.x {
		drift = max(drift, at.blur(i, func(j int) float64 { return at.y[j] }))
	}
	for i := range at.x {
		for k := range at.x {
			want := 0.0
			if i == k {
				want = 1
			}
			limit := 1e-8 + 10*drift + 10*at.blur(i, func(j int) float64 { return at.forward.At(j, k) })
			if got := product.At(i, k); !(math.Abs(got-want) <= limit) {
				return fmt.Errorf("inverse: the round trip of real %d has the slope %v in real %d, not %v", i, got, k, want)
			}
		}
	}
	return nil
}
