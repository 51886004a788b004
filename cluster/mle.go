package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
)

// Options adjusts a fit. Nil and zero fields mean good defaults.
type Options struct {
	// Fit is as for [infer.MLESummed].
	Fit infer.Options
	// Read applies to every file.
	Read dataset.Options
	// Scratch is a folder that the workers and the driver both reach, where each job leaves its sum
	// until the driver has read it. The default is Beam's flag temp_location, or else, if the workers
	// are on this machine, its temporary folder.
	Scratch string
	// Attempts is how often a job, a listing or the driver's reading of a file is tried before the fit gives up. The default is 3.
	Attempts int
	// Timeout is the time after which a job counts as failed. By default the first
	// pass has no limit, and each later one has ten times the longest so far, plus 10 s.
	Timeout time.Duration
}

const defaultAttempts = 3

// MLE fits a registered model to the Parquet or CSV files that match a pattern, on any file system that Beam has.
// The Fit is that of [infer.MLEChunks] on those files in the order of their names, and the Report is set once a pass is complete.
// Empty files and markers such as _SUCCESS are skipped, and the Report lists each with no lines.
// The rows must be independent. The Fit's Profile runs further jobs; its ClusterSandwich and Bootstrap are errors.
//
// A bad file, or a change to the files between passes, is an error. After any error in a later pass, and
// after cancellation, the Fit holds the best point so far, and its Params resume the search as Options.Fit.Start.
func MLE(ctx context.Context, name, pattern string, opts *Options) (*infer.Fit, dataset.Report, error) {
	opts = cmp.Or(opts, &Options{})
	d, err := newDriver(ctx, name, pattern, opts)
	if err != nil {
		return nil, dataset.Report{}, fmt.Errorf("cluster: %w", err)
	}
	sample, err := d.sample(ctx)
	if err != nil {
		return nil, dataset.Report{}, fmt.Errorf("cluster: %w", err)
	}
	fit, err := infer.MLESummed(ctx, d.model.Model, sample, d.sum, &opts.Fit)
	if fit == nil && !d.begun {
		err = blaming(err, d.badRowOfSample(ctx))
	} else if fit == nil {
		err = blaming(err, d.badRow)
	}
	return fit, d.report, err
}

// driver runs the jobs of one fit.
type driver struct {
	task
	model            *registered
	pattern, scratch string
	attempts         int
	timeout, longest time.Duration // Options.Timeout, and the longest pass so far

	auxiliary []string // the files that are skipped for their names
	sampled   []string // files
	begun     bool     // the passes

	// What the first pass found.
	digests []uint64
	report  dataset.Report
	badRow  string
}

// newDriver checks the arguments, and finds the files and their levels.
func newDriver(ctx context.Context, name, pattern string, opts *Options) (d *driver, err error) {
	switch {
	case ctx == nil:
		return nil, errors.New("the context is nil")
	case !beam.Initialized():
		return nil, errors.New("the program must call flag.Parse and beam.Init first")
	case opts.Attempts < 0:
		return nil, fmt.Errorf("Options.Attempts is %d, want at least 0", opts.Attempts)
	case opts.Timeout < 0:
		return nil, fmt.Errorf("Options.Timeout is %v, want at least 0", opts.Timeout)
	}
	d = &driver{
		task: task{
			Model: name, Fit: rand.Text(), Read: opts.Read, Frequency: opts.Fit.FrequencyWeights, Sampling: opts.Fit.SamplingWeights,
		},
		pattern: pattern, attempts: cmp.Or(opts.Attempts, defaultAttempts), timeout: opts.Timeout,
	}
	if d.Read.Missing != nil { // gob would make an empty list nil, which means the usual spellings
		d.Read.Missing = append(slices.Clone(d.Read.Missing), "")
	}
	if d.model, err = lookup(name); err != nil {
		return nil, err
	}
	if d.Files, d.auxiliary, err = d.list(ctx); err != nil {
		return nil, err
	} else if len(d.Files) == 0 {
		return nil, fmt.Errorf("no file matches %q", pattern)
	}
	if err := d.findScratch(ctx, opts.Scratch); err != nil {
		return nil, err
	}
	return d, d.findLevels(ctx)
}

