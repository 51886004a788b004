package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A coverage outside this band, in percent, is explained.
const bandLow, bandHigh = 93.5, 96.5

// tally counts the intervals of one kind for one target.
type tally struct {
	total           int
	low, high, none int // wholly below the truth, wholly above it, and missing
	values, stdErrs []float64
}

func count(replicates []replicate, k, kind int, truth float64) tally {
	t := tally{total: len(replicates)}
	for _, r := range replicates {
		e := r.intervals[k][kind]
		switch {
		case math.IsNaN(e.Lower) || math.IsNaN(e.Upper):
			t.none++
		case e.Upper < truth:
			t.low++
		case e.Lower > truth:
			t.high++
		}
		if !math.IsNaN(e.StdErr) {
			t.values, t.stdErrs = append(t.values, e.Value), append(t.stdErrs, e.StdErr)
		}
	}
	return t
}

func (t tally) percent(n int) float64 { return 100 * float64(n) / float64(t.total) }

// coverage counts a missing interval as a miss.
func (t tally) coverage() float64 { return t.percent(t.total - t.low - t.high - t.none) }

// monteCarloError returns the standard error of a percentage of n replicates.
func monteCarloError(percent float64, n int) float64 {
	return math.Sqrt(percent * (100 - percent) / float64(n))
}

// report returns the table of a study, and a note on each figure outside the band.
func (d design) report(s study, replicates []replicate) string {
	var b strings.Builder
	fmt.Fprintf(&b, "## %s\n\n%d samples of %d rows, seed %d. %s\n\n", s.name, d.replicates, d.rows, d.seed, failures(replicates))
	b.WriteString("Coverage in percent ± its Monte Carlo error, then the percentages wholly below and wholly above the truth.\n\n")
	shown := kindNames[:]
	if !d.profile {
		shown = shown[:profile]
	}
	fmt.Fprintf(&b, "| quantity | truth | %s |\n|---|---|%s\n", strings.Join(shown, " | "), strings.Repeat("---|", len(shown)))
	var notes []string
	missing := 0
	for k, target := range s.targets {
		fmt.Fprintf(&b, "| %s | %.6g |", target.name, target.truth)
		for kind, name := range shown {
			t := count(replicates, k, kind, target.truth)
			missing += t.none
			fmt.Fprintf(&b, " %.2f ± %.2f (%.2f, %.2f) |", t.coverage(), monteCarloError(t.coverage(), t.total), t.percent(t.low), t.percent(t.high))
			if t.coverage() < bandLow || t.coverage() > bandHigh {
				notes = append(notes, fmt.Sprintf("- %s, %s, %.2f%%: %s\n", target.name, name, t.coverage(), t.explain(target.truth)))
			}
		}
		b.WriteString("\n")
	}
	fmt.Fprintf(&b, "\nMissing intervals, which count as misses: %d. Figures outside %v–%v%%: %d.\n", missing, bandLow, bandHigh, len(notes))
	return b.String() + strings.Join(notes, "")
}

// failures counts the failed fits by their kind.
func failures(replicates []replicate) string {
	reasons, total := map[string]int{}, 0
	for _, r := range replicates {
		if r.err != nil {
			reason, _, _ := strings.Cut(strings.TrimPrefix(r.err.Error(), "infer: "), ":")
			reasons[reason]++
			total++
		}
	}
	text := fmt.Sprintf("Failed fits: %d", total)
	for _, reason := range slices.Sorted(maps.Keys(reasons)) {
		text += fmt.Sprintf("; %s in %d", reason, reasons[reason])
	}
	return text + "."
}

// explain gives the causes of a coverage that the replicates show beyond their own Monte Carlo error.
func (t tally) explain(truth float64) string {
	z := (t.coverage() - 100*level) / monteCarloError(100*level, t.total)
	causes := []string{fmt.Sprintf("%.1f Monte Carlo errors from 95%%, as chance alone gives in %.2g%% of figures", math.Abs(z), 200*distuv.UnitNormal.Survival(math.Abs(z)))}
	if t.none > 0 {
		causes = append(causes, fmt.Sprintf("%d samples gave no interval", t.none))
	}
	n := float64(len(t.values))
	mean, spread := stat.MeanStdDev(t.values, nil)
	if bias := (mean - truth) / spread; math.Abs(bias) > 3/math.Sqrt(n) {
		causes = append(causes, fmt.Sprintf("the estimate is biased by %+.2f of its standard deviation", bias))
	}
	if ratio := stat.Mean(t.stdErrs, nil) / spread; math.Abs(ratio-1) > 2/math.Sqrt(2*n) {
		causes = append(causes, fmt.Sprintf("the standard error averages %.2f of that of these estimates", ratio))
	}
	if math.Abs(float64(t.low-t.high)) > 3*math.Sqrt(float64(t.low+t.high)) {
		causes = append(causes, fmt.Sprintf("the misses are lopsided, as the estimate has skewness %.2f and correlation %.2f with its standard error",
			stat.Skew(t.values, nil), stat.Correlation(t.values, t.stdErrs, nil)))
	}
	return strings.Join(causes, "; ") + "."
}
