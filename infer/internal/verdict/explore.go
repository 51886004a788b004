package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/path"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
)

// explorer follows the profiles of the weak reals from one point.
type explorer struct {
	Judge
	information.Partition
	origin  objective.Point
	drop    float64           // the least fall of the likelihood that counts
	stdErrs []float64         // of the identified reals, and 0 for the weak ones
	better  []objective.Point // the way to a better point, if one was met
}

// end is how the likelihood behaves on one side of the origin.
type end int

const (
	level     end = iota // it stays at its maximum as far as float64 goes
	blocked              // it stays there until it cannot be computed
	turned               // it stays there, on a path that another real has come to lead
	tail                 // it falls much faster than a quadratic, as when a tail is left
	quadratic            // it falls as the information predicts
	kink                 // it falls otherwise, as from a kink or a slope, or could not be followed
)

// side is the result of following a profile one way.
type side struct {
	end       end
	route     route           // on which it set out
	witnesses []Witness       // in order along the path; for a profile that falls, the first is where it has fallen
	middle    objective.Point // halfway to that witness
}

// last returns the farthest witness.
func (s side) last() Witness { return s.witnesses[len(s.witnesses)-1] }

const (
	// halfway is the most of its fall that the likelihood has made halfway out of a tail, or a maximum
	// with no curvature. That is 1/2 at a kink, 1/4 for a quadratic, and at most 1/√dropOverRounding in a tail.
	halfway = 1.0 / 8
	// slackFactor allows an estimable quantity to be correlated 0.995 with a weak real.
	slackFactor = 10
	// maxSlack keeps the part of that allowance that is for rounding error below a standard error.
	maxSlack = 0.5
	// maxTurns limits how often a path changes the real that leads it.
	maxTurns = 2
	// correctorSteps limits the search for the identified reals at one point of a path.
	// It is enough to follow one of them down a tail, at a factor of e for each step.
	correctorSteps = 60
)

// follow follows a route from the origin. A ridge can reach the edge of another real's
// set, or turn back; the path then goes on with that real in the lead.
func (e *explorer) follow(r route) side {
	s := side{route: r}
	p := e.trace(r, e.origin)
	switch {
	case e.better != nil:
		return s
	case p.End != path.Crossed:
		s.end, s.witnesses = uncrossed(p), e.ridgeWitnesses(p)
		return s
	}
	s.witnesses = []Witness{e.witness(p.Outer.X, p.Outer.Rise)}
	s.middle = e.onProfile(r, e.natural(r.lead), p.Outer.X)
	move := p.Outer.X[r.lead] - e.origin.X[r.lead]
	switch {
	case e.improves(s.middle): // a long stride has passed over the part of a tail that rounding does not yet blur
		e.better = []objective.Point{s.middle}
	case s.middle.Value-e.origin.Value < halfway*p.Outer.Rise:
		s.end = tail
		if beyond := e.turn(r, p); beyond != nil {
			s.end, s.witnesses = turned, append(s.witnesses, beyond...)
		}
	case math.Abs(r.curvature*move*move/2/p.Outer.Rise-1) < agreement:
		s.end = quadratic
	default:
		s.end = kink
	}
	return s
}

// onProfile returns the point of the profile at which the lead is halfway, in a chart, from the origin to x.
func (e *explorer) onProfile(r route, c chart, x []float64) objective.Point {
	guess := e.predict(r, c.line(e.origin.X[r.lead], x[r.lead], 0.5), x, e.origin.X)
	p, _ := e.correct(guess, r.held, r.tangent != nil)
	return p
}

// turn goes on from a path that has fallen, with the real in the lead that sped up most
// towards that end. It returns the witnesses of a ridge if the likelihood then stays level.
func (e *explorer) turn(r route, p path.Path) []Witness {
	for turns := range maxTurns {
		crossing := e.witness(p.Outer.X, p.Outer.Rise)
		next := e.fastest(p, crossing, r.held)
		if next < 0 || turns > 0 && len(p.Points) == 1 {
			return nil
		}
		held := slices.Clone(r.held)
		held[r.lead], held[next] = false, true
		from := e.At(p.Last().X)
		onward := cmp.Or(crossing.X[next]-from.X[next], crossing.X[next]-e.origin.X[next])
		r = e.coordinate(from.X, next, math.Copysign(1, onward), held)
		p = e.trace(r, from)
		if p.End == path.Crossed {
			continue
		}
		gotAway := len(p.Points) > 1 && (p.End != path.Lost || p.Position > firstStride)
		if e.better == nil && gotAway && !slopes(p) {
			return e.ridgeWitnesses(p)
		}
		break
	}
	return nil
}

// ridgeWitnesses returns the first step and the end of a path that has stayed level.
func (e *explorer) ridgeWitnesses(p path.Path) []Witness {
	first := p.Points[min(1, len(p.Points)-1)]
	far := e.witness(p.Last().X, p.Last().Rise)
	far.Far = true
	return []Witness{e.witness(first.X, first.Rise), far}
}

// improves reports whether p is surely better than the origin, or as good with much less rounding error.
func (e *explorer) improves(p objective.Point) bool {
	return p.Worst() < e.origin.Worst()-max(LeastGain, e.origin.Rounding/2)
}

