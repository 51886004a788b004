package verdict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// LeastDrop is the smallest fall of the log-likelihood that tells two points apart.
	LeastDrop = 1e-6
	// LeastGain is the smallest rise that is worth resuming a search for.
	LeastGain = LeastDrop / 100
	// dropOverRounding is how many times the rounding bound the drop must be, so that the
	// gain left in a tail, which is at most about that bound, is small beside it.
	dropOverRounding = 100
	// maxRounding is the largest rounding bound through which the shape of a likelihood can be seen.
	maxRounding = 0.1
	// ridgeRounding replaces it for a ridge. A likelihood is not shown to be flat by staying within a drop of more than 0.1.
	ridgeRounding = 0.1 / dropOverRounding
)

// Degenerate judges a point that has failed the curvature test, and may move it slightly. If it meets
// a better point, it returns the way there instead, as points that each improve on the one before.
func (j Judge) Degenerate(p objective.Point, h mat.Symmetric) (_ objective.Point, v Verdict, better []objective.Point) {
	if _, many := h.(*sparse.Symmetric); many {
		if s := j.findSeparable(p, h); s != nil {
			return s.judge()
		}
	}
	v, better = j.degenerate(p, h, make([]bool, len(p.X)))
	return p, v, better
}

// degenerate is Degenerate with the marked reals known to be identified.
func (j Judge) degenerate(p objective.Point, h mat.Symmetric, identified []bool) (v Verdict, better []objective.Point) {
	e := &explorer{Judge: j, origin: p, drop: max(LeastDrop, dropOverRounding*p.Rounding)}
	leading, ok := e.confirmedTogether(h)
	if !ok {
		return Verdict{}, nil
	}
	e.Partition = information.Factorize(j.Evaluator, p.X, h, leading, func(i int, step []float64) bool { return identified[i] || e.confirms(step) })
	if !j.OK() {
		return Verdict{}, nil
	}
	e.stdErrs = e.Covariance.StdErrsOfReals(len(p.X))
	q, _ := e.correct(p, e.held(), true)
	if e.improves(q) {
		e.origin = q
	}

	v = Verdict{Information: h, Covariance: e.Covariance, Direction: make([]float64, len(p.X))}
	v.Undetermined, v.Unsettled = make([]bool, len(p.X)), make([]bool, len(p.X))
	var enclosed [][2]side // of the weak reals whose profile crosses both ways
	profiles := make([][2]side, len(e.Weak))
	for k := range e.Weak {
		if profiles[k] = [2]side{e.follow(e.alone(k, 1)), e.follow(e.alone(k, -1))}; e.better != nil {
			return Verdict{}, e.improveOthers(k + 1)
		}
	}
	e.unblock(profiles)
	for k, i := range e.Weak {
		up, down := profiles[k][0], profiles[k][1]
		kind := decide(up, down)
		if kind == NotConverged && up.crossed && down.crossed && e.smooth(k) {
			kind = Regular
		}
		switch kind {
		case Regular:
			if e.origin.Value == p.Value && !identified[i] {
				identified[i] = true
				return j.degenerate(p, h, identified)
			}
			v.Unsettled[i] = true
		case Boundary:
			e.addBoundary(&v, up, down)
		case NotIdentified:
			if up.end != tail {
				e.addRidge(&v, up, down)
			} else {
				enclosed = append(enclosed, [2]side{up, down})
			}
		default:
			v.Unsettled[i] = true
		}
	}
	if len(e.Weak) > 1 {
		e.followRay(&v, enclosed)
	} else if enclosed != nil {
		e.addRidge(&v, enclosed[0][:]...)
	}

	if slices.Contains(v.Unsettled, true) && e.better == nil {
		e.settleKinks(&v)
	}
	if e.better != nil {
		return Verdict{}, e.better
	}
	if e.origin.Value != p.Value {
		return Verdict{}, []objective.Point{e.origin}
	}

	if len(e.Weak) == 0 && slices.Contains(identified, true) && j.reproducible(p, e.Covariance, p.Rounding) {
		return Verdict{Kind: Regular, Information: h, Covariance: e.Covariance}, nil
	}
	if v.Kind = NotIdentified; floats.Norm(v.Direction, 1) > 0 {
		v.Kind = Boundary
	}
	if len(e.Weak) == 0 || slices.Contains(v.Unsettled, true) || p.Rounding > maxRounding || p.Rounding > ridgeRounding && v.Ridges > 0 {
		if v = (Verdict{Unsettled: v.Unsettled}); p.Rounding > ridgeRounding {
			v.Imprecision = p.Rounding
		}
	}
	return v, nil
}

