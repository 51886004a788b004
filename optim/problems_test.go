package optim_test

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/optim"
)

var methods = map[string]optim.Method{
	"Newton":          optim.Newton{},
	"LBFGS":           optim.LBFGS{},
	"GradientDescent": optim.GradientDescent{},
	"Adam":            optim.Adam{},
}

// smooth gives the value, gradient and row-major Hessian of a test function.
type smooth func(x []float64) (value float64, gradient, hessian []float64)

func (f smooth) gradient(dst, x []float64) float64 {
	value, g, _ := f(x)
	copy(dst, g)
	return value
}

func (f smooth) objective(n int) optim.Objective {
	return optim.Func(n, f.gradient, func(dst *mat.SymDense, x []float64) {
		_, _, h := f(x)
		dst.CopySym(mat.NewSymDense(n, h))
	})
}

// rescaled returns offset + factor·f(x/units).
func (f smooth) rescaled(offset, factor float64, units []float64) smooth {
	return func(x []float64) (float64, []float64, []float64) {
		n := len(x)
		value, g, h := f(floats.DivTo(make([]float64, n), x, units))
		for i := range n {
			g[i] *= factor / units[i]
			for j := range n {
				h[i*n+j] *= factor / units[i] / units[j]
			}
		}
		return offset + factor*value, g, h
	}
}

func scalar(f func(x float64) (value, slope, curvature float64)) smooth {
	return func(x []float64) (float64, []float64, []float64) {
		value, slope, curvature := f(x[0])
		return value, []float64{slope}, []float64{curvature}
	}
}

var rosenbrock smooth = func(x []float64) (float64, []float64, []float64) {
	a, b := 1-x[0], x[1]-x[0]*x[0]
	return a*a + 100*b*b,
		[]float64{-2*a - 400*x[0]*b, 200 * b},
		[]float64{2 - 400*b + 800*x[0]*x[0], -400 * x[0], -400 * x[0], 200}
}

// saddle has a saddle at the origin and minima at (0, ±1).
var saddle smooth = func(x []float64) (float64, []float64, []float64) {
	y := x[1]
	return x[0]*x[0] + y*y*y*y/4 - y*y/2, []float64{2 * x[0], y*y*y - y}, []float64{2, 0, 0, 3*y*y - 1}
}

// normal is the negative log-likelihood of a sample in its mean and in the real
// whose softplus is its standard deviation.
func normal(sample []float64) smooth {
	return func(x []float64) (float64, []float64, []float64) {
		s, ds := softplus(x[1]), 1/(1+math.Exp(-x[1]))
		n, sum, squares := float64(len(sample)), 0.0, 0.0
		for _, y := range sample {
			z := (x[0] - y) / s
			sum, squares = sum+z, squares+z*z
		}
		slope, cross := (n-squares)/s, -2*sum/s/s*ds
		return n*math.Log(s) + squares/2, []float64{sum / s, slope * ds},
			[]float64{n / s / s, cross, cross, (3*squares-n)/s/s*ds*ds + slope*ds/(1+math.Exp(x[1]))}
	}
}

func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

// chain is Σ w(u[i]) + (u[i]−u[i+1])² for u = x/units and the double well
// w(u) = (u²−1)². It has a maximum at 0, and gives only Hessian-vector products.
type chain struct{ units []float64 }

func (c chain) Size() int { return len(c.units) }

func (c chain) Gradient(dst, x []float64) (float64, error) {
	u := floats.DivTo(make([]float64, len(x)), x, c.units)
	var value float64
	for i, v := range u {
		value += (v*v - 1) * (v*v - 1)
		dst[i] = 4 * v * (v*v - 1)
		if i > 0 {
			d := v - u[i-1]
			value += d * d
			dst[i] += 2 * d
			dst[i-1] -= 2 * d
		}
	}
	floats.Div(dst, c.units)
	return value, nil
}

func (c chain) HessianVec(dst, x, v []float64) error {
	for i, unit := range c.units {
		u := x[i] / unit
		dst[i] = (12*u*u - 4) * v[i] / unit
		if i > 0 {
			d := v[i]/unit - v[i-1]/c.units[i-1]
			dst[i] += 2 * d
			dst[i-1] -= 2 * d
		}
	}
	floats.Div(dst, c.units)
	return nil
}

// regression is least squares over rows.
type regression struct {
	design  *mat.Dense
	y       []float64
	batches int
}

func newRegression(rows, n int) *regression {
	rng := rand.New(rand.NewPCG(3, 4))
	r := &regression{design: mat.NewDense(rows, n, nil), y: make([]float64, rows)}
	for i := range rows {
		for j := range n {
			r.design.Set(i, j, rng.NormFloat64())
			r.y[i] += float64(j)*r.design.At(i, j) + rng.NormFloat64()
		}
	}
	return r
}

func (r *regression) Size() int { return r.design.RawMatrix().Cols }

func (r *regression) Rows() int { return len(r.y) }

func (r *regression) add(dst, x []float64, i int) float64 {
	residual := floats.Dot(r.design.RawRowView(i), x) - r.y[i]
	floats.AddScaled(dst, residual, r.design.RawRowView(i))
	return residual * residual / 2
}

func (r *regression) Gradient(dst, x []float64) (value float64, err error) {
	clear(dst)
	for i := range r.y {
		value += r.add(dst, x, i)
	}
	return value, nil
}

func (r *regression) BatchGradient(dst, x []float64, rows []int) (value float64, err error) {
	r.batches++
	clear(dst)
	for _, i := range rows {
		value += r.add(dst, x, i)
	}
	return value, nil
}
