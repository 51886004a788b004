package verdict

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// A sparse model can have thousands of weak reals, such as the effects of groups that have
// no successes, or no rows. A path for each would cost as many fits. But these reals need
// no other to follow them, so all can move at once, and each one's own entry of the gradient tells what it does.

// separable is the weak reals that need no other to follow them.
type separable struct {
	explorer
	h mat.Symmetric

	tails, unused []int
	// At inward the likelihood has begun to fall in each tail, and at outward all are far out.
	inward, outward objective.Point
	elsewhere       []float64 // the origin, with the unused reals moved
}

const (
	// vanished is the most of its curvature that a real in a tail keeps when it doubles.
	vanished = 0.5
	// maxInwardSteps is how often the reals in tails are halved before they are taken to 0.
	maxInwardSteps = 60
	// maxUnconfirmed limits the reals that are found, by a bisection each, to spoil the curvature test of a sparse model.
	maxUnconfirmed = 200
)

// findSeparable returns the separable reals at p, or nil if there are none.
func (j Judge) findSeparable(p objective.Point, h mat.Symmetric) *separable {
	s := &separable{explorer: explorer{Judge: j, origin: p, drop: dropAt(p)}, h: h}
	// A real is in a tail if its curvature vanishes over a move that, by that curvature, costs nothing.
	probe := slices.Clone(p.X)
	for i, x := range p.X {
		if math.Abs(h.At(i, i))*x*x/2 < s.drop {
			probe[i] *= 2
		}
	}
	var open []int
	there := j.Hessian(probe)
	for i, x := range p.X {
		curvature := math.Abs(h.At(i, i))
		if curvature == 0 || probe[i] != x && math.Abs(there.At(i, i)) < vanished*curvature {
			open = append(open, i)
		}
	}
	s.tryUnused(slices.DeleteFunc(s.goInward(open), func(i int) bool { return h.At(i, i) != 0 }))
	s.goOutward()
	if len(s.tails)+len(s.unused) == 0 || p.Rounding > maxRounding {
		return nil
	}
	return s
}

// scaled returns the origin with some reals multiplied by a factor.
func (s *separable) scaled(reals []int, factor float64) []float64 {
	x := slices.Clone(s.origin.X)
	for _, i := range reals {
		x[i] = min(max(x[i]*factor, -Huge), Huge)
	}
	return x
}

// goInward halves some reals until the likelihood visibly pulls each back out, and takes
// those for tails. It returns the others.
func (s *separable) goInward(open []int) []int {
	inward := slices.Clone(s.origin.X)
	for step := 1; len(open) > 0 && step <= maxInwardSteps+1 && s.OK(); step++ {
		factor := math.Ldexp(1, -step)
		if step > maxInwardSteps || !slices.ContainsFunc(open, func(i int) bool { return s.origin.X[i] != 0 }) {
			factor, step = 0, maxInwardSteps+1
		}
		x := s.scaled(open, factor)
		gradient := s.Gradient(x)
		open = slices.DeleteFunc(open, func(i int) bool {
			pulled := gradient[i]*(x[i]-s.origin.X[i]) > s.drop
			if pulled {
				s.tails, inward[i] = append(s.tails, i), x[i]
			}
			return pulled
		})
	}
	s.inward = s.At(inward)
	return open
}

// tryUnused takes some reals for unused if the likelihood is the same when they move at random, near and far.
func (s *separable) tryUnused(open []int) {
	if len(open) == 0 {
		return
	}
	signs := vector.RandomSigns(len(open), rand.New(rand.NewPCG(1, 1)))
	for _, distance := range []float64{-Huge, Huge, -1, 1} {
		s.elsewhere = slices.Clone(s.origin.X)
		for k, i := range open {
			s.elsewhere[i] += distance * signs[k] / 2
		}
		if !(math.Abs(s.At(s.elsewhere).Value-s.origin.Value) < min(s.drop, maxRounding)) {
			return
		}
	}
	s.unused = open
}

