package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// cause is why a quantity has no standard error. A later one overrides an earlier.
type cause int

const (
	none         cause = iota
	undetermined       // it changes along a ridge
	dependent          // it depends on reals that are withheld
	atBoundary         // it moves as a boundary is approached
)

// change is how a quantity differs between points at which the likelihood is as high.
type change struct {
	cause
	// At a boundary, these are its values at the three points of the approach on which it moves most.
	inward, halfway, outward float64
}

// lastDigits is the relative change of a quantity that may be its own rounding error.
const lastDigits = 8 * vector.Eps

// changes finds the quantities that the witnesses show not to be determined, given their values and standard errors at the estimate.
func (u uncertainty) changes(quantities *program.Program, values, stdErrs []float64) (_ []change, err error) {
	// at returns the quantities at a witness, and marks those that are not the same there.
	at := func(w verdict.Witness, differs []bool) (there []float64) {
		if err == nil {
			there, err = quantities.Eval(u.free.Exact(w.X))
		}
		for i, v := range there {
			if math.IsNaN(v) { // from 0·∞ far along a ridge, which says nothing
				there[i] = values[i]
				continue
			}
			allowed := w.Slack*stdErrs[i] + lastDigits*min(math.Abs(v), math.Abs(values[i]))
			differs[i] = differs[i] || math.Abs(v-values[i]) > allowed || !vector.Finite(stdErrs[i]) && v != values[i]
		}
		return there
	}
	onRidge, moved := make([]bool, len(values)), make([]bool, len(values))
	for _, w := range u.witnesses.OnRidges {
		at(w, onRidge)
	}
	if slices.Contains(u.withheld, true) {
		at(verdict.Witness{X: u.withWithheldMoved()}, moved)
	}
	changes := make([]change, len(values))
	for i := range changes {
		if moved[i] {
			changes[i].cause = dependent
		} else if onRidge[i] {
			changes[i].cause = undetermined
		}
	}
	for _, a := range u.witnesses.Approaches {
		clear(moved)
		inward, halfway, outward := at(a.Inward, moved), at(a.Halfway, moved), at(a.Outward, moved)
		for i := 0; i < len(changes) && err == nil; i++ {
			c := changes[i]
			farther := c.cause != atBoundary || math.Abs(outward[i]-inward[i]) > math.Abs(c.outward-c.inward)
			if moved[i] && farther {
				changes[i] = change{atBoundary, inward[i], halfway[i], outward[i]}
			}
		}
	}
	return changes, err
}

// withWithheldMoved returns the estimate with random values for the withheld reals. That shows what
// depends on them, where a derivative would not: deep in a tail it rounds to 0.
func (u uncertainty) withWithheldMoved() []float64 {
	x := vector.RandomSigns(len(u.x), rand.New(rand.NewPCG(1, 1)))
	for k, withheld := range u.withheld {
		if !withheld {
			x[k] = u.x[k]
		}
	}
	return x
}

// sameSpread is the least relative change of a conditional standard deviation that is not put down to rounding.
const sameSpread = 0.01

// markUndeterminedSpreads marks the quantities whose spread, given the free reals, changes along a ridge. The value of a
// latent variable can stay the same there, while its standard error is just whatever variance the search stopped at.
func (q *Quantities) markUndeterminedSpreads(ctx context.Context) error {
	if len(q.conditional) < 2 {
		return nil
	}
	here, err := q.conditional[0].StdErrs(ctx, q.Jacobian)
	for k, w := range q.witnesses.OnRidges {
		if err != nil || q.conditional[1+k] == nil {
			continue
		}
		var there []float64
		there, err = q.conditional[1+k].StdErrs(ctx, q.Jacobian)
		for i, spread := range there {
			if math.Abs(spread-here[i]) > max(sameSpread, w.Slack)*q.observed[i] {
				q.changes[i].cause = max(q.changes[i].cause, undetermined)
			}
		}
	}
	return err
}
