package infer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/paramcook/paramcook/internal/display/digits"
	"github.com/paramcook/paramcook/internal/layout"
)

// String returns a summary: the log-likelihood, why the search stopped, and the
// estimates with standard errors and 95% intervals. It leaves out entries that
// are constant, and those that repeat another in a symmetric matrix.
func (f *Fit) String() string {
	if f == nil || f.likelihood == nil {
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
	if f.err == nil && len(f.end.X) > 0 {
		fmt.Fprintf(&b, "Converged in %s.\n", plural(f.end.Iterations, "iteration"))
	}
	for _, warning := range f.warnings {
		fmt.Fprintf(&b, "Warning: %s.\n", warning)
	}
	if f.covariance.label != "" {
		fmt.Fprintf(&b, "Standard errors: %s.\n", f.covariance.label)
	}
	b.WriteString("\n")
	var rows [][]string
	for _, leaf := range f.likelihood.leaves {
		for i, e := range estimates[:leaf.Len()] {
			switch start, _ := leaf.Reals(i); {
			case !informative(leaf, i):
			case !f.free.has(start):
				rows = append(rows, []string{e.Name, formatGiven(e.Value), "fixed", "", ""})
			case math.IsNaN(e.StdErr):
				rows = append(rows, []string{e.Name, digits.Plain(e.Value), "none", "", ""})
			default:
				rows = append(rows, append([]string{e.Name}, formatEstimate(e)...))
			}
		}
		estimates = estimates[leaf.Len():]
	}
	b.WriteString(formatTable([]string{"", "Estimate", "Std. error", "2.5%", "97.5%"}, rows))
	return b.String()
}

// heading says what was fitted to what, and how well.
func (f *Fit) heading() string {
	l, title := f.likelihood, "Log-likelihood"
	text := "Maximum-likelihood fit of " + plural(len(f.end.X), "free parameter")
	if l.rows > 0 {
		text += " to " + plural(l.rows, "row")
	}
	if name := l.weights.Frequency; name != "" {
		text += fmt.Sprintf("\nFrequency weights: %q, summing to %s", name, formatGiven(l.observations()))
	}
	if name := l.weights.Sampling; name != "" {
		text += fmt.Sprintf("\nSampling weights: %q", name)
		title = "Pseudo-log-likelihood"
	}
	return text + "\n" + title + ": " + formatLogLik(f.LogLik()) + "\n"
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
	values, _ := layout.Flatten(f.params)
	var rows [][]string
	for k, leaf := range f.likelihood.leaves {
		for i, v := range values[k].Floats() {
			switch start, _ := leaf.Reals(i); {
			case !informative(leaf, i):
			case !f.free.has(start):
				rows = append(rows, []string{leaf.Name(i), formatGiven(v), "fixed"})
			default:
				rows = append(rows, []string{leaf.Name(i), digits.Plain(v), ""})
			}
		}
	}
	return formatTable([]string{"", "Best point", ""}, rows)
}

// informative reports whether an entry is neither constant nor below the
// diagonal of a symmetric matrix.
func informative(leaf layout.Leaf, entry int) bool {
	if leaf.Symmetric {
		if n := leaf.Shape[len(leaf.Shape)-1]; entry/n%n > entry%n {
			return false
		}
	}
	return !leaf.Constant(entry)
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
