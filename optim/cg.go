package optim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// productModel is a model that knows the Hessian only by its products with
// vectors, and solves by conjugate gradients in memory linear in the size.
type productModel struct {
	product      operator
	precondition operator // near the inverse of D⁻¹HD⁻¹
	d            []float64
	rng          *rand.Rand

	probed    bool
	curvature float64   // the result of lowest
	downhill  []float64 // a direction that has that curvature, if it is negative
}

func newProductModel(product operator, scale []float64) *productModel {
	m := &productModel{product: product, d: scale, rng: rand.New(rand.NewPCG(1, 2))}
	product.equilibrate(m.d, m.rng)
	m.precondition = newPreconditioner(m.scaled, len(scale), m.rng)
	return m
}

// scaled returns D⁻¹HD⁻¹v.
func (m *productModel) scaled(v []float64) []float64 { return divided(m.product(divided(v, m.d)), m.d) }

func (m *productModel) scale() []float64 { return m.d }

func (m *productModel) times(v []float64) []float64 { return m.product(v) }

func (m *productModel) newton(g []float64) newtonStep {
	t, _ := m.solve(g, math.Inf(1), 1e-6, 10*len(g))
	if !t.interior {
		// Without positive curvature, only a zero gradient is near a stationary point.
		length := floats.Norm(divided(g, m.d), 2)
		return newtonStep{step: t.step, decrement: max(2*t.predicted, length*length/flat), singular: true}
	}
	return newtonStep{step: t.step, decrement: 2 * t.predicted}
}

// lowest solves for a random right-hand side, which has a part along every
// eigenvector and so meets any marked negative curvature.
func (m *productModel) lowest() float64 {
	if !m.probed {
		m.probed = true
		z := randomSigns(len(m.d), m.rng)
		floats.Mul(z, m.d)
		if _, m.downhill = m.solve(z, math.Inf(1), 1e-6, 200); m.downhill != nil {
			floats.Scale(1/scaledNorm(m.downhill, m.d), m.downhill)
			m.curvature = min(0, floats.Dot(m.downhill, m.product(m.downhill)))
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

// solve runs preconditioned conjugate gradients on D⁻¹HD⁻¹ until the residual has shrunk by
// the factor tolerance, the step leaves the region, or the curvature is not
// positive (Steihaug and Toint). In the last case it also returns the direction.
func (m *productModel) solve(g []float64, radius, tolerance float64, limit int) (t trustStep, downhill []float64) {
	d := m.d
	u, r := make([]float64, len(g)), divided(g, d)
	size := floats.Norm(r, 2)
	if size == 0 {
		return trustStep{step: u, interior: true}, nil
	}
	floats.Scale(-1/size, r) // a unit residual keeps the squares in range
	radius /= size
	p := m.precondition(r)
	rr := floats.Dot(r, p)
	enough := tolerance * tolerance * rr
	for range limit {
		ap := m.scaled(p)
		floats.AddScaled(ap, flat, p)
		curvature := floats.Dot(p, ap)
		if notFinite(curvature) {
			curvature = 0
		}
		alpha := rr / curvature
		if curvature <= 0 {
			alpha, downhill = math.Inf(1), divided(p, d)
		}
		edge := toBoundary(u, p, radius)
		if k := min(alpha, edge); !math.IsInf(k, 1) {
			floats.AddScaled(u, k, p)
			t.predicted += k * (rr - k*curvature/2)
		}
		if alpha >= edge {
			break
		}
		floats.AddScaled(r, -alpha, ap)
		z := m.precondition(r)
		next := floats.Dot(r, z)
		if next <= enough {
			t.interior = true
			break
		}
		floats.AddScaledTo(p, z, next/rr, p)
		rr = next
	}
	floats.Scale(size, u)
	t.step, t.predicted = divided(u, d), t.predicted*size*size
	return t, downhill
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
