package optim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/numeric/krylov"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// productModel is a model that knows the Hessian only by its products with
// vectors, and solves by conjugate gradients in memory linear in the size.
type productModel struct {
	*krylov.System
	rng *rand.Rand

	probed    bool
	curvature float64   // the result of lowest
	downhill  []float64 // a direction that has that curvature, if it is negative
}

func newProductModel(product krylov.Operator, scale []float64) *productModel {
	rng := rand.New(rand.NewPCG(1, 2))
	return &productModel{System: krylov.NewSystem(product, scale, rng), rng: rng}
}

func (m *productModel) solve(g []float64, radius, tolerance float64, limit int) (t trustStep, downhill []float64) {
	s := m.Solve(g, radius, tolerance, limit)
	return trustStep{step: s.Step, predicted: s.Decrease, interior: s.Converged}, s.Downhill
}

func (m *productModel) scale() []float64 { return m.Scale }

func (m *productModel) times(v []float64) []float64 { return m.Product(v) }

func (m *productModel) newton(g []float64) newtonStep {
	t, _ := m.solve(g, math.Inf(1), 1e-6, 10*len(g))
	if !t.interior {
		// Without positive curvature, only a zero gradient is near a stationary point.
		length := floats.Norm(vector.Divided(g, m.Scale), 2)
		return newtonStep{step: t.step, decrement: max(2*t.predicted, length*length/flat), singular: true}
	}
	return newtonStep{step: t.step, decrement: 2 * t.predicted}
}

// lowest solves for a random right-hand side, which has a part along every
// eigenvector and so meets any marked negative curvature.
func (m *productModel) lowest() float64 {
	if !m.probed {
		m.probed = true
		z := vector.RandomSigns(len(m.Scale), m.rng)
		floats.Mul(z, m.Scale)
		if _, m.downhill = m.solve(z, math.Inf(1), 1e-6, 200); m.downhill != nil {
			floats.Scale(1/scaledNorm(m.downhill, m.Scale), m.downhill)
			m.curvature = min(0, floats.Dot(m.downhill, m.Product(m.downhill)))
		}
	}
	return m.curvature
}

func (m *productModel) within(g []float64, radius float64) trustStep {
	t, _ := m.solve(g, radius, 1e-2, 10*len(g))
	if m.curvature < 0 {
		slope := floats.Dot(g, m.downhill)
		k := -math.Copysign(radius, slope)
		if predicted := -k * (slope + k*m.curvature/2); predicted > t.predicted {
			return trustStep{step: floats.ScaleTo(make([]float64, len(g)), k, m.downhill), predicted: predicted}
		}
	}
	return t
}