// decide is the table: the verdict from the two ends of a profile.
func decide(a, b side) Kind {
	switch [2]end{min(a.end, b.end), max(a.end, b.end)} {
	case [2]end{level, level}, [2]end{level, blocked}, [2]end{level, turned}, [2]end{blocked, turned}, [2]end{turned, turned}:
		return NotIdentified // a ridge
	case [2]end{level, tail}, [2]end{blocked, tail}:
		return Boundary
	case [2]end{quadratic, quadratic}:
		return Regular // in a valley too curved for the curvature test, which goes straight
	case [2]end{tail, tail}:
		return NotIdentified // a maximum with no curvature, unless several reals run off together
	}
	return NotConverged
}

// unblock follows again each blocked side of what would be a ridge, from halfway out of the tails of the reals that
// are at a boundary. The depth of those may be all that blocks it, as when two variances of a trend are 0.
func (e *explorer) unblock(profiles [][2]side) {
	x := slices.Clone(e.origin.X)
	for _, p := range profiles {
		for _, s := range p {
			if s.end == tail && decide(p[0], p[1]) == Boundary {
				x[s.lead] = e.natural(s.lead).line(x[s.lead], s.witnesses[0].X[s.lead], 0.5)
			}
		}
	}
	if slices.Equal(x, e.origin.X) { // no real is at a boundary
		return
	}
	for k, p := range profiles {
		for way, s := range p {
			if s.end != blocked || p[1-way].end > blocked {
				continue
			}
			nearer := *e
			if nearer.origin = e.At(x); nearer.origin.Worst() < e.origin.Value+e.drop {
				if s = nearer.follow(nearer.alone(k, float64(1-2*way))); s.end == tail {
					profiles[k][way] = s
					break
				}
			}
		}
	}
}

// confirms reports whether the curvature along a step is 1 on both sides of the origin, until the likelihood has dropped.
func (e *explorer) confirms(step []float64) bool {
	remaining := math.Abs(floats.Dot(step, e.origin.Gradient))
	// Far from the maximum the search goes on anyway, and at a large drop no curvature need hold.
	first := min(max(margin*remaining, math.Sqrt(2*e.drop)), longestDemand)
	_, miss := curvatureTest(first, func(length float64) float64 {
		return max(math.Abs(e.curvatureOver(length, step)-1), math.Abs(e.curvatureOver(-length, step)-1))
	})
	return miss < agreement
}

// smooth reports whether the curvature of weak real number k holds over the short step on which a regular
// maximum is tested. That is enough once its profile has been seen to fall both ways, however skewed
// it is, as that of a standard deviation far below its standard error is.
func (e *explorer) smooth(k int) bool {
	step := vector.Scaled(1/math.Sqrt(e.Curvature[k]), e.Tangent[k])
	if !vector.Finite(step...) {
		return false
	}
	_, miss := curvatureTest(firstStep(e.origin, math.Abs(floats.Dot(step, e.origin.Gradient))), func(length float64) float64 {
		return math.Abs((e.curvatureOver(length, step)+e.curvatureOver(-length, step))/2 - 1)
	})
	return miss < agreement
}

// curvatureOver returns the mean curvature from the origin to a multiple of a step.
func (e *explorer) curvatureOver(length float64, step []float64) float64 {
	return floats.Dot(e.gradientChange(e.origin, length, step), step)
}

// improveOthers goes on from the better point with the weak reals from place k
// on, so that many reals in flat tails leave them in one round.
func (e *explorer) improveOthers(k int) []objective.Point {
	way := e.better
	for ; k < len(e.Weak); k++ {
		e.origin, e.better = way[len(way)-1], nil
		e.follow(e.alone(k, 1))
		e.follow(e.alone(k, -1))
		way = append(way, e.better...)
	}
	return way
}

