package infer

import (
	"errors"
	"fmt"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/verdict"
)

// MLE wraps one of these errors when its search ends anywhere but at an
// interior, identified maximum. The best Fit so far comes with it.
var (
	// ErrNotConverged means that the search stopped before reaching a maximum.
	ErrNotConverged = errors.New("infer: the fit did not converge")
	// ErrBoundary means that the likelihood is highest at the edge of a
	// parameter's set, or at infinity.
	ErrBoundary = errors.New("infer: an estimate is at a boundary")
	// ErrNotIdentified means that the data do not determine some combination of the parameters.
	ErrNotIdentified = errors.New("infer: the parameters are not identified")
)

var errNilContext = errors.New("infer: the context is nil; context.Background() sets no limit")

// Failure is the error of a fit that ends anywhere but at an interior, identified maximum.
// errors.As finds it, also in the errors of that fit's methods, and errors.Is matches its Verdict.
// Whatever it says of a parameter has been confirmed by evaluating the likelihood along that path.
type Failure struct {
	// Verdict is ErrNotConverged, ErrBoundary or ErrNotIdentified.
	Verdict error
	// Unbounded says that, at a boundary, the likelihood grows without limit.
	Unbounded bool
	// Parameters lists those concerned: first any that run off, then any that the data do not determine.
	Parameters []Concern

	text  string
	cause error // what interrupted the search
}

// Concern is a parameter that a [Failure] is about.
type Concern struct {
	// Name is that of an entry, as in [Estimate]. Where only a whole vector or
	// matrix is at fault, as one that turns singular is, it names that.
	Name string
	// Direction is +1 or −1 if the likelihood is approaching its highest as the parameter rises or falls, and otherwise 0.
	Direction int
	// Limit is the value that it tends to, which may be infinite, or NaN if none is known.
	Limit float64
}

// Error returns the verdict and the parameters concerned, in words.
func (f *Failure) Error() string { return fmt.Sprintf("%v: %s", f.Verdict, f.text) }

// Unwrap returns the Verdict, and any error of the context or the data that ended the search.
func (f *Failure) Unwrap() []error {
	if f.cause == nil {
		return []error{f.Verdict}
	}
	return []error{f.Verdict, f.cause}
}

// verdicts has the error for each kind of verdict.
var verdicts = map[verdict.Kind]error{
	verdict.NotConverged: ErrNotConverged, verdict.NotIdentified: ErrNotIdentified,
	verdict.Boundary: ErrBoundary, verdict.Unbounded: ErrBoundary,
}

// newFit returns a fit with its error.
func newFit(fit *estimate.Fit) *Fit {
	if fit.Finding == nil && fit.Interruption == nil {
		return &Fit{fit: fit}
	}
	// A regular maximum has not converged either, while further starts are in doubt. But it has its standard errors.
	failure := &Failure{Verdict: ErrNotConverged, text: "the best point is a regular maximum", cause: fit.Interruption}
	if fit.Finding != nil {
		failure.Verdict, failure.Unbounded, failure.text = verdicts[fit.Kind], fit.Kind == verdict.Unbounded, fit.Finding.Text
		for _, c := range fit.Finding.Concerns {
			failure.Parameters = append(failure.Parameters, Concern(c))
		}
	}
	if fit.Interruption != nil && fit.Kind != verdict.NotConverged {
		failure.text += fmt.Sprintf("; further starts were cut short (%v)", fit.Interruption)
	}
	return &Fit{fit: fit, err: failure}
}
