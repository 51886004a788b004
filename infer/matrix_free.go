package infer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/compiler/program"
)

// matrixLimit is the most reals for which a regular maximum is judged by a dense matrix.
const matrixLimit = 4000

// checkHessianSize refuses a matrix that would take too much memory, and says what to do instead.
func checkHessianSize(reals int, instead string) error {
	if reals > program.MaxDense/max(1, reals) {
		return fmt.Errorf("a Hessian of %d reals passes the memory limit of %d GiB; %s", reals, program.MaxDense*8>>30, instead)
	}
	return nil
}

const (
	useProducts = "Model.Compile gives a program whose HessianVec needs no matrix"
	useDelta    = "Fit.Delta and Fit.Profile need no matrix, only Hessian-vector products (HessianVec)"
)

// products is an information matrix that is known by its products with vectors.
type products struct {
	f     objective
	x     []float64
	scale []float64 // near the roots of its diagonal

	once   sync.Once // forms the two matrices
	matrix *mat.SymDense
	dense  *covariance
	err    error
}

// scaledTimes multiplies v by the information scaled to about a unit diagonal.
func (p *products) scaledTimes(e *evaluator, v []float64) []float64 {
	product := make([]float64, len(v))
	if e.ok() {
		e.err = e.f.HessianVec(product, p.x, divided(v, p.scale))
	}
	return divided(product, p.scale)
}

// solve inverts scaledTimes by conjugate gradients. It returns nil if the
// information is not positive definite beyond rounding error.
func (p *products) solve(e *evaluator, b []float64, tolerance float64) []float64 {
	z, rest, direction := make([]float64, len(b)), slices.Clone(b), slices.Clone(b)
	left := floats.Dot(b, b)
	enough := tolerance * tolerance * left
	for step := 0; !(left <= enough); step++ {
		product := p.scaledTimes(e, direction)
		curvature := floats.Dot(direction, product)
		if step > 2*len(b) || !(curvature > leastCurvature*floats.Dot(direction, direction)) {
			return nil
		}
		floats.AddScaled(z, left/curvature, direction)
		floats.AddScaled(rest, -left/curvature, product)
		next := floats.Dot(rest, rest)
		floats.AddScaledTo(direction, rest, next/left, direction)
		left = next
	}
	return z
}

// inverseTimes returns the covariance times v, or NaNs if that cannot be had.
func (p *products) inverseTimes(v []float64) []float64 {
	z := p.solve(&evaluator{ctx: context.Background(), f: p.f}, divided(v, p.scale), 1e-10)
	if z == nil {
		return slices.Repeat([]float64{math.NaN()}, len(v))
	}
	return divided(z, p.scale)
}

// regularByProducts is regular in memory linear in the number of reals.
func (e *evaluator) regularByProducts(s sample) *covariance {
	rng := rand.New(rand.NewPCG(1, 1))
	p := &products{f: e.f, x: s.x, scale: slices.Repeat([]float64{1}, len(s.x))}
	for range 10 { // Ruiz's iteration, with the lengths of the rows estimated
		lengths := make([]float64, len(s.x))
		for range 3 {
			for i, v := range p.scaledTimes(e, randomSigns(len(s.x), rng)) {
				lengths[i] = math.Hypot(lengths[i], v/math.Sqrt(3))
			}
		}
		for i, v := range lengths {
			if p.scale[i] *= math.Sqrt(v); !(v > 0) || !finite(v) {
				return nil
			}
		}
	}
	// A random vector has a part along any direction that is flat.
	b, gradient := randomSigns(len(s.x), rng), divided(s.gradient, p.scale)
	z, step := p.solve(e, b, 1e-6), p.solve(e, gradient, 1e-3)
	if z == nil || step == nil {
		return nil
	}
	if !slices.ContainsFunc(testSteps(fineStep, math.Sqrt(floats.Dot(step, gradient))), func(h float64) bool {
		q := e.at(added(s.x, h, divided(z, p.scale)))
		change := divided(added(q.gradient, -1, s.gradient), p.scale)
		return q.finite() && floats.Norm(added(change, -h, b), math.Inf(1)) < 0.05*h
	}) {
		return nil
	}
	return &covariance{products: p}
}

// dense returns f with its information and covariance as matrices, or the reason why it has none.
func (f *Fit) dense() (*Fit, error) {
	if f == nil || f.covariance == nil {
		return nil, f.refusal()
	}
	p := f.observed.products
	if p == nil {
		return f, nil
	}
	p.once.Do(func() {
		if p.err = checkHessianSize(len(f.reals), useDelta); p.err != nil {
			return
		}
		p.matrix = mat.NewSymDense(len(p.x), nil)
		if p.err = f.freeObjective().Hessian(p.matrix, p.x); p.err != nil {
			return
		}
		if p.dense = invertInformation(p.matrix); p.dense == nil {
			p.err = errors.New("the information is too near to singular to invert")
		}
	})
	if p.err != nil {
		return nil, fmt.Errorf("infer: %w", p.err)
	}
	fit := *f
	fit.diagnosis = regularDiagnosis(p.matrix, p.dense)
	return &fit, nil
}
