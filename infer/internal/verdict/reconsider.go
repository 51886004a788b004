package verdict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// The table takes the weak reals one at a time, with the others held where the search ended.
// Beside a boundary that place is arbitrary, so what may depend on it is judged again from elsewhere in the tail.

// findHiddenRidges follows again each profile that seems to have a boundary and carries other reals along, with the
// reals that run off alone far out in their tails. It may be a ridge, which falls only by dragging those back.
func (e *explorer) findHiddenRidges(profiles []profile) {
	x := slices.Clone(e.origin.X)
	var suspects []int
	for k, p := range profiles {
		if decide(p) != Boundary {
			continue
		}
		outward, inward := p.sides()
		if e.alongAxis(Witness{X: inward.last().X, Slack: 1}, e.held()) {
			x[e.Weak[k]] = outward.last().X[e.Weak[k]]
		} else {
			suspects = append(suspects, k)
		}
	}
	if suspects == nil || slices.Equal(x, e.origin.X) {
		return
	}
	far := *e
	far.origin = e.At(x)
	for _, k := range suspects {
		if far.origin.Worst() < e.origin.Value+e.drop && far.better == nil {
			again := profile{far.follow(far.alone(k, 1)), far.follow(far.alone(k, -1))}
			if far.better == nil && decide(again) == NotIdentified && again[0].end != tail {
				profiles[k] = again
			}
		}
	}
}

// together returns the origin moved to one point of every approach at once.
func (e *explorer) together(approaches []Approach, point func(Approach) Witness) []float64 {
	x := slices.Clone(e.origin.X)
	for _, a := range approaches {
		floats.Add(x, vector.Added(point(a).X, -1, e.origin.X))
	}
	return x
}

// reconsider judges again the weak reals that the table has left in doubt, with the other weak ones held. Those at a boundary
// are held halfway out of their tails, or else where the likelihood begins to fall. Deep in a tail, rounding
// error can block the path of another real, or look like a kink in it.
func (e *explorer) reconsider(v *Verdict, profiles []profile) {
	held, doubtful := e.held(), 0
	for k, i := range e.Weak {
		blockedRidge := v.Undetermined[i] && (profiles[k][0].end == blocked || profiles[k][1].end == blocked)
		if v.Unsettled[i] || blockedRidge && v.Witnesses.Approaches != nil {
			held[i] = false
			doubtful++
		}
	}
	if doubtful == 0 || doubtful == len(e.Weak) {
		return
	}
	e.lengthenApproaches(v.Witnesses.Approaches, profiles, held)
	halfway := e.together(v.Witnesses.Approaches, func(a Approach) Witness { return a.Halfway })
	inward := e.together(v.Witnesses.Approaches, func(a Approach) Witness { return a.Inward })
	var shallower []objective.Point
	for _, x := range slices.CompactFunc([][]float64{halfway, inward}, slices.Equal) {
		p, _ := e.minimizeOthers(e.At(x), held)
		shallower = append(shallower, p)
	}
	settles := func(p objective.Point) bool { return e.better == nil && p.Finite() && e.settleAt(v, p, held) }
	if !slices.ContainsFunc(shallower, settles) || len(shallower) == 1 {
		return
	}
	// A standard error that shrinks all the way to the boundary holds nowhere.
	deeper, shallowest := e.Hessian(shallower[0].X), e.Hessian(shallower[1].X)
	for i, stdErr := range e.stdErrs {
		v.Withheld[i] = v.Withheld[i] || stdErr > 0 && deeper.At(i, i) > collapse*shallowest.At(i, i)
	}
}

// lengthenApproaches follows each boundary inwards again with fewer reals held. Its tail may then prove much longer.
func (e *explorer) lengthenApproaches(approaches []Approach, profiles []profile, held []bool) {
	boundaries := slices.DeleteFunc(slices.Clone(profiles), func(p profile) bool { return decide(p) != Boundary })
	for k, p := range boundaries {
		outward, _ := p.sides()
		lead := outward.route.lead
		inwards := math.Copysign(1, approaches[k].Inward.X[lead]-e.origin.X[lead])
		again := e.follow(e.coordinate(e.origin.X, lead, inwards, held))
		if again.end == tail && e.better == nil {
			approaches[k] = e.approach(outward, again)
		}
	}
}

// settleAt judges the reals that are not held from a shallower point, and reports whether that has given them a verdict.
func (e *explorer) settleAt(v *Verdict, shallow objective.Point, held []bool) bool {
	free := objective.Hold(shallow.X, held)
	_, rest, better := e.judgeOthers(free)
	if better != nil {
		shallow = e.At(free.Point(better[len(better)-1].X))
	}
	if e.improves(shallow) {
		e.better = []objective.Point{shallow}
	} else if rest.HasMaximum() {
		e.merge(v, rest.Embed(free), free, e.witness(shallow.X, shallow.Value-e.origin.Value))
	}
	return rest.HasMaximum()
}

// judgeOthers judges the free reals where the others are held. The points that it returns are over the free reals.
func (j Judge) judgeOthers(free objective.Free) (maximum objective.Point, v Verdict, better []objective.Point) {
	rest := j.Restrict(free)
	p := rest.At(free.Values())
	h := rest.Hessian(p.X)
	maximum, v, ok := rest.Regular(p, h)
	if ok {
		return maximum, v, nil
	}
	v, better = rest.degenerate(p, h, make([]bool, len(p.X)))
	return p, v, better
}

// merge replaces what v says of the free reals by the verdict on them at a shallower point. An identified real that
// has moved between that point and the origin runs off with the boundary, as the location of a skew normal does.
func (e *explorer) merge(v *Verdict, rest Verdict, free objective.Free, shallow Witness) {
	v.Covariance, e.stdErrs = rest.Covariance, rest.Covariance.StdErrsOfReals(e.Evaluator, free.Size())
	v.Ridges += rest.Ridges
	for _, i := range free.Index {
		if v.Undetermined[i] {
			v.Ridges--
		}
		v.Unsettled[i], v.Undetermined[i], v.Direction[i] = false, rest.Undetermined[i], rest.Direction[i]
		if rest.Ridges == 0 && e.carried(shallow, i) {
			v.Direction[i], v.Withheld[i] = math.Copysign(1, e.origin.X[i]-shallow.X[i]), true
		}
	}
	v.Witnesses.Approaches = append(v.Witnesses.Approaches, rest.Witnesses.Approaches...)
	v.Witnesses.OnRidges = append(v.Witnesses.OnRidges, rest.Witnesses.OnRidges...)
}
