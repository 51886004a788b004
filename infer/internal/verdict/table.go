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
	// coarseRounding is the bound at which the drop reaches maxRounding. Beyond it, rounding is blamed for what stays unsettled.
	coarseRounding = maxRounding / dropOverRounding
)

// dropAt returns the least fall of the likelihood from p that counts.
func dropAt(p objective.Point) float64 { return max(LeastDrop, dropOverRounding*p.Rounding) }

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

// profile is the two sides of a weak real's profile: up, and down.
type profile [2]side

// sides returns those of a profile that has a boundary: the one that stays level, and the one that falls.
func (p profile) sides() (outward, inward side) {
	if p[0].end == tail {
		return p[1], p[0]
	}
	return p[0], p[1]
}

// degenerate is Degenerate with the marked reals known to be identified.
func (j Judge) degenerate(p objective.Point, h mat.Symmetric, identified []bool) (v Verdict, better []objective.Point) {
	e := j.newExplorer(p, h, identified)
	if !j.OK() || e == nil {
		return Verdict{}, nil
	}
	atMaximum := e.origin.Value == p.Value
	profiles := make([]profile, len(e.Weak))
	for k := range e.Weak {
		profiles[k] = profile{e.follow(e.alone(k, 1)), e.follow(e.alone(k, -1))}
		if e.better != nil || !j.OK() {
			return Verdict{}, e.improveOthers(k + 1)
		}
	}
	for k, i := range e.Weak {
		if decide(profiles[k]) == Regular && atMaximum && !identified[i] {
			identified[i] = true
			return j.degenerate(p, h, identified)
		}
	}
	e.findHiddenRidges(profiles)
	v = e.tabulate(profiles)
	v.Information = h
	e.reconsider(&v, profiles)
	switch {
	case e.better != nil:
		return Verdict{}, e.better
	case !atMaximum:
		return Verdict{}, []objective.Point{e.origin}
	case len(e.Weak) == 0 && slices.Contains(identified, true) && j.reproducible(p, e.Covariance, p.Rounding):
		return Verdict{Kind: Regular, Information: h, Covariance: e.Covariance}, nil
	}
	return conclude(v, p.Rounding), nil
}

// conclude sets the kind of a verdict from what it says of the reals, given the rounding bound.
func conclude(v Verdict, rounding float64) Verdict {
	switch {
	case slices.Contains(v.Unsettled, true), rounding > maxRounding:
	case floats.Norm(v.Direction, 1) > 0:
		v.Kind = Boundary
		return v
	case v.Ridges > 0:
		v.Kind = NotIdentified
		return v
	}
	if rounding > coarseRounding {
		return Verdict{Unsettled: v.Unsettled, Imprecision: rounding}
	}
	return Verdict{Unsettled: v.Unsettled}
}

// newExplorer divides the reals into identified and weak ones. It returns nil if it cannot.
func (j Judge) newExplorer(p objective.Point, h mat.Symmetric, identified []bool) *explorer {
	e := &explorer{Judge: j, origin: p, drop: dropAt(p)}
	leading, ok := e.confirmedTogether(h)
	if !ok {
		return nil
	}
	accept := func(i int, step []float64) bool { return identified[i] || e.confirms(step) }
	e.Partition = information.Factorize(j.Evaluator, p.X, h, leading, accept)
	if !j.OK() {
		return nil
	}
	e.stdErrs = e.Covariance.StdErrsOfReals(j.Evaluator, len(p.X))
	corrected, _ := e.correct(p, e.held(), true)
	if e.improves(corrected) {
		e.origin = corrected
	}
	return e
}

