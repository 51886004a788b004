package main

import (
	"context"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/bench/internal/workload"
	"github.com/paramcook/paramcook/infer"
)

const us = "paramcook"

func measureOurs(b benchmark, problem workload.Problem) (result, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	p, err := problem.Model.Compile(problem.Data)
	if err != nil {
		return nil, err
	}
	r := result{"value": {0}, "gradient": make([]float64, p.Size())}
	var h mat.SymDense
	gradient := func() (err error) {
		r["value"][0], err = p.Gradient(r["gradient"], problem.Point)
		return err
	}
	hessian := func() error { return p.Hessian(&h, problem.Point) }
	fit := func() error {
		fit, err := infer.MLE(context.Background(), problem.Model, problem.Data, nil)
		if err != nil {
			return err
		}
		r["maximum"] = []float64{fit.LogLik()}
		_, err = fit.Estimates(0.95)
		return err
	}
	jobs := []struct {
		name    string
		threads int
		run     func() error
		wanted  bool
	}{
		{"gradient", 1, gradient, true},
		{"gradient2", 2, gradient, runtime.NumCPU() > 1},
		{"hessian", 1, hessian, true},
		{"hessian2", 2, hessian, runtime.NumCPU() > 1},
		{"fit", 1, fit, b.core},
	}
	// The jobs take turns, so that a slow spell of the machine does not skew the ratio of two.
	const rounds = 3
	for _, job := range slices.Repeat(jobs, rounds) {
		if !job.wanted {
			continue
		}
		runtime.GOMAXPROCS(job.threads)
		seconds, err := workload.Seconds(job.run)
		if err != nil {
			return nil, err
		}
		r[job.name+"-time"] = append(r[job.name+"-time"], seconds)
	}
	r["hessian"] = mat.DenseCopyOf(&h).RawMatrix().Data
	return r, nil
}
