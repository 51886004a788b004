package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
)

// task is what a job tells its workers.
type task struct {
	Model, Fit          string // the registered name, and a token that differs from fit to fit
	Files               []string
	Read                dataset.Options
	Levels              map[string][]string // that the selection leaves open
	Frequency, Sampling string              // columns of weights

	Reals []float64 // nil to collect the levels
	First bool      // the first pass
}

// do returns the partial of file i. A fault of the file is part of that, and an error is worth another attempt.
func (t *task) do(ctx context.Context, i int, name string) (partial, error) {
	p := partial{First: i, End: i + 1}
	m, err := lookup(t.Model)
	if err != nil {
		p.Error = "in a worker, " + err.Error()
		return p, nil
	}
	v, err := t.withTable(ctx, name, func(table *dataset.Table) (err error) {
		if t.Reals == nil {
			p.Levels, err = table.Levels(m.selection, nil)
			return err
		}
		return t.sum(ctx, m, table, name, &p)
	})
	if errors.As(err, new(lasting)) {
		return partial{First: i, End: i + 1, Error: blaming(err, p.BadRow).Error(), BadRow: p.BadRow}, nil
	}
	p.Marks = v.marks
	if v.isEmpty {
		p.Digests = []uint64{0} // as for a file without rows
		p.Report.Skipped = []dataset.Skip{{File: name, Reason: "the file is empty"}}
	}
	return p, err
}

// sum adds to p the contributions of a file, one chunk at a time.
func (t *task) sum(ctx context.Context, m *registered, table *dataset.Table, name string, p *partial) error {
	chunks, report, err := table.Chunks(m.selection.WithLevels(t.Levels))
	if err != nil {
		return err
	}
	if t.First {
		p.Report = report
	}
	contribution := func(chunk infer.Data) (infer.Contribution, error) {
		return m.preparedFor(t.Fit).Contribution(ctx, chunk, t.Reals, &infer.Options{FrequencyWeights: t.Frequency, SamplingWeights: t.Sampling})
	}
	var hash uint64
	for chunk, err := range chunks {
		if err != nil {
			return err
		}
		c, err := contribution(chunk)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil || t.First && p.BadRow == "" && !usable(c) {
			row, found := firstFailing(chunk, func(rows infer.Data) bool {
				c, again := contribution(rows)
				return again != nil || err == nil && !usable(c)
			})
			if p.BadRow = ""; found || err == nil {
				p.BadRow = fmt.Sprintf("%s, row %d of its data", name, p.Sum.Rows+row+1)
			}
			if err != nil {
				return fmt.Errorf("%s, in the chunk after %d rows: %w", name, p.Sum.Rows, err)
			}
		}
		if p.Sum, err = p.Sum.Add(c); err != nil {
			return err
		}
		t.tally(p, chunk, c.Rows)
		hash = digest(hash, chunk)
	}
	p.Digests = []uint64{hash}
	return nil
}

// firstFailing finds by bisection the first row of a chunk that fails. If the last
// fails too, as all do when the fault is the model's, then the first is not singled out.
func firstFailing(chunk infer.Data, fails func(infer.Data) bool) (row int, found bool) {
	rows, _ := size(chunk)
	row = sort.Search(rows, func(last int) bool { return fails(pick(chunk, 0, last+1, 1)) })
	return row, row > 0 || !fails(pick(chunk, rows-1, rows, 1))
}

func usable(c infer.Contribution) bool {
	return finite(c.LogLik) && !slices.ContainsFunc(c.Gradient, func(g float64) bool { return !finite(g) })
}

// tally adds to p the observations of a chunk, and their weight.
func (t *task) tally(p *partial, chunk infer.Data, rows int) {
	at := func(column string, i int) float64 {
		switch c := chunk[column].(type) {
		case []float64:
			return c[i]
		case []int:
			return float64(c[i])
		}
		return 1
	}
	if t.Frequency == "" && t.Sampling == "" {
		p.Observations += float64(rows)
		p.Weight += float64(rows)
		return
	}
	for i := range rows {
		if count, weight := at(t.Frequency, i), at(t.Sampling, i); weight > 0 {
			p.Observations += count
			p.Weight += count * weight
		}
	}
}

// blaming adds to an error the row that caused it, if that is known.
func blaming(err error, row string) error {
	if row == "" {
		return err
	}
	return fmt.Errorf("%w; the row at fault is in %s", err, row)
}
