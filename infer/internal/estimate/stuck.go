package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/problem"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// stillMoving is the least part of the largest gain in the last iteration for which a parameter is named.
const stillMoving = 1e-4

// notConverged says why the search ended, and which parameters it was still improving.
func (f *Fit) notConverged() *Finding {
	if !f.Finite() || f.Previous == nil { // it was interrupted
		return new(Finding)
	}
	marked := f.Unsettled
	if !slices.Contains(marked, true) {
		// The slope times the last move is a gain of log-likelihood, whatever the units.
		gains := floats.MulTo(make([]float64, len(f.X)), f.Gradient, vector.Added(f.X, -1, f.Previous))
		marked = make([]bool, len(gains))
		for k, gain := range gains {
			marked[k] = !(math.Abs(gain) < stillMoving*floats.Norm(gains, math.Inf(1))) || f.Imprecision > 0
		}
	}
	found := &Finding{Concerns: f.blocksWith(marked)}
	switch names := listNames(found.Concerns); {
	case f.OutOfIterations:
		found.Text = "the search reached the iteration limit after " + printing.Plural(f.Iterations, "iteration") + ", still moving " + names
	case f.Imprecision > 0:
		found.Text = fmt.Sprintf("rounding error of up to %.2g in the log-likelihood hides its maximum over %s; ", f.Imprecision, names) +
			"look for large terms that cancel"
	default:
		found.Text = "the search is stuck in " + names +
			", where the log-likelihood may have a kink, an edge of its domain, or too much rounding error"
	}
	return found
}

// uphill is the relative moves by which to look beyond a search that is stuck.
var uphill = []float64{1e-9, 1e-6, 1e-3}

// explainEdge adds to the finding the operation that is not finite a little uphill, if there is one.
func (f *Fit) explainEdge(o problem.Objective) {
	e := o.Searcher()
	for _, part := range uphill {
		x := slices.Clone(f.X)
		for k, slope := range f.Gradient {
			x[k] -= math.Copysign(part*x[k], slope)
		}
		if !(math.Abs(e.At(x).Value) < objective.Unknown) && e.OK() {
			f.Finding.Text += "; just beyond, it is not finite"
			why := o.Explain(x)
			if why.Integral != "" || why.Text != "" {
				f.Finding.Text += " (" + cmp.Or(why.Integral, why.Text) + ")"
			}
			return
		}
	}
}
