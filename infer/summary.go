package infer

import (
	"fmt"
	"math"
	"strconv"
	"strings"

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
	b.WriteString("Maximum-likelihood fit of " + plural(len(f.end.X), "free parameter"))
	if f.likelihood.rows > 0 {
		b.WriteString(" to " + plural(f.likelihood.rows, "row"))
	}
	fmt.Fprintf(&b, "\nLog-likelihood: %s\n", formatLogLik(f.LogLik()))

	estimates, err := f.Estimates(0.95)
	if err != nil {
		fmt.Fprintf(&b, "No standard errors, because %s.\n\n", strings.TrimPrefix(err.Error(), "infer: "))
		b.WriteString(f.pointTable())
		return b.String()
	}
	if f.err == nil {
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
				rows = append(rows, []string{e.Name, formatPlain(e.Value), "fixed", "", ""})
			case math.IsNaN(e.StdErr):
				rows = append(rows, []string{e.Name, formatPlain(e.Value), "none", "", ""})
			default:
				rows = append(rows, append([]string{e.Name}, formatEstimate(e)...))
			}
		}
		estimates = estimates[leaf.Len():]
	}
	b.WriteString(formatTable([]string{"", "Estimate", "Std. error", "2.5%", "97.5%"}, rows))
	return b.String()
}

// pointTable lists the parameters where the search stopped.
func (f *Fit) pointTable() string {
	values, _ := layout.Flatten(f.params)
	var rows [][]string
	for k, leaf := range f.likelihood.leaves {
		for i, v := range values[k].Floats() {
			if informative(leaf, i) {
				rows = append(rows, []string{leaf.Name(i), formatPlain(v)})
			}
		}
	}
	return formatTable([]string{"", "Best point"}, rows)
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

func formatLogLik(v float64) string {
	if size := math.Abs(v); size >= 1e12 || size < 0.01 && v != 0 {
		return formatPlain(v)
	}
	return strconv.FormatFloat(v+0, 'f', 3, 64) // adding 0 drops the sign of a zero
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
