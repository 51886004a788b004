package main

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

const level = 0.95

// The kinds of interval.
const (
	symmetric = iota
	inRange
	profile
	kinds
)

var kindNames = [kinds]string{"symmetric", "range-respecting", "profile"}

// design is the size of a simulation.
type design struct {
	replicates, rows int
	seed             uint64
	profile          bool
}

// replicate is what one sample gave.
type replicate struct {
	err       error                   // of the fit
	intervals [][kinds]infer.Estimate // by target; NaN where there is none
}

// simulate fits every replicate. Each has its own stream of random numbers.
func (d design) simulate(ctx context.Context, s study) ([]replicate, error) {
	replicates := make([]replicate, d.replicates)
	workers := runtime.GOMAXPROCS(0)
	var group sync.WaitGroup
	for first := range workers {
		group.Go(func() {
			for i := first; i < len(replicates) && ctx.Err() == nil; i += workers {
				replicates[i] = d.fit(ctx, s, rand.NewPCG(d.seed, uint64(i)))
			}
		})
	}
	group.Wait()
	return replicates, ctx.Err()
}

func (d design) fit(ctx context.Context, s study, src rand.Source) replicate {
	model, data := s.sample(src, d.rows)
	nan := math.NaN()
	none := infer.Estimate{Value: nan, StdErr: nan, Lower: nan, Upper: nan}
	fit, err := infer.MLE(ctx, model, data, &infer.Options{Quadrature: s.nodes})
	r := replicate{err: err, intervals: slices.Repeat([][kinds]infer.Estimate{{none, none, none}}, len(s.targets))}
	if err != nil && !errors.Is(err, infer.ErrBoundary) {
		return r
	}
	// An interval that comes with an error stays NaN, and the report counts it.
	plain, _ := fit.Estimates(level)
	ranged, _ := fit.RangeEstimates(level)
	for k, t := range s.targets {
		intervals := &r.intervals[k]
		if i := slices.IndexFunc(ranged, func(e infer.Estimate) bool { return e.Name == t.name }); i >= 0 {
			intervals[symmetric], intervals[inRange] = plain[i], ranged[i]
		} else if e, err := fit.Delta(func(p param.Nodes) *graph.Node { return graph.Stack(0, t.of(p), graph.Log(t.of(p))) }, level); err == nil {
			intervals[symmetric], intervals[inRange] = e[0], e[0]
			intervals[inRange].Lower, intervals[inRange].Upper = math.Exp(e[1].Lower), math.Exp(e[1].Upper)
		}
		if d.profile {
			if e, err := fit.Profile(ctx, t.of, level); err == nil {
				intervals[profile] = e
			}
		}
	}
	return r
}
