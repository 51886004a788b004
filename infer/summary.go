package infer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/display/digits"
	"github.com/paramcook/paramcook/internal/layout"
)

// String returns a summary: the log-likelihood, why the search stopped, and the
// estimates with standard errors and 95% intervals. It leaves out entries that
// are constant, and those that repeat another in a symmetric matrix.
func (f *Fit) String() string {
	if !f.fitted() {
		return "no fit\n"
	}
	var b strings.Builder
	b.WriteString(f.heading())
	estimates, err := f.Estimates(0.95)
	if err != nil {
		fmt.Fprintf(&b, "No standard errors, because %s.\n\n", inWords(err))
		b.WriteString(f.pointTable())
		return b.String()
	}
	if f.err == nil && len(f.fit.X) > 0 {
		fmt.Fprintf(&b, "Converged in %s.\n", printing.Plural(f.fit.Iterations, "iteration"))
	}
	switch found := f.fit.Finding; {
	case found == nil:
	case f.fit.Kind == verdict.NotIdentified:
		fmt.Fprintf(&b, "Warning: %s.\n", found.Text)
	default:
		fmt.Fprintf(&b, "Warning: the estimate is at a boundary: %s.\n", found.Text)
		if found.Dependent != nil {
			fmt.Fprintf(&b, "Warning: that leaves no standard error for %s.\n", printing.List(found.Dependent))
		}
	}
	if f.fit.Robust != nil {
		fmt.Fprintf(&b, "Standard errors: %s.\n", f.fit.Robust.Label)
	}
	b.WriteString("\n")
	var rows [][]string
	for _, leaf := range f.fit.Likelihood.Leaves {
		for i, e := range estimates[:leaf.Len()] {
			switch start, _ := leaf.Reals(i); {
			case !estimate.Informative(leaf, i):
			case !f.fit.Free.Has(start):
				rows = append(rows, []string{e.Name, printing.Given(e.Value), "fixed", "", ""})
			case math.IsNaN(e.StdErr):
				rows = append(rows, []string{e.Name, digits.Plain(e.Value), "none", "", ""})
			default:
				rows = append(rows, append([]string{e.Name}, printing.Estimate(e.Value, e.StdErr, e.Lower, e.Upper)...))
			}
		}
		estimates = estimates[leaf.Len():]
	}
	b.WriteString(printing.Table([]string{"", "Estimate", "Std. error", "2.5%", "97.5%"}, rows))
	return b.String()
}

// heading says what was fitted to what, and how well.
func (f *Fit) heading() string {
	l, title := f.fit.Likelihood, "Log-likelihood"
	text := "Maximum-likelihood fit of " + printing.Plural(len(f.fit.X), "free parameter")
	if l.RowCount > 0 {
		text += " to " + printing.Plural(l.RowCount, "row")
	}
	if name := l.Weights.Frequency; name != "" {
		text += fmt.Sprintf("\nFrequency weights: %q, summing to %s", name, printing.Given(l.Observations()))
	}
	if name := l.Weights.Sampling; name != "" {
		text += fmt.Sprintf("\nSampling weights: %q", name)
		title = "Pseudo-log-likelihood"
	}
	return text + "\n" + title + ": " + printing.LogLik(f.LogLik()) + "\n"
}

// inWords turns an error into a clause.
func inWords(err error) string {
	switch {
	case errors.Is(err, context.Canceled):
		err = fmt.Errorf("%w: the search was interrupted (%w)", ErrNotConverged, context.Canceled)
	case errors.Is(err, context.DeadlineExceeded):
		err = fmt.Errorf("%w: the search ran out of time (%w)", ErrNotConverged, context.DeadlineExceeded)
	}
	return strings.TrimPrefix(err.Error(), "infer: ")
}

// pointTable lists the parameters where the search stopped.
func (f *Fit) pointTable() string {
	values, _ := layout.Flatten(f.fit.Params)
	var rows [][]string
	for k, leaf := range f.fit.Likelihood.Leaves {
		for i, v := range values[k].Floats() {
			switch start, _ := leaf.Reals(i); {
			case !estimate.Informative(leaf, i):
			case !f.fit.Free.Has(start):
				rows = append(rows, []string{leaf.Name(i), printing.Given(v), "fixed"})
			default:
				rows = append(rows, []string{leaf.Name(i), digits.Plain(v), ""})
			}
		}
	}
	return printing.Table([]string{"", "Best point", ""}, rows)
}
