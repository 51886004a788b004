package optim

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// productModel is a model that knows the Hessian only by its products with
// vectors, and solves by conjugate gradients in memory linear in the size.
type productModel struct {
	product func(v []float64) []float64
	d       []float64
	rng     *rand.Rand

	probed    bool
	curvature float64   // the result of lowest
	downhill  []float64 // a direction that has that curvature, if it is negative
}

func newProductModel(product func([]float64) []float64, scale []float64) *productModel {
	m := &productModel{product: product, d: scale, rng: rand.New(rand.NewPCG(1, 2))}
	// Ruiz's iteration, with the size of each row estimated from random vectors.
	for range 12 {
		size := make([]float64, len(scale))
		for range 4 {
			for i, v := range product(divided(m.random(), scale)) {
				size[i] = math.Hypot(size[i], v/2)
			}
		}
		var change float64
		for i, v := range size {
			if v > 0 && !notFinite(v) {
				next := clampScale(math.Sqrt(scale[i]) * math.Sqrt(v))
				change = max(change, next/scale[i], scale[i]/next)
				scale[i] = next
			}
		}
		if change < 4 {
			break
		}
	}
	return m
}

// random returns entries of either sign and of size near 1. Their sizes vary so
// that equal entries of the Hessian do not cancel.
func (m *productModel) random() []float64 {
	z := make([]float64, len(m.d))
	for i := range z {
		z[i] = math.Copysign(0.9+0.2*m.rng.Float64(), m.rng.Float64()-0.5)
	}
	return z
}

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
		z := m.random()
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

// solve runs conjugate gradients on D⁻¹HD⁻¹ until the residual has shrunk by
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
	p, rr := slices.Clone(r), 1.0
	for range limit {
		ap := divided(m.product(divided(p, d)), d)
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
		next := floats.Dot(r, r)
		if next <= tolerance*tolerance {
			t.interior = true
			break
		}
		floats.AddScaledTo(p, r, next/rr, p)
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
