package infer

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A maximum is regular if the information is positive definite and holds over
// many times the distance that remains to go. That is Kantorovich's condition
// for a true stationary point nearby, and it does not depend on units. In a
// flat tail or beside a curved ridge it fails, because the curvature there is
// only as large as the gradient that is left.
//
// Distances in this file are in standard errors.
const (
	// leastCurvature, for a unit diagonal, is the least that rounding cannot explain.
	leastCurvature = 1e-13
	// fineStep is the shortest distance over which the information must hold.
	fineStep = 1e-7
	// coarseStep replaces it once a fit is known to be degenerate. It also
	// catches the reals that a parameter at its boundary has left without effect.
	coarseStep = 1e-3
)

// testSteps returns the distances to try, given the one that remains. The
// longer ones rise above rounding error in the gradient.
func testSteps(least, remaining float64) []float64 {
	steps := []float64{min(max(least, 20*remaining), max(0.1, 2*remaining), 20)}
	for h := 30 * steps[0]; h < 0.1; h *= 30 {
		steps = append(steps, h)
	}
	for _, h := range []float64{0.3, 1} {
		if h > steps[0] {
			steps = append(steps, h)
		}
	}
	return steps
}

// regular returns the inverse of the information if s is a regular maximum, and
// otherwise nil. It tests all directions at once, usually with one gradient.
func (e *evaluator) regular(s sample, information *mat.SymDense) *covariance {
	c := invertInformation(information)
	if c == nil {
		return nil
	}
	remaining := c.distance(s.gradient)
	if farOut(s.x, c.stdErrOfReal) {
		for _, stray := range e.strays(s, information) {
			remaining = max(remaining, c.distance(stray))
		}
	}
	least := 100 * spacing(s.x, information)
	if !e.holds(s, c, 0.05, testSteps(max(fineStep, least), remaining)) && !e.holdsNearby(s, information, c, least) {
		return nil
	}
	return c
}

// holdsNearby is the test for a likelihood so shallow that even fineStep is a
// long way. Only rounding error and the distance that remains limit its steps,
// so a constant factor of the log-likelihood makes no difference to it.
func (e *evaluator) holdsNearby(s sample, information *mat.SymDense, c *covariance, least float64) bool {
	remaining := c.distance(s.gradient)
	if !(max(least, 20*remaining) < fineStep) {
		return false
	}
	for _, stray := range e.strays(s, information) {
		remaining = max(remaining, c.distance(stray))
	}
	var steps []float64
	for h := max(least, 20*remaining); h > 0 && h < fineStep && len(steps) < 4; h *= 10 {
		steps = append(steps, h)
	}
	return e.holds(s, c, 0.05, steps)
}

// farOut reports whether some real is large, and its standard error much larger.
// It may be in a tail, where rounding error can cancel the slope that would tell.
func farOut(x []float64, stdErr func(i int) float64) bool {
	for i, v := range x {
		if math.Abs(v) > 10 && stdErr(i) > 10*math.Abs(v) {
			return true
		}
	}
	return false
}

// strays returns some examples of the rounding error in the gradient at s.
func (e *evaluator) strays(s sample, information *mat.SymDense) (strays [][]float64) {
	for _, size := range []float64{1e-13, -3e-13, 1e-12, -2e-12} {
		p := e.at(added(s.x, size, s.x))
		if stray := added(added(p.gradient, -1, s.gradient), -1, mulVec(information, added(p.x, -1, s.x))); allFinite(stray) {
			strays = append(strays, stray)
		}
	}
	return strays
}

// spacing returns the widest gap between neighbouring float64 values of a real at x.
func spacing(x []float64, information *mat.SymDense) float64 {
	var widest float64
	for i, v := range x {
		widest = max(widest, eps*math.Abs(v)*math.Sqrt(math.Abs(information.At(i, i))))
	}
	return widest
}

