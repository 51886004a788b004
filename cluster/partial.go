package cluster

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/decimalmark"
)

// partial is what a job has found in the files numbered from First up to End.
type partial struct {
	First, End int
	Error      string // about the first bad file; the rest is then void

	Levels map[string][]string // of a job that collects them
	Marks  []decimalmark.Column

	Sum                  infer.Contribution
	Observations, Weight float64        // the rows as the weights count them, and the sum of their sampling weights
	Digests              []uint64       // of each file's values
	Report               dataset.Report // in the first pass
	BadRow               string         // the first whose contribution is an error or, in the first pass, not finite
}

// merge adds up partials in the order of their files, which must follow each
// other. A copy, such as a runner may make when it repeats some work, is counted once.
func merge(parts []partial) (all partial, err error) {
	slices.SortFunc(parts, func(a, b partial) int { return cmp.Compare(a.First, b.First) })
	parts = slices.CompactFunc(parts, func(a, b partial) bool { return a.First == b.First && a.End == b.End })
	all = partial{First: parts[0].First, End: parts[0].First, Levels: map[string][]string{}}
	for _, p := range parts {
		if p.First != all.End {
			return all, fmt.Errorf("the runner delivered file %d where file %d was due", p.First+1, all.End+1)
		}
		all.End, all.Error, all.BadRow = p.End, cmp.Or(all.Error, p.Error), cmp.Or(all.BadRow, p.BadRow)
		for key, levels := range p.Levels {
			all.Levels[key] = slices.Compact(slices.Sorted(slices.Values(append(all.Levels[key], levels...))))
		}
		if all.Sum, err = all.Sum.Add(p.Sum); err != nil {
			return all, err
		}
		all.Marks = decimalmark.Join(all.Marks, p.Marks)
		all.Observations += p.Observations
		all.Weight += p.Weight
		all.Digests = append(all.Digests, p.Digests...)
		addReport(&all.Report, p.Report)
	}
	return all, nil
}

// maxSkips is the length of Report.Skipped from which it has one entry for each file and reason, as its doc says.
const maxSkips = 10_000

// addReport extends r by the report of later files.
func addReport(r *dataset.Report, later dataset.Report) {
	r.Rows += later.Rows
	r.Dropped += later.Dropped
	if len(later.Levels) > 0 {
		r.Levels = later.Levels
	}
	summaries := map[[2]string]int{}
	for _, s := range later.Skipped {
		key := [2]string{s.File, s.Reason}
		if i, ok := summaries[key]; ok {
			r.Skipped[i].Last = s.Last
			r.Skipped[i].Lines += s.Lines
			continue
		}
		if len(r.Skipped) >= maxSkips {
			summaries[key] = len(r.Skipped)
		}
		r.Skipped = append(r.Skipped, s)
	}
}