// followRay follows the ray on which all weak reals grow in proportion, but for those on
// ridges. Under separation no coefficient can grow alone, yet the likelihood is level along that ray.
func (e *explorer) followRay(v *Verdict, enclosed [][2]side) {
	e.follow(e.ray(e.held(), -1))
	if enclosed == nil {
		return
	}
	moving := e.held()
	for i, undetermined := range v.Undetermined {
		moving[i] = moving[i] && !undetermined
	}
	out, in := e.follow(e.ray(moving, 1)), e.follow(e.ray(moving, -1))
	if decide(out, in) != Boundary || out.end > blocked {
		for _, sides := range enclosed {
			e.addRidge(v, sides[:]...)
		}
		return
	}
	// A real that the ray can do without is not determined, as the intercept of a centred covariate is not.
	far := out.witnesses[len(out.witnesses)-1].X
	for _, sides := range enclosed {
		i := sides[0].lead
		v.Witnesses = slices.Concat(v.Witnesses, sides[0].witnesses, sides[1].witnesses)
		without := vector.Added(far, -far[i], e.Tangent[slices.Index(e.Weak, i)])
		if q := e.At(without); q.Value < e.origin.Value+e.drop && q.Rounding < e.drop {
			far, v.Undetermined[i], moving[i] = without, true, false
			v.Witnesses = append(v.Witnesses, Witness{X: without, Slack: e.slack(q.Value - e.origin.Value), Role: EndOfRidge})
		}
	}
	e.addBoundary(v, out, in)
	for i, moves := range moving {
		if v.Undetermined[i] {
			v.Direction[i] = 0
		} else if moves {
			v.Direction[i] = math.Copysign(1, e.origin.X[i])
		}
	}
}

// settleKinks settles the reals that seem to be at a kink only because another is at a boundary. Back where the
// likelihood begins to fall, their maximum is regular. One that has moved since then runs off with the boundary, as a
// skew normal's location does. One that has not is estimable, and the covariance is taken there.
func (e *explorer) settleKinks(v *Verdict) {
	held := e.held()
	for i, unsettled := range v.Unsettled {
		held[i] = held[i] && !unsettled
	}
	for _, i := range e.Weak {
		if !held[i] || v.Direction[i] == 0 {
			continue
		}
		in := e.follow(e.coordinate(e.origin.X, i, -v.Direction[i], held))
		if in.end != tail || e.better != nil {
			continue
		}
		crossing, free := in.witnesses[0], objective.Hold(in.witnesses[0].X, held)
		rest := Judge{Evaluator: e.With(free.Restrict(e.F))}
		_, there, _ := rest.Regular(rest.At(free.Pick(crossing.X)), rest.Hessian(free.Pick(crossing.X)))
		if there.Kind != Regular {
			continue
		}
		for place, stdErr := range there.Covariance.StdErrsOfReals(len(free.Index)) {
			k := free.Index[place]
			switch move := e.origin.X[k] - crossing.X[k]; {
			case !v.Unsettled[k]:
			case math.Abs(move) > crossing.Slack*stdErr:
				v.Unsettled[k], v.Direction[k] = false, math.Copysign(1, move)
			default:
				v.Unsettled[k], v.Covariance = false, there.Covariance.Embed(free)
			}
		}
		crossing.Role = Inward
		v.Witnesses = append(v.Witnesses, crossing)
		return
	}
}

// addBoundary records that the likelihood is level on one side and falls on the other.
func (e *explorer) addBoundary(v *Verdict, outward, inward side) {
	if outward.end > inward.end {
		outward, inward = inward, outward
	}
	crossing := inward.witnesses[len(inward.witnesses)-1]
	for i, x := range e.origin.X {
		if i == inward.lead || v.Direction[i] == 0 && e.carried(crossing, i) {
			v.Direction[i] = math.Copysign(1, x-crossing.X[i])
		}
	}
	farthest := outward.witnesses[len(outward.witnesses)-1]
	crossing.Role, farthest.Role = Inward, Outward
	v.Witnesses = append(v.Witnesses, crossing, farthest)
}

// addRidge records that the data do not determine a weak real.
func (e *explorer) addRidge(v *Verdict, sides ...side) {
	v.Undetermined[sides[0].lead] = true
	v.Ridges++
	v.Witnesses = slices.Concat(v.Witnesses, sides[0].witnesses, sides[1].witnesses)
}
