package infer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/display/digits"
	"github.com/paramcook/paramcook/internal/layout"
)

// String returns a summary: the log-likelihood, why the search stopped, and the
// estimates with standard errors and 95% intervals. It leaves out entries that
// are constant, and those that repeat another in a symmetric matrix. Of an array
// with over 100 entries it shows the first and last 10; [Fit.Estimates] has them all.
func (f *Fit) String() string {
	if !f.fitted() {
		return "no fit\n"
	}
	var b strings.Builder
	b.WriteString(f.heading())
	shown := f.shown()
	estimates, err := f.estimatesOf(shown)
	if err != nil {
		fmt.Fprintf(&b, "No standard errors, because %s.\n\n", inWords(err))
		b.WriteString(pointTable(shown))
		return b.String()
	}
	b.WriteString(f.warnings())
	if f.fit.Robust != nil {
		fmt.Fprintf(&b, "Standard errors: %s.\n", f.fit.Robust.Label)
	}
	b.WriteString("\n")
	var rows [][]string
	for k, e := range estimates {
		switch rows = shown[k].withGap(rows, 5); {
		case shown[k].fixed:
			rows = append(rows, []string{e.Name, printing.Given(e.Value), "fixed", "", ""})
		case math.IsNaN(e.StdErr):
			rows = append(rows, []string{e.Name, digits.Plain(e.Value), "none", "", ""})
		default:
			rows = append(rows, append([]string{e.Name}, printing.Estimate(e.Value, e.StdErr, e.Lower, e.Upper)...))
		}
	}
	b.WriteString(printing.Table([]string{"", "Estimate", "Std. error", "2.5%", "97.5%"}, rows))
	return b.String()
}

// noticeableShift is by how many standard errors quadrature must move an estimate for the summary to warn.
// The step that measures it rests on Laplace's own curvature, and falls short of the whole way.
const noticeableShift = 0.7

// warnings says how the search has ended, and what is in doubt.
func (f *Fit) warnings() (text string) {
	switch found := f.fit.Finding; {
	case found == nil && len(f.fit.X) > 0:
		text = fmt.Sprintf("Converged in %s.\n", printing.Plural(f.fit.Iterations, "iteration"))
	case found == nil:
	case f.fit.Kind == verdict.NotIdentified:
		text = fmt.Sprintf("Warning: %s.\n", found.Text)
	default:
		text = fmt.Sprintf("Warning: the estimate is at a boundary: %s.\n", found.Text)
		if found.Dependent != nil {
			text += fmt.Sprintf("Warning: that leaves no standard error for %s.\n", printing.Names(found.Dependent))
		}
	}
	if f.fit.Interruption != nil {
		text += fmt.Sprintf("Warning: further starts were cut short (%v).\n", f.fit.Interruption)
	}
	check, _ := f.fit.CheckLaplace(f.context()) // a check that is cut short says nothing
	if check.StdErrs > noticeableShift {
		text += fmt.Sprintf("Warning: Laplace's approximation is poor here: Options.Quadrature: %d would move the estimates "+
			"by about %.1f standard errors.\n", check.Nodes, check.StdErrs)
	}
	return text
}

// visibleRounding is the least error that shows in a printed log-likelihood.
const visibleRounding = 5e-4

// heading says what was fitted to what, and how well.
func (f *Fit) heading() string {
	facts, title, doubt := f.fit.Facts, "Log-likelihood", ""
	text := "Maximum-likelihood fit of " + printing.Plural(len(f.fit.X), "free parameter")
	if facts.Rows > 0 {
		text += " to " + printing.Plural(facts.Rows, "row")
	}
	if facts.Nodes > 0 {
		reals := 0
		for _, leaf := range f.fit.Model.Leaves.Where(true) {
			reals += leaf.Size
		}
		text += fmt.Sprintf("\nIntegrated out: %s (%s), by %s",
			f.fit.Model.LatentNames(), printing.Plural(reals, "real"), approximation(facts.Nodes))
		if f.fit.Rounding > visibleRounding {
			doubt = fmt.Sprintf(", with a rounding error of up to %.1g", f.fit.Rounding)
		}
	}
	if name := facts.Weights.Frequency; name != "" {
		text += fmt.Sprintf("\nFrequency weights: %q, summing to %s", name, printing.Given(facts.Observations))
	}
	if name := facts.Weights.Sampling; name != "" {
		text += fmt.Sprintf("\nSampling weights: %q", name)
		title = "Pseudo-log-likelihood"
	}
	return text + "\n" + title + ": " + printing.LogLik(f.LogLik()) + doubt + "\n"
}

// approximation names that of an integral with so many nodes.
func approximation(nodes int) string {
	if nodes == 1 {
		return "the Laplace approximation"
	}
	return fmt.Sprintf("adaptive Gauss–Hermite quadrature with %d nodes", nodes)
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

// An array with more than longArray entries to show is abridged to atEachEnd at each end.
const longArray, atEachEnd = 100, 10

// shownEntry is an entry of the parameters that the summary shows.
type shownEntry struct {
	name    string
	place   int // among all entries
	value   float64
	fixed   bool
	skipped int // entries just before it
}

// withGap adds to the rows of a table one that stands for the entries skipped before e, if there are any.
func (e shownEntry) withGap(rows [][]string, columns int) [][]string {
	if e.skipped == 0 {
		return rows
	}
	return append(rows, append([]string{fmt.Sprintf("… %d more", e.skipped)}, make([]string, columns-1)...))
}

func (f *Fit) shown() (shown []shownEntry) {
	values, _ := layout.Flatten(f.fit.Params)
	first := 0
	for k, leaf := range f.fit.Model.Leaves {
		if leaf.Latent {
			continue
		}
		var informative []int
		entries, skipped := values[k].Floats(), 0
		for i := range entries {
			if estimate.Informative(leaf, i) {
				informative = append(informative, i)
			}
		}
		if n := len(informative); n > longArray {
			informative, skipped = slices.Delete(informative, atEachEnd, n-atEachEnd), n-2*atEachEnd
		}
		for j, i := range informative {
			start, _ := leaf.Reals(i)
			e := shownEntry{name: leaf.Name(i), place: first + i, value: entries[i], fixed: !f.fit.Free.Has(start)}
			if j == atEachEnd {
				e.skipped = skipped
			}
			shown = append(shown, e)
		}
		first += len(entries)
	}
	return shown
}

// estimatesOf returns those of some entries, if they are quick to get.
func (f *Fit) estimatesOf(shown []shownEntry) ([]Estimate, error) {
	if err := f.refusal(false); err != nil || shown == nil {
		return nil, err
	}
	if f.fit.Covariance == nil {
		return nil, errors.New("they take long to compute for so large a model; Fit.Delta and Fit.Estimates give them")
	}
	places, names := make([]int, len(shown)), make([]string, len(shown))
	for k, e := range shown {
		places[k], names[k] = e.place, e.name
	}
	q, err := f.fit.Some(f.context(), places, names)
	if err != nil {
		return nil, err
	}
	return f.symmetric(q, 0.95)
}

// pointTable lists the parameters where the search stopped.
func pointTable(shown []shownEntry) string {
	var rows [][]string
	for _, e := range shown {
		if rows = e.withGap(rows, 3); e.fixed {
			rows = append(rows, []string{e.name, printing.Given(e.value), "fixed"})
		} else {
			rows = append(rows, []string{e.name, digits.Plain(e.value), ""})
		}
	}
	return printing.Table([]string{"", "Best point", ""}, rows)
}
