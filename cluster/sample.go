package cluster

import (
	"context"
	"errors"
	"fmt"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
)

// The sample that starts the search.
const (
	sampleFiles  = 8       // enough to span files that are sorted, and few for one machine to read
	sampleRows   = 100_000 // whose estimate is within Newton's quadratic convergence of the whole's
	sampleValues = 1 << 23 // 64 MiB
)

// sample returns evenly spaced rows of evenly spaced files.
func (d *driver) sample(ctx context.Context) (infer.Data, error) {
	var all []infer.Data
	shares := min(len(d.Files), sampleFiles)
	for k := range shares {
		// Each share of the files is represented by its first that has rows.
		for _, name := range d.Files[k*len(d.Files)/shares : (k+1)*len(d.Files)/shares] {
			var parts []infer.Data
			_, err := d.readTable(ctx, name, func(t *dataset.Table) (err error) {
				parts, err = d.sampleOf(ctx, t, shares)
				return err
			})
			if err != nil {
				return nil, err
			} else if parts != nil {
				all, d.sampled = append(all, parts...), append(d.sampled, name)
				break
			}
		}
	}
	if all == nil {
		return nil, fmt.Errorf("the files that match %q have no rows", d.pattern)
	}
	return join(all), nil
}

// sampleOf returns one of several equal shares of the sample.
func (d *driver) sampleOf(ctx context.Context, t *dataset.Table, shares int) (parts []infer.Data, err error) {
	chunks, report, err := t.Chunks(d.model.selection.WithLevels(d.Levels))
	if err != nil {
		return nil, err
	}
	before := 0
	for chunk, err := range chunks {
		if err := errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		rows, width := size(chunk)
		stride := 1 + (report.Rows-1)/max(1, min(sampleRows, sampleValues/width)/shares)
		if first := (stride - before%stride) % stride; first < rows {
			parts = append(parts, pick(chunk, first, rows, stride))
		}
		before += rows
	}
	return parts, nil
}

// badRowOfSample looks in the sample's files for a row that the model refuses, such as one with a negative weight.
func (d *driver) badRowOfSample(ctx context.Context) string {
	if d.model.Params == nil {
		return ""
	}
	t := d.task
	t.Reals = make([]float64, d.model.Params.Size())
	for _, name := range d.sampled {
		if p, err := t.do(ctx, 0, name); err != nil || p.Error != "" {
			return p.BadRow
		}
	}
	return ""
}
