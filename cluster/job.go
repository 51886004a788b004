package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/paramcook/paramcook/internal/decimalmark"
)

// run does a task on all files, in one job if none fails.
func (d *driver) run(ctx context.Context, t task) (all partial, err error) {
	err = d.retry(ctx, func() error {
		all, err = d.timedAttempt(ctx, t)
		if ctx.Err() != nil {
			return err
		}
		// A file that has gone may also be why the job failed.
		if changed := d.checkFiles(ctx); changed != nil {
			return changed
		}
		return err
	})
	return all, err
}

// firstPause is the wait before a second attempt. Each later one is twice as long, up to lastPause.
const firstPause, lastPause = 100 * time.Millisecond, time.Minute

// retry calls do until it succeeds, its error is lasting, or the attempts are used up.
func (d *driver) retry(ctx context.Context, do func() error) error {
	for attempt, pause := 1, firstPause; ctx.Err() == nil; attempt, pause = attempt+1, min(2*pause, lastPause) {
		switch err := do(); {
		case err == nil || errors.As(err, new(lasting)):
			return err
		case attempt == d.attempts && ctx.Err() == nil:
			return fmt.Errorf("attempt %d of %[1]d failed: %w", attempt, err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
	return ctx.Err()
}

// Every pass does the same work, so one that takes slowdown times as long as any before it, and
// then a further grace, has hung. Prism, for one, may wait for good for a worker that has died.
const slowdown, grace = 10, 10 * time.Second

// timedAttempt is attempt with a time limit.
func (d *driver) timedAttempt(ctx context.Context, t task) (partial, error) {
	limit, begun := d.timeout, time.Now()
	if limit == 0 && d.longest > 0 {
		limit = slowdown*d.longest + grace
	}
	limited, cancel := context.WithTimeout(ctx, cmp.Or(limit, math.MaxInt64))
	defer cancel()
	all, err := d.attempt(limited, t)
	late := err != nil && limited.Err() != nil && ctx.Err() == nil
	if t.Reals != nil && (err == nil || late) { // so a cluster that has become slow gets more time
		d.longest = max(d.longest, time.Since(begun))
	}
	if late {
		err = fmt.Errorf("the job did not end within %v; if it needs longer, set Options.Timeout", limit.Round(time.Millisecond))
	}
	return all, err
}

// attempt runs one job. It returns as soon as ctx is done, and tells the workers to stop.
func (d *driver) attempt(ctx context.Context, t task) (partial, error) {
	prefix := d.scratchName()
	result, stop := prefix+".sum", prefix+".stop"
	// The job does not get ctx, since Beam has no way to cancel one but to hang up on it, which crashes an embedded Prism.
	detached := context.WithoutCancel(ctx)
	stopping := make(chan struct{})
	keepGoing := context.AfterFunc(ctx, func() {
		writeFile(detached, stop, nil) // or else the job runs to its end
		close(stopping)
	})
	var all partial
	done := make(chan error, 1)
	go func() {
		err := submit(detached, newPipeline(t, result, stop))
		if err == nil {
			err = d.collect(ctx, result, &all)
		}
		if !keepGoing() {
			<-stopping
			remove(detached, stop)
		}
		remove(detached, result)
		done <- err
	}()
	select {
	case err := <-done:
		return all, err
	case <-stopping:
		return partial{}, ctx.Err()
	}
}

// collect reads the result of a job, and checks that it covers every file.
func (d *driver) collect(ctx context.Context, result string, all *partial) error {
	var data []byte
	err := d.retry(ctx, func() (err error) {
		data, err = readFile(ctx, result)
		if err != nil && isAbsent(ctx, result) { // Beam reports a cancelled job as a success
			return lasting{fmt.Errorf("the job ended without a result: it was cancelled in the runner, "+
				"or the driver and the workers do not share Options.Scratch, %q", d.scratch)}
		}
		return err
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		return lasting{err} // another job would not mend it
	}
	err = decode(data, all)
	switch {
	case err != nil:
		return fmt.Errorf("reading %s: %w", result, err)
	case all.First != 0 || all.End != len(d.Files):
		return fmt.Errorf("the job covered files %d to %d of %d", all.First+1, all.End, len(d.Files))
	case all.Error != "":
		return lasting{errors.New(all.Error)}
	}
	if err := decimalmark.Check(all.Marks); err != nil {
		return lasting{err}
	}
	return nil
}