// holds reports whether c inverts the curvature at s, to the given relative
// error, over one of the steps. It moves along all columns of c's root at once.
func (e *evaluator) holds(s sample, c *covariance, tolerance float64, steps []float64) bool {
	z := randomSigns(c.root.RawMatrix().Cols, rand.New(rand.NewPCG(1, 1)))
	direction := mulVec(c.root, z)
	return slices.ContainsFunc(steps, func(h float64) bool {
		p := e.at(added(s.x, h, direction))
		change := mulVec(c.root.T(), added(p.gradient, -1, s.gradient))
		return p.finite() && allFinite(change) && floats.Norm(added(change, -h, z), math.Inf(1)) < tolerance*h
	})
}

// partition divides the reals. With the loose ones held, the maximum over the
// others, which are firm, is regular.
type partition struct {
	loose []int
	// follow has, for each loose real, the move of all reals by which the firm
	// ones keep their maximum when that one grows by 1.
	follow [][]float64
	firm   *covariance // of the firm reals; 0 for the loose ones
}

// partition is Cholesky's factorisation with pivoting, in which a pivot is
// accepted only if the gradient confirms it over the distance least.
func (e *evaluator) partition(s sample, information *mat.SymDense, least float64) partition {
	n := len(s.x)
	scale := make([]float64, n)
	for i := range n {
		if scale[i] = math.Sqrt(math.Abs(information.At(i, i))); !(scale[i] > 0) || !finite(scale[i]) {
			scale[i] = 1
		}
	}
	// For a unit diagonal: the Schur complement, and the directions that it is the curvature of.
	schur, follow := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	schur.Apply(func(i, j int, v float64) float64 { return v / scale[i] / scale[j] }, information)
	open := make([]int, n)
	for i := range n {
		open[i] = i
		follow.Set(i, i, 1)
	}
	unscaled := func(i int) []float64 { return floats.DivTo(make([]float64, n), follow.RawRowView(i), scale) }

	var p partition
	var columns [][]float64
	var remaining float64
	strays := sync.OnceValue(func() [][]float64 { return e.strays(s, information) })
	for len(open) > 0 {
		best := 0
		for k, i := range open {
			if schur.At(i, i) > schur.At(open[best], open[best])*(1+1e-9) {
				best = k
			}
		}
		i := open[best]
		open = slices.Delete(open, best, best+1)
		pivot, d := schur.At(i, i), unscaled(i)
		floats.Scale(1/math.Sqrt(pivot), d)
		next := math.Hypot(remaining, floats.Dot(d, s.gradient))
		if farOut(s.x, func(i int) float64 { return math.Abs(d[i]) }) {
			for _, stray := range strays() {
				next = max(next, math.Abs(floats.Dot(d, stray)))
			}
		}
		if length := floats.Norm(follow.RawRowView(i), 2); !(pivot > leastCurvature*length*length) || !e.confirms(s, d, testSteps(least, next)) {
			p.loose = append(p.loose, i)
			continue
		}
		columns, remaining = append(columns, d), next
		for _, j := range slices.Concat(open, p.loose) {
			if k := -schur.At(i, j) / pivot; k != 0 && finite(k) {
				floats.AddScaled(schur.RawRowView(j), k, schur.RawRowView(i))
				floats.AddScaled(follow.RawRowView(j), k, follow.RawRowView(i))
			}
		}
	}
	for _, i := range p.loose {
		d := unscaled(i)
		floats.Scale(scale[i], d)
		p.follow = append(p.follow, d)
	}
	p.firm = &covariance{root: mat.NewDense(n, max(1, len(columns)), nil)}
	for k, d := range columns {
		p.firm.root.SetCol(k, d)
	}
	return p
}

// confirms reports whether the curvature along d is 1 on both sides of s, over one of the steps.
func (e *evaluator) confirms(s sample, d, steps []float64) bool {
	holds := func(h float64) bool {
		p := e.at(added(s.x, h, d))
		return p.finite() && math.Abs(floats.Dot(added(p.gradient, -1, s.gradient), d)/h-1) < 0.1+0.2*min(math.Abs(h), 1)
	}
	return slices.ContainsFunc(steps, func(h float64) bool { return holds(h) && holds(-h) })
}
