package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A likelihood with no upper bound, as when a standard deviation can shrink
// onto data that are fitted exactly, leads the search on until float64 can no
// longer follow. A small standard deviation that is honest differs only in that
// the search stops short of that. So such a fit is known by where it ends, and
// the reals to blame by how it got there.

// waypoint is a point that a search passed.
type waypoint struct {
	x     []float64
	value float64
}

// trail is the last waypoints of a search, each a fair way from the one before.
type trail []waypoint

func (t trail) extend(x []float64, value float64) trail {
	for i, v := range t[len(t)-1].x {
		if travel(v, x[i]) > 0.25 {
			return append(t[max(0, len(t)-200):], waypoint{x, value})
		}
	}
	return t
}

// travel returns how far a real has gone from a to b. It takes a change both
// large in itself and a visible part of the real to reach 1.
func travel(a, b float64) float64 {
	return min(math.Abs(a-b), 50*math.Abs(math.Asinh(a)-math.Asinh(b)))
}

// coarse reports whether the spacing of float64 at x is about as wide as the
// spread of one observation.
func coarse(x []float64, information *mat.SymDense, observations float64) bool {
	return !(spacing(x, information) < 0.1*math.Sqrt(max(1, observations)))
}

// overflows reports whether s is at the end of float64's range.
func overflows(s sample, information *mat.SymDense) bool {
	for i, v := range s.x {
		if math.Abs(v) > 1e100 || !(math.Abs(information.At(i, i)) < 1e100) {
			return true
		}
	}
	return false
}

// runaways returns the sign in which each real was running off when the search
// ended at s, and marks those and the reals that they have sharpened. Both are
// nil if the likelihood was not growing in that way.
func (e *evaluator) runaways(t trail, s sample, information *mat.SymDense) (signs []float64, caught []bool) {
	n := len(s.x)
	// A real is pinned if it is known to many digits.
	pinned := func(i int) bool {
		curvature := math.Abs(information.At(i, i))
		return !(curvature < 1e100 && curvature*s.x[i]*s.x[i] < 1e10)
	}
	var from waypoint
	for _, p := range slices.Backward(t) {
		var far float64
		for i, v := range p.x {
			far = max(far, travel(v, s.x[i]))
		}
		if p.value-s.value > 1 && far > 1 {
			if from = p; far > 3 {
				break
			}
		}
	}
	signs, caught = make([]float64, n), make([]bool, n)
	budget := 50 // Hessians
	for i, v := range from.x {
		if travel(v, s.x[i]) < 0.5 || budget == 0 {
			continue
		}
		// Take this real alone back, and see what that blunts.
		back := slices.Clone(s.x)
		back[i] = v
		budget--
		sharp := blunted(information, e.hessian(back))
		if math.Abs(s.x[i]) > 1e100 || slices.ContainsFunc(sharp, func(j int) bool { return j != i && pinned(j) }) || e.stillGrows(s, i) {
			signs[i], caught[i] = math.Copysign(1, s.x[i]-back[i]), true
			for _, j := range sharp {
				caught[j] = true
			}
		}
	}
	for i, v := range s.x {
		if e.saturated(s, i) {
			signs[i], caught[i] = math.Copysign(1, v), true
		}
	}
	if !slices.Contains(caught, true) {
		return e.jointRunaways(t, s, information, pinned)
	}
	return signs, caught
}

// jointRunaways is runaways for reals that sharpen the likelihood only together,
// as a gamma's shape and scale do. One of them must be huge, and its last
// hundredfold growth must have paid.
func (e *evaluator) jointRunaways(t trail, s sample, information *mat.SymDense, pinned func(int) bool) (signs []float64, caught []bool) {
	for _, p := range slices.Backward(t) {
		var grown bool
		for i, v := range s.x {
			grown = grown || math.Abs(v) > 1e11 && math.Abs(v) > 100*math.Abs(p.x[i]) && math.Abs(p.x[i]) > 1e6
		}
		if !grown {
			continue
		}
		sharp := blunted(information, e.hessian(p.x))
		if !(p.value-s.value > 1) || !slices.ContainsFunc(sharp, pinned) {
			break
		}
		signs, caught = make([]float64, len(s.x)), make([]bool, len(s.x))
		for i, v := range s.x {
			if travel(p.x[i], v) > 1 {
				signs[i] = math.Copysign(1, v-p.x[i])
			}
			caught[i] = signs[i] != 0 || slices.Contains(sharp, i)
		}
		return signs, caught
	}
	return nil, nil
}

// blunted returns the reals that have much less curvature in after than in before.
func blunted(before, after *mat.SymDense) (reals []int) {
	for i := range before.SymmetricDim() {
		if less := math.Abs(after.At(i, i)); finite(less) && !(math.Abs(before.At(i, i)) <= 2*less) {
			reals = append(reals, i)
		}
	}
	return reals
}