// decide is the table: the verdict from the two ends of a profile.
func decide(p profile) Kind {
	switch [2]end{min(p[0].end, p[1].end), max(p[0].end, p[1].end)} {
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

// tabulate returns what the table says of each weak real.
func (e *explorer) tabulate(profiles []profile) Verdict {
	v := blank(len(e.origin.X))
	v.Covariance = e.Covariance
	var enclosed []profile // those that fall on both sides
	for k, p := range profiles {
		switch kind := decide(p); {
		case kind == Boundary:
			e.addBoundary(&v, p)
		case kind != NotIdentified:
			v.Unsettled[e.Weak[k]] = true
		case p[0].end == tail:
			enclosed = append(enclosed, p)
		default:
			addRidge(&v, p)
		}
	}
	if len(e.Weak) > 1 && e.followRay(&v, enclosed) {
		return v
	}
	for _, p := range enclosed {
		addRidge(&v, p)
		// A fall by a large drop says nothing of the curvature at the top.
		v.Unsettled[p[0].route.lead] = e.origin.Rounding > coarseRounding
	}
	return v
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

// curvatureOver returns the mean curvature from the origin to a multiple of a step.
func (e *explorer) curvatureOver(length float64, step []float64) float64 {
	return floats.Dot(e.gradientChange(e.origin, length, step), step)
}

// improveOthers goes on from the better point with the weak reals from place k
// on, so that many reals in flat tails leave them in one round.
func (e *explorer) improveOthers(k int) []objective.Point {
	way := e.better
	for ; k < len(e.Weak) && e.OK(); k++ {
		e.origin, e.better = way[len(way)-1], nil
		e.follow(e.alone(k, 1))
		e.follow(e.alone(k, -1))
		way = append(way, e.better...)
	}
	return way
}

// followRay follows the ray on which all weak reals grow in proportion, but for those on ridges, and reports whether the
// enclosed ones run off along it. Under separation no coefficient can grow alone, yet the likelihood is level along that ray.
func (e *explorer) followRay(v *Verdict, enclosed []profile) bool {
	e.follow(e.ray(e.held(), -1)) // it may meet a better point
	if enclosed == nil {
		return false
	}
	moving := e.held()
	for i, undetermined := range v.Undetermined {
		moving[i] = moving[i] && !undetermined
	}
	ray := profile{e.follow(e.ray(moving, 1)), e.follow(e.ray(moving, -1))}
	if e.better != nil || decide(ray) != Boundary || ray[0].end == tail {
		return false
	}
	// A real that the ray can do without is not determined, as the intercept of a centred covariate is not.
	far := ray[0].last().X
	for _, p := range enclosed {
		i := p[0].route.lead
		v.Witnesses.OnRidges = slices.Concat(v.Witnesses.OnRidges, p[0].witnesses, p[1].witnesses)
		without := e.At(vector.Added(far, -far[i], p[0].route.tangent))
		if without.Value < e.origin.Value+e.drop && without.Rounding < e.drop {
			w := e.witness(without.X, without.Value-e.origin.Value)
			far, w.Far, v.Undetermined[i] = without.X, true, true
			v.Witnesses.OnRidges = append(v.Witnesses.OnRidges, w)
		}
	}
	e.addBoundary(v, ray)
	for i, moves := range moving {
		if v.Undetermined[i] {
			v.Direction[i] = 0
		} else if moves {
			v.Direction[i] = math.Copysign(1, e.origin.X[i])
		}
	}
	return true
}

// approach returns that of a boundary, from the two sides of its profile.
func (e *explorer) approach(outward, inward side) Approach {
	lead, middle := inward.route.lead, inward.middle
	if e.Kinds()[lead] != objective.Scale { // a real that grows like a power is halfway at the geometric mean
		geometric := e.onProfile(inward.route, logChart(objective.Location, e.origin.X[lead]), inward.last().X)
		if geometric.X[lead] != e.origin.X[lead] && geometric.Value < e.origin.Value+halfway*e.drop {
			middle = geometric
		}
	}
	a := Approach{inward.last(), e.witness(middle.X, middle.Value-e.origin.Value), outward.last()}
	// What has settled by the halfway point has a limit inside its set, unless it has come a whole standard error to get there.
	a.Inward.Slack = max(a.Inward.Slack, 1)
	return a
}

// addBoundary records that the likelihood is level on one side of a profile and falls on the other.
func (e *explorer) addBoundary(v *Verdict, p profile) {
	a, lead := e.approach(p.sides()), p[0].route.lead
	for i, x := range e.origin.X {
		runsAlong := v.Direction[i] == 0 && (e.carried(a.Inward, i) || e.carried(a.Halfway, i))
		if i == lead || runsAlong {
			v.Direction[i] = math.Copysign(1, x-a.Inward.X[i])
		}
	}
	v.Witnesses.Approaches = append(v.Witnesses.Approaches, a)
}

// addRidge records that the data do not determine a weak real.
func addRidge(v *Verdict, p profile) {
	v.Undetermined[p[0].route.lead] = true
	v.Ridges++
	v.Witnesses.OnRidges = slices.Concat(v.Witnesses.OnRidges, p[0].witnesses, p[1].witnesses)
}