// uncrossed returns the end of a path that has stayed below the level.
func uncrossed(p path.Path) end {
	switch {
	case p.End == path.Lost, slopes(p):
		return kink
	case p.End == path.LeftDomain && p.Position < firstStride:
		return blocked
	}
	return level
}

// slopes reports whether the likelihood surely falls along a path by more than anyone would call level.
// It can do so within the drop where rounding error makes that large.
func slopes(p path.Path) bool {
	return slices.ContainsFunc(p.Points, func(q path.Point) bool { return q.Rise-q.Rounding > maxRounding })
}

// fastest returns the following real that has sped up most towards the crossing of p, or −1 if none was carried along.
func (e *explorer) fastest(p path.Path, crossing Witness, held []bool) int {
	fastest, most := -1, 0.0
	for i, x := range crossing.X {
		last := p.Last().X[i]
		speed := math.Abs(x-last) / (math.Abs(last-e.origin.X[i]) + crossing.Slack*e.stdErrs[i])
		follows := !held[i] && (e.stdErrs[i] == 0 || e.carried(crossing, i))
		if follows && speed > most {
			fastest, most = i, speed
		}
	}
	return fastest
}

// carried reports whether real i is identified, and yet far from its estimate at w.
func (e *explorer) carried(w Witness, i int) bool {
	return e.stdErrs[i] > 0 && math.Abs(w.X[i]-e.origin.X[i]) > w.Slack*e.stdErrs[i]+visible*vector.Eps*math.Abs(w.X[i])
}

// witness returns x, at which the likelihood has fallen by rise, as a witness.
func (e *explorer) witness(x []float64, rise float64) Witness {
	allowance := func(fall float64) float64 { return slackFactor * math.Sqrt(2*fall) }
	rounding := e.origin.Rounding + LeastGain
	surely := max(math.Abs(rise)-rounding, 0)
	return Witness{X: x, Slack: max(allowance(surely), min(allowance(math.Abs(rise)+rounding), maxSlack))}
}

// held marks the weak reals.
func (e *explorer) held() []bool {
	held := make([]bool, len(e.origin.X))
	for _, i := range e.Weak {
		held[i] = true
	}
	return held
}

// trace follows a route from a point until the likelihood has dropped. It does nothing once a better point has been met.
func (e *explorer) trace(r route, from objective.Point) path.Path {
	if e.better != nil {
		return path.Path{End: path.Improved}
	}
	point := func(position float64, p objective.Point, minimal bool) path.Point {
		rise := p.Value - e.origin.Value
		if !p.Finite() {
			rise = math.NaN()
		}
		return path.Point{X: p.X, Position: position, Rise: rise, Rounding: p.Rounding, Slope: math.NaN(), Minimal: minimal}
	}
	follower := path.Follower{
		Level: 2 * e.drop, Tolerance: 0.5, Gain: LeastGain, Step: firstStride, MaxStep: 2 * firstStride, Limit: r.length,
		Solve: func(position float64, last, before path.Point) path.Point {
			p := e.predict(r, r.at(position), last.X, before.X)
			rise := p.Value - e.origin.Value
			if !p.Finite() || rise < min(e.drop, maxRounding) && rise > -LeastGain {
				return point(position, p, false) // it proves the profile level as it is
			}
			p, minimal := e.correct(p, r.held, r.tangent != nil)
			return point(position, p, minimal)
		},
	}
	traced := follower.Follow(point(0, from, false))
	if traced.End == path.Improved {
		for _, q := range traced.Points[1:] {
			e.better = append(e.better, objective.Point{X: q.X, Value: e.origin.Value + q.Rise, Rounding: q.Rounding})
		}
	}
	return traced
}

// correct minimises over the reals that are not held, and reports whether it reached their
// minimum. If those are the identified ones, it first tries Newton's steps with the origin's
// covariance. That is trusted only within a standard error of the origin, where it was confirmed.
func (e *explorer) correct(p objective.Point, held []bool, identified bool) (_ objective.Point, minimal bool) {
	if identified {
		p = e.newton(p, e.Covariance)
		left, near := e.Covariance.Distance(p.Gradient), true
		for i := range p.X {
			near = near && !e.carried(Witness{X: p.X, Slack: 1}, i)
		}
		if left*left < max(LeastGain, p.Rounding, (p.Value-e.origin.Value)/dropOverRounding) && near {
			return p, true
		}
	}
	return e.minimizeOthers(p, held)
}

// minimizeOthers searches from p over the reals that are not held, and reports whether it could go no farther.
func (j Judge) minimizeOthers(p objective.Point, held []bool) (_ objective.Point, minimal bool) {
	free := objective.Hold(p.X, held)
	if len(free.Index) == 0 {
		return p, true
	}
	settings := optim.Settings{MaxIterations: correctorSteps, Tolerance: math.Sqrt(LeastGain) / margin}
	end := j.With(objective.Pessimistic(j.F)).Restrict(free).Minimize(free.Pick(p.X), settings)
	return j.At(free.Point(end.X)), end.Status != optim.IterationLimit && end.Status != optim.Failed
}