// stepBack moves end out of an overflow, which spoils the curvature of innocent
// reals too, and corrects which are caught.
func (e *evaluator) stepBack(end *endPoint, runaway []float64, caught []bool) {
	halved := func(x []float64) []float64 {
		x = slices.Clone(x)
		for i, sign := range runaway {
			if sign != 0 {
				x[i] /= 2
			}
		}
		return x
	}
	for x, tries := halved(end.X), 0; tries < 4; x, tries = halved(x), tries+1 {
		p, information := e.at(x), e.hessian(x)
		if !p.finite() || !allFinite(information.RawSymmetric().Data) {
			continue
		}
		end.X, end.Value, end.Gradient = x, p.value, p.gradient
		sharp := blunted(information, e.hessian(halved(x)))
		for i := range caught {
			caught[i] = runaway[i] != 0 || slices.Contains(sharp, i)
		}
		return
	}
}

// stillGrows reports whether the log-likelihood is linear in real i, which is
// deep in a tail: the logarithm of something that is vanishing.
func (e *evaluator) stillGrows(s sample, i int) bool {
	if math.Abs(s.x[i]) < 100 || math.Abs(s.x[i]) > 800 {
		return false
	}
	x := slices.Clone(s.x)
	x[i] *= 0.9
	near := e.at(x).value - s.value
	x = slices.Clone(s.x)
	x[i] *= 0.8
	return near > 1 && math.Abs(e.at(x).value-s.value-2*near) < 0.05*near
}

// saturated reports whether real i has taken its parameter as near to a bound
// as float64 can go: the slope is still steep, but the value no longer follows it.
func (e *evaluator) saturated(s sample, i int) bool {
	outwards := -math.Copysign(1, s.x[i]) * s.gradient[i]
	if size := math.Abs(s.x[i]); size < 10 || size > 50 || !(outwards > 0.1) {
		return false
	}
	return slices.ContainsFunc([]float64{1e-3, -1e-3}, func(step float64) bool {
		x := slices.Clone(s.x)
		x[i] += step
		return math.Abs(e.at(x).value-s.value) < 1e-6*outwards
	})
}

// endsNear reports whether x is no real advance on the end of the trail.
func (t trail) endsNear(x []float64) bool {
	for i, v := range t[len(t)-1].x {
		if travel(v, x[i]) > 1 {
			return false
		}
	}
	return true
}

// unbounded reports whether the likelihood grew without limit on the way to
// end. If so it holds the reals that were caught up in that, and fits the rest.
// If there are suspects, one of them must be to blame.
func (c *climber) unbounded(end *endPoint, information *mat.SymDense, suspects []int) (diagnosis, bool) {
	d := diagnosis{information: information, unbounded: true}
	if d.runaway, d.caught = c.runaways(end.trail, end.sample(), information); d.runaway == nil {
		return diagnosis{}, false
	}
	if suspects != nil && !slices.ContainsFunc(suspects, func(i int) bool { return d.runaway[i] != 0 }) {
		return diagnosis{}, false
	}
	if !allFinite(information.RawSymmetric().Data) {
		c.stepBack(end, d.runaway, d.caught)
	}
	n := len(end.X)
	rest := freeExcept(end.X, d.caught)
	d.observed = &covariance{root: mat.NewDense(n, 1, nil)}
	d.covariance = d.observed
	inner, found, err := climb(c.ctx, rest.restrict(c.f), rest.pick(end.X), Options{}, c.observations, maxRounds)
	if c.err == nil {
		c.err = inner.interruption
	}
	if err != nil || found.observed == nil || len(rest.index) == 0 {
		d.caught = slices.Repeat([]bool{true}, n)
		return d, true
	}
	end.X, end.Value, end.Gradient = rest.point(inner.X), inner.Value, rest.direction(inner.Gradient)
	d.observed = &covariance{root: rest.rows(found.observed.root)}
	d.covariance, d.adrift = d.observed, make([]bool, n)
	for k, i := range rest.index {
		d.caught[i] = found.caught != nil && found.caught[k]
		d.adrift[i] = found.adrift != nil && found.adrift[k]
		if found.runaway != nil {
			d.runaway[i] = found.runaway[k]
		}
	}
	for _, ridge := range found.ridges {
		d.ridges = append(d.ridges, rest.direction(ridge))
	}
	for _, w := range found.edges {
		d.edges = append(d.edges, witness{rest.point(w.x), w.slack})
	}
	for _, w := range found.ties {
		d.ties = append(d.ties, witness{rest.point(w.x), w.slack})
	}
	return d, true
}