func (d *driver) list(ctx context.Context) (files, auxiliary []string, err error) {
	err = d.retry(ctx, func() (err error) {
		files, auxiliary, err = list(ctx, d.pattern)
		return err
	})
	return files, auxiliary, err
}

// findLevels runs a job to collect the levels, if the selection leaves any open.
func (d *driver) findLevels(ctx context.Context) error {
	if err := d.sortLevels(ctx, nil); err != nil || len(d.Levels) == 0 || len(d.Files) == 1 {
		return err
	}
	all, err := d.run(ctx, d.task)
	if err != nil {
		return err
	}
	return d.sortLevels(ctx, all.Levels)
}

// sortLevels sets the levels to the known ones and those of the first file that is not empty.
func (d *driver) sortLevels(ctx context.Context, known map[string][]string) error {
	for _, name := range d.Files {
		v, err := d.readTable(ctx, name, func(t *dataset.Table) (err error) {
			d.Levels, err = t.Levels(d.model.selection, known)
			return err
		})
		if err != nil || !v.isEmpty {
			return err
		}
	}
	return nil
}

// readTable is withTable in the driver, with further attempts.
func (d *driver) readTable(ctx context.Context, name string, use func(*dataset.Table) error) (v visit, err error) {
	err = d.retry(ctx, func() (err error) {
		v, err = d.withTable(ctx, name, use)
		return err
	})
	return v, err
}

// sum makes a pass over the files.
func (d *driver) sum(ctx context.Context, reals []float64) (infer.Contribution, error) {
	t := d.task
	t.Reals, t.First, d.begun = reals, d.digests == nil, true
	all, err := d.run(ctx, t)
	if err != nil {
		return infer.Contribution{}, err
	}
	if t.First {
		d.digests, d.report, d.badRow = all.Digests, all.Report, all.BadRow
		for _, name := range d.auxiliary {
			d.report.Skipped = append(d.report.Skipped, dataset.Skip{File: name, Reason: "its name marks the file as no data"})
		}
		slices.SortStableFunc(d.report.Skipped, func(a, b dataset.Skip) int { return strings.Compare(a.File, b.File) })
	}
	for i, digest := range all.Digests {
		if digest != d.digests[i] {
			return infer.Contribution{}, fmt.Errorf("%s has changed since the first pass", d.Files[i])
		}
	}
	if all.Observations >= math.MaxInt64 || math.IsInf(all.Weight, 0) {
		return infer.Contribution{}, errors.New("the sum of the weights overflows")
	}
	// Sampling weights count as if they averaged 1.
	total, scale := all.Sum, all.Observations/all.Weight
	total.Rows, total.LogLik = int(all.Observations), scale*total.LogLik
	floats.Scale(scale, total.Gradient)
	floats.Scale(scale, total.Hessian)
	floats.Scale(scale*scale, total.ScoreProducts)
	return total, nil
}

// checkFiles is an error unless the pattern matches the same files as at first.
func (d *driver) checkFiles(ctx context.Context) error {
	now, _, err := d.list(ctx)
	if err != nil {
		return lasting{err} // another job would not mend it
	}
	if slices.Equal(now, d.Files) {
		return nil
	}
	changes := map[string]string{}
	for _, name := range d.Files {
		changes[name] = "has gone"
	}
	for _, name := range now {
		if changes[name] == "" {
			changes[name] = "has appeared"
		} else {
			delete(changes, name)
		}
	}
	name := slices.Min(slices.Collect(maps.Keys(changes)))
	return lasting{fmt.Errorf("%s %s since the fit began", name, changes[name])}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
