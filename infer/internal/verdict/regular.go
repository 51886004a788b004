package verdict

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// The curvature test is Kantorovich's condition for a stationary point nearby: the
// information must predict the change of the gradient over many times the distance that
// remains to go, and until the likelihood has visibly fallen. In a flat tail or beside a
// curved ridge it fails, since the curvature there is only as large as the gradient that is left.
const (
	// margin is how many times the remaining distance the test covers.
	margin = 20
	// visible is how many times its rounding bound a fall of the likelihood must be to count.
	visible = 4
	// agreement is the relative error allowed in the predicted change.
	agreement = 0.1
	// A step that fails through rounding error in the gradient is tried again, so many
	// times longer, up to one standard error, beyond which no curvature need hold.
	lengthen = 3
	// longestDemand caps the step that the rounding bound demands. The bound is for the worst
	// case, and a gradient that is right over this distance has not been swamped.
	longestDemand = 0.1
	// shortest is the step where neither rounding nor the gradient demands one.
	shortest = 1e-30

	// noticeable is the largest error that rounding may leave in an estimate, in standard
	// errors, and in the information, relatively. The latter is half a percent of a standard error.
	noticeable = 0.01
	// precise is an error in the curvature test so small that neither chance nor noticeable rounding error gives it.
	precise = noticeable / margin
	// settled is the remaining distance that is not worth a Newton step and a new Hessian.
	settled = 1e-6
	// maxRefinements limits such steps. They converge quadratically.
	maxRefinements = 8
	// trials is the number of points at which rounding error is measured. Fewer may all round alike.
	trials = 16
)

// Regular applies the curvature test to p, whose Hessian h may be nil in a large model. If
// p passes, it returns true and the maximum, which may lie slightly beyond where the search
// could get. The verdict is Regular, unless rounding error has noticeably moved that maximum.
func (j Judge) Regular(p objective.Point, h mat.Symmetric) (objective.Point, Verdict, bool) {
	if h == nil {
		v := j.regularByProducts(p)
		return p, v, v.Kind == Regular
	}
	for refinements := 0; ; refinements++ {
		c := information.Whiten(j.Evaluator, p.X, h)
		if c == nil {
			return p, Verdict{}, false
		}
		z := vector.RandomSigns(len(p.X), rand.New(rand.NewPCG(1, 1)))
		direction, remaining := c.Unwhiten(z), c.Distance(p.Gradient)
		step, miss := curvatureTest(firstStep(p, remaining), func(step float64) float64 {
			ahead := c.Whiten(j.gradientChange(p, step, direction))
			oneSided := distance(ahead, z)
			if oneSided <= precise {
				return oneSided
			}
			// A central difference is free of the third derivative, and does not agree by chance.
			central := vector.Scaled(0.5, vector.Added(ahead, 1, c.Whiten(j.gradientChange(p, -step, direction))))
			return max(distance(central, z), 2*precise)
		})
		if !(miss < agreement) {
			return p, Verdict{}, false
		}
		if remaining > settled && refinements < maxRefinements {
			q := j.newton(p, c)
			if c.Distance(q.Gradient) < remaining/margin {
				p, h = q, j.Hessian(q.X)
				continue
			}
		}
		// A gradient that is right to a small part of a short step is accurate, and so is the information.
		// With many reals the third derivatives of their moves add up, so there each moves less.
		if miss > precise && len(z) > trials {
			miss = distance(c.Whiten(j.gradientChange(p, step/math.Sqrt(float64(len(z))), direction)), z)
		}
		if miss <= precise && step < longestDemand || j.reproducible(p, c, step/(margin*margin)) {
			return p, Verdict{Kind: Regular, Information: h, Covariance: c}, true
		}
		return p, Verdict{Imprecision: p.Rounding}, p.Rounding > LeastGain
	}
}

// firstStep returns the shortest step over which the curvature must hold.
func firstStep(p objective.Point, remaining float64) float64 {
	return max(margin*remaining, min(math.Sqrt(2*visible*p.Rounding), longestDemand), shortest)
}

// curvatureTest returns the first of ever longer steps whose relative error is small
// enough, or else the last.
func curvatureTest(step float64, errorOver func(step float64) float64) (_, miss float64) {
	for miss = math.NaN(); step <= 1; step *= lengthen {
		miss = errorOver(step)
		if miss < agreement {
			break
		}
	}
	return step, miss
}

// gradientChange returns the difference quotient of the gradient along a direction.
func (j Judge) gradientChange(p objective.Point, step float64, direction []float64) []float64 {
	return vector.Scaled(1/step, vector.Added(j.Gradient(vector.Added(p.X, step, direction)), -1, p.Gradient))
}

// reproducible reports whether the maximum and the information are the same, but for an
// error too small to notice, when computed from points a step away, so near that only their rounding differs.
func (j Judge) reproducible(p objective.Point, c *information.Covariance, step float64) bool {
	rng := rand.New(rand.NewPCG(1, 2))
	shifts, stretches := make([]float64, len(p.X)), make([]float64, len(p.X)) // in each whitened coordinate
	for trial := 0; trial < trials && j.OK(); trial++ {
		z := vector.RandomSigns(len(p.X), rng)
		direction := c.Unwhiten(z)
		x := vector.Added(p.X, step, direction)
		for i, v := range x { // a step may be too short to change the last digit
			x[i] = math.Nextafter(v, z[i]*math.MaxFloat64)
		}
		shift := c.Whiten(vector.Added(j.Gradient(x), -1, j.HessianVec(x, vector.Added(x, -1, p.X))))
		for i, image := range c.Whiten(j.HessianVec(x, direction)) {
			shifts[i], stretches[i] = math.Hypot(shifts[i], shift[i]), math.Hypot(stretches[i], image-z[i])
		}
	}
	return j.OK() && max(slices.Max(shifts), slices.Max(stretches)) < noticeable*math.Sqrt(trials)
}

// regularByProducts is the curvature test in memory linear in the number of reals.
func (j Judge) regularByProducts(p objective.Point) Verdict {
	h := information.NewProducts(j.Evaluator, p.X)
	// A random vector has a part along any direction that is flat.
	z := vector.RandomSigns(len(p.X), rand.New(rand.NewPCG(1, 1)))
	direction := h.Solve(floats.MulTo(make([]float64, len(z)), z, h.Scale()))
	remaining := math.Sqrt(floats.Dot(h.Solve(p.Gradient), p.Gradient))
	step, miss := curvatureTest(firstStep(p, remaining), func(step float64) float64 {
		return distance(vector.Divided(j.gradientChange(p, step, direction), h.Scale()), z)
	})
	if !(miss < agreement && step*miss < noticeable && remaining < noticeable) {
		return Verdict{}
	}
	return Verdict{Kind: Regular}
}

// newton takes steps with the fixed covariance c for as long as they converge.
func (j Judge) newton(p objective.Point, c *information.Covariance) objective.Point {
	const enough = settled / 1e3 // the tolerance of the search
	for remaining := c.Distance(p.Gradient); remaining > enough; {
		q := j.At(vector.Added(p.X, -1, c.Times(p.Gradient)))
		left := c.Distance(q.Gradient)
		if !(left < remaining/2 && q.Value-q.Rounding <= p.Worst()) {
			break
		}
		p, remaining = q, left
	}
	return p
}

// distance returns the largest difference of two vectors' entries, or NaN if there is one.
func distance(a, b []float64) (largest float64) {
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i]))
	}
	return largest
}