// goOutward takes the tails together as far out as the likelihood stays level. If that is nowhere, they are no tails.
func (s *separable) goOutward() {
	s.outward = s.origin
	for factor := 2.0; factor < Huge && s.tails != nil; factor *= factor {
		q := s.At(s.scaled(s.tails, factor))
		if q.Worst() < s.origin.Worst()+s.drop/dropOverRounding {
			s.outward = q
		} else if factor == 2 {
			s.tails = nil
		} else {
			break
		}
	}
}

// judge is Degenerate. It judges the other reals with the separable ones held.
func (s *separable) judge() (_ objective.Point, v Verdict, better []objective.Point) {
	if s.outward.Worst() < s.origin.Worst()-max(LeastGain, s.origin.Rounding) {
		return s.origin, Verdict{}, []objective.Point{s.At(s.scaled(s.tails, 2))}
	}
	held := make([]bool, len(s.origin.X))
	for _, i := range slices.Concat(s.tails, s.unused) {
		held[i] = true
	}
	near, far := objective.Hold(s.origin.X, held), objective.Hold(s.outward.X, held)
	p := s.origin
	v = blank(len(held))
	v.Covariance = information.Zero(len(held))
	if len(far.Index) > 0 {
		maximum, rest, better := s.judgeOthers(far)
		for k, point := range better {
			better[k] = s.At(near.Point(point.X))
		}
		p, v = s.At(near.Point(maximum.X)), rest.Embed(far)
		if !v.HasMaximum() {
			return p, v, better
		}
	}

	// witness returns p with the separable reals as in x.
	witness := func(x []float64, rise float64) Witness {
		return s.witness(objective.Hold(x, held).Point(near.Pick(p.X)), rise)
	}
	for _, i := range s.unused {
		v.Undetermined[i] = true
	}
	for _, i := range s.tails {
		v.Direction[i] = math.Copysign(1, p.X[i])
	}
	if s.unused != nil {
		v.Witnesses.OnRidges = append(v.Witnesses.OnRidges, witness(s.elsewhere, 0))
	}
	if s.tails != nil { // the estimate itself lies between the two ends
		a := Approach{witness(s.inward.X, s.inward.Value-p.Value), witness(p.X, 0), witness(s.outward.X, 0)}
		v.Witnesses.Approaches = append(v.Witnesses.Approaches, a)
	}
	v.Information, v.Ridges = s.h, v.Ridges+len(s.unused)
	return p, conclude(v, p.Rounding), nil
}

// confirmedTogether returns the factor of a sparse h on reals whose curvature holds when all of them move
// at once, or nil if h is dense. It leaves out any real that spoils this, which then has a test of its own.
func (e *explorer) confirmedTogether(h mat.Symmetric) (leading *sparse.Factor, ok bool) {
	spoils := make([]bool, len(e.origin.X))
	for range maxUnconfirmed {
		leading = information.Leading(e.Evaluator, h, spoils)
		if leading == nil {
			return nil, e.OK()
		}
		signs := vector.RandomSigns(len(leading.Kept), rand.New(rand.NewPCG(1, 1)))
		remaining := leading.Whiten(e.origin.Gradient)
		// The first k whitened coordinates move only the first k reals of the factor.
		fails := func(k int) bool {
			z := make([]float64, len(signs))
			copy(z, signs[:k])
			direction := leading.Unwhiten(z)
			step := min(max(margin*floats.Norm(remaining[:k], math.Inf(1)), math.Sqrt(2*e.drop/float64(k))), longestDemand)
			return slices.ContainsFunc([]float64{step, -step}, func(step float64) bool {
				return !(distance(leading.Whiten(e.gradientChange(e.origin, step, direction))[:k], z) < agreement)
			})
		}
		if len(signs) == 0 || !fails(len(signs)) {
			return leading, true
		}
		spoils[leading.Kept[sort.Search(len(signs)-1, func(k int) bool { return fails(k + 1) })]] = true
	}
	return nil, false
}
