package infer

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/problem"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/display/digits"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
)

// Test is the result of a test of a hypothesis. With an error, its Statistic and PValue are NaN.
type Test struct {
	Statistic float64 // χ² in large samples, if the hypothesis holds
	DF        int     // its degrees of freedom
	PValue    float64 // its upper tail, accurate down to 1e-300
}

func noTest() Test { return Test{Statistic: math.NaN(), PValue: math.NaN()} }

func chiSquared(statistic float64, df int) Test {
	return Test{Statistic: statistic, DF: df, PValue: distuv.ChiSquared{K: float64(df)}.Survival(statistic)}
}

// String returns a line such as "χ² = 7.815, df = 3, p = 0.05".
func (t Test) String() string {
	p := fmt.Sprintf("= %.3g", t.PValue)
	if t.PValue < 1e-300 {
		p = "< 1e-300"
	}
	shown := min(max(4, digits.Exponent(t.Statistic)+1), 9)
	return fmt.Sprintf("χ² = %.*g, df = %d, p %s", shown, t.Statistic, t.DF, p)
}

// LikelihoodRatioTest tests a restricted model against that of f, of which it
// must be a special case; Options.Fixed makes one. The statistic is twice the
// difference of the log-likelihoods, so both must keep the same constants. The
// degrees of freedom are the difference in free parameters, less any that the
// data do not identify.
//
// If Options.Fixed puts one parameter of the restricted fit at the edge of its set, as
// a variance of 0 is, the p-value is that of an equal mixture of χ² with DF and DF − 1
// degrees of freedom (Self and Liang, 1987): for one restriction, half the usual one, or 1
// if the statistic is 0. For several edges, or one that a model of its own implies, the
// p-value is that of χ², and too large. If the restriction leaves a parameter without
// effect, as dropping a mixture's component does, the p-value is not valid.
//
// It refuses fits that did not converge, have no maximum, or have sampling
// weights; fits to different numbers of rows, or whose columns of one name and
// shape differ; fits with different quadratures, or by REML with different numbers of coefficients; and a
// restricted fit that is no smaller, or more likely. It cannot otherwise tell whether the models are nested.
func (f *Fit) LikelihoodRatioTest(restricted *Fit) (Test, error) {
	if restricted == nil {
		return noTest(), errors.New("infer: the restricted fit is nil")
	}
	full, err := f.dimension()
	if err != nil {
		return noTest(), err
	}
	fewer, err := restricted.dimension()
	if err != nil {
		return noTest(), fmt.Errorf("%w (in the restricted fit)", err)
	}
	if err := checkComparable(f.fit, restricted.fit); err != nil {
		return noTest(), err
	}
	if fewer >= full {
		return noTest(), fmt.Errorf("infer: the restricted fit has %s, want fewer than the full fit's %d",
			printing.Plural(fewer, "identified free parameter"), full)
	}
	if err := problem.SameData(f.context(), f.fit.Problem, restricted.fit.Problem); err != nil {
		return noTest(), err
	}
	gain := f.LogLik() - restricted.LogLik()
	tie := verdict.LeastDrop + f.fit.Rounding + restricted.fit.Rounding
	if gain < -tie {
		return noTest(), fmt.Errorf("infer: the restricted fit's log-likelihood is higher by %.3g: "+
			"the models are not nested, or the full fit is at a local maximum", -gain)
	}
	test := chiSquared(2*max(gain, 0), full-fewer)
	if restricted.fit.EdgesFreeIn(f.fit) == 1 {
		var oneFewer float64 // the tail of χ² with one degree of freedom less
		if test.DF > 1 {
			oneFewer = chiSquared(test.Statistic, test.DF-1).PValue
		} else if gain < tie {
			return Test{DF: 1, PValue: 1}, nil
		}
		test.PValue = (test.PValue + oneFewer) / 2
	}
	return test, nil
}

// checkComparable returns an error if the likelihoods of two fits are integrals of different kinds.
func checkComparable(full, restricted *estimate.Fit) error {
	for _, leaf := range full.Model.Leaves {
		differs := func(twin layout.Leaf) bool { return twin.Path == leaf.Path && twin.Latent != leaf.Latent }
		if slices.ContainsFunc(restricted.Model.Leaves, differs) {
			name := numbers.Printable(layout.Leaf{Path: leaf.Path}.Name(0))
			return fmt.Errorf("infer: %s is latent in one fit and a parameter in the other, so their likelihoods cannot be compared", name)
		}
	}
	switch a, b := full.Facts, restricted.Facts; {
	case a.FlatReals != b.FlatReals:
		return fmt.Errorf("infer: the fits integrate out %d and %d coefficients that have no density, as REML does, so the ratio of "+
			"their likelihoods depends on the units of the columns; test coefficients by fits in which they are not latent",
			a.FlatReals, b.FlatReals)
	case a.Nodes > 0 && b.Nodes > 0 && a.Nodes != b.Nodes:
		return fmt.Errorf("infer: the full fit is by %s and the restricted fit by %s, whose error would count as evidence; "+
			"give both the same Options.Quadrature", approximation(a.Nodes), approximation(b.Nodes))
	}
	return nil
}

// dimension returns the number of parameters that a likelihood-ratio test counts.
func (f *Fit) dimension() (int, error) {
	if err := f.needLikelihood("a likelihood-ratio test"); err != nil {
		return 0, err
	}
	if f.fit.Ridges > 0 && f.fit.Kind == verdict.Boundary {
		return 0, fmt.Errorf("%w; the degrees of freedom of a likelihood-ratio test are then unknown", f.err)
	}
	return len(f.fit.X) - f.fit.Ridges, nil
}
