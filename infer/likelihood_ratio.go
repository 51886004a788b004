package infer

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/infer/internal/likelihood"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/display/digits"
)

// Test is the result of a test of a hypothesis.
type Test struct {
	Statistic float64 // χ² in large samples, if the hypothesis holds
	DF        int     // its degrees of freedom
	PValue    float64 // its upper tail, accurate down to 1e-300
}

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
// shape differ; and a restricted fit that is no smaller, or more likely. It
// cannot otherwise tell whether the models are nested. Fits by REML are so only if their latent coefficients are the same.
func (f *Fit) LikelihoodRatioTest(restricted *Fit) (Test, error) {
	if restricted == nil {
		return Test{}, errors.New("infer: the restricted fit is nil")
	}
	full, err := f.dimension()
	if err != nil {
		return Test{}, err
	}
	fewer, err := restricted.dimension()
	if err != nil {
		return Test{}, fmt.Errorf("%w (in the restricted fit)", err)
	}
	if name := likelihood.LatentInOne(f.fit.Likelihood, restricted.fit.Likelihood); name != "" {
		return Test{}, fmt.Errorf("infer: %s is latent in one fit and a parameter in the other, so their likelihoods cannot be compared", name)
	}
	if fewer >= full {
		return Test{}, fmt.Errorf("infer: the restricted fit has %s, want fewer than the full fit's %d", printing.Plural(fewer, "identified free parameter"), full)
	}
	if err := likelihood.SameData(f.fit.Context(), f.fit.Likelihood, restricted.fit.Likelihood); err != nil {
		return Test{}, err
	}
	gain := f.LogLik() - restricted.LogLik()
	tie := verdict.LeastDrop + f.fit.Rounding + restricted.fit.Rounding
	if gain < -tie {
		return Test{}, fmt.Errorf("infer: the restricted fit's log-likelihood is higher by %.3g: the models are not nested, or the full fit is at a local maximum", -gain)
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
