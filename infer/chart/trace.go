package chart

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/display/axes"
)

// Trace draws how a search approached its best log-likelihood, from the values
// that infer.Options.Progress received. The vertical axis is the difference from
// that best, by orders of magnitude if need be, so that the first steps and the
// last both show. Steps whose log-likelihood is not finite are left out.
func Trace(steps []infer.Progress) (*plot.Plot, error) {
	var iterations, logLiks []float64
	for i, step := range steps {
		if err := checkSize(fmt.Sprintf("steps[%d].LogLik", i), step.LogLik); err != nil {
			return nil, err
		}
		if i > 0 && step.Iterations < steps[i-1].Iterations {
			return nil, fmt.Errorf("chart: steps[%d].Iterations is %d after %d, want the steps of one fit in order", i, step.Iterations, steps[i-1].Iterations)
		}
		if finite(step.LogLik) {
			iterations, logLiks = append(iterations, float64(step.Iterations)), append(logLiks, step.LogLik)
		}
	}
	if len(logLiks) == 0 {
		return nil, errors.New("chart: the trace has no step with a finite log-likelihood, want at least one")
	}
	best, nearest := slices.Max(logLiks), math.Inf(1)
	points := make(plotter.XYs, len(logLiks))
	for i, v := range logLiks {
		points[i] = plotter.XY{X: iterations[i], Y: v - best}
		if v < best {
			nearest = min(nearest, best-v)
		}
	}
	if !finite(nearest) {
		nearest = 1
	}

	p := axes.New("Iteration", "Log-likelihood minus the best")
	p.Title.Text = fmt.Sprintf("Best log-likelihood: %.8g", best)
	p.Add(&plotter.Line{XYs: points, LineStyle: solid})
	if len(points) <= 60 { // more would merge
		p.Add(&plotter.Scatter{XYs: points, GlyphStyle: dot})
	}
	axes.Scale{Letters: letters, Step: 0.9}.Cover(&p.X, iterations...)
	var s axes.Scale
	farthest := max(best-slices.Min(logLiks), nearest)
	if farthest > 30*nearest {
		s = axes.Log(nearest)
	}
	s.Cover(&p.Y, -farthest, 0)
	p.Y.Tick.Marker = plot.TickerFunc(func(lo, hi float64) []plot.Tick { return s.Ticks(lo, min(hi, 0)) })
	return p, nil
}
