package verdict

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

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
	Judge
	origin objective.Point
	drop   float64
	h      mat.Symmetric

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
	s := &separable{Judge: j, origin: p, h: h, drop: max(LeastDrop, dropOverRounding*p.Rounding)}
	// A real is in a tail if its curvature vanishes over a move that, by that curvature, costs nothing.
	probe := slices.Clone(p.X)
	for i, x := range p.X {
		if curvature := math.Abs(h.At(i, i)); curvature*x*x/2 < s.drop {
			probe[i] *= 2
		}
	}
	var open []int
	there := j.Hessian(probe)
	for i, x := range p.X {
		if curvature := math.Abs(h.At(i, i)); curvature == 0 || probe[i] != x && math.Abs(there.At(i, i)) < vanished*curvature {
			open = append(open, i)
		}
	}
	open = s.goInward(open)
	if open = slices.DeleteFunc(open, func(i int) bool { return h.At(i, i) != 0 }); len(open) > 0 {
		s.tryUnused(open)
	}
	s.goOutward()
	if len(s.tails)+len(s.unused) == 0 || p.Rounding > ridgeRounding {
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
	signs := vector.RandomSigns(len(open), rand.New(rand.NewPCG(1, 1)))
	for _, distance := range []float64{-Huge, Huge, -1, 1} {
		s.elsewhere = slices.Clone(s.origin.X)
		for k, i := range open {
			s.elsewhere[i] += distance * signs[k] / 2
		}
		if !(math.Abs(s.At(s.elsewhere).Value-s.origin.Value) < s.drop) {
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
	near, far, p := objective.Hold(s.origin.X, held), objective.Hold(s.outward.X, held), s.origin
	if len(far.Index) == 0 {
		v = Verdict{Covariance: information.Zero(len(held)), Direction: make([]float64, len(held)), Undetermined: make([]bool, len(held))}
	} else {
		rest := Judge{Evaluator: s.With(far.Restrict(s.F)), Kinds: far.Kinds(s.Kinds)}
		q := rest.At(far.Pick(p.X))
		h := rest.Hessian(q.X)
		maximum, there, ok := rest.Regular(q, h)
		if !ok {
			maximum = q
			there, better = rest.degenerate(q, h, make([]bool, len(q.X)))
		}
		for k, point := range better {
			better[k] = s.At(near.Point(point.X))
		}
		if p = s.At(near.Point(maximum.X)); !there.HasMaximum() {
			return p, Verdict{Unsettled: far.Marks(there.Unsettled), Imprecision: there.Imprecision}, better
		}
		v = there.Embed(far)
	}

	v.Information, v.Ridges = s.h, v.Ridges+len(s.unused)
	if v.Kind = max(v.Kind, NotIdentified); s.tails != nil {
		v.Kind = Boundary
	}
	moved := func(to []float64) []float64 { return objective.Hold(to, held).Point(near.Pick(p.X)) }
	for _, i := range s.unused {
		v.Undetermined[i] = true
	}
	for _, i := range s.tails {
		v.Direction[i] = math.Copysign(1, p.X[i])
	}
	if s.unused != nil {
		v.Witnesses = append(v.Witnesses, Witness{X: moved(s.elsewhere), Role: OnRidge})
	}
	if s.tails != nil {
		e := explorer{origin: s.origin}
		v.Witnesses = append(v.Witnesses, Witness{X: moved(s.inward.X), Slack: e.slack(s.inward.Value - p.Value), Role: Inward},
			Witness{X: moved(s.outward.X), Slack: e.slack(0), Role: Outward})
	}
	return p, v, nil
}

// confirmedTogether returns the factor of a sparse h on reals whose curvature holds when all of them move
// at once, or nil if h is dense. It leaves out any real that spoils this, which then has a test of its own.
func (e *explorer) confirmedTogether(h mat.Symmetric) (leading *sparse.Factor, ok bool) {
	spoils := make([]bool, len(e.origin.X))
	for range maxUnconfirmed {
		if leading = information.Leading(e.Evaluator, h, spoils); leading == nil {
			return nil, e.OK()
		}
		signs, remaining := vector.RandomSigns(len(leading.Kept), rand.New(rand.NewPCG(1, 1))), leading.Whiten(e.origin.Gradient)
		// The first k whitened coordinates move only the first k reals of the factor.
		fails := func(k int) bool {
			z := make([]float64, len(signs))
			copy(z, signs[:k])
			direction := leading.Unwhiten(z)
			step := min(max(margin*distance(remaining[:k], make([]float64, k)), math.Sqrt(2*e.drop/float64(k))), longestDemand)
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
