package infer

import "errors"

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
