package main

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/display/axes"
	"github.com/paramcook/paramcook/param"
)

// observed gives each of n maxima the return period that its rank suggests:
// n+1 years for the highest, half of that for the next, and so on.
func observed(maxima []float64) plotter.XYs {
	points := make(plotter.XYs, len(maxima))
	for i, level := range slices.Sorted(slices.Values(maxima)) {
		points[i] = plotter.XY{X: float64(len(maxima)+1) / float64(len(maxima)-i), Y: level}
	}
	return points
}

// returnLevels returns the level that is passed once in each period from shortest
// to longest, and the outline of its pointwise 95% band.
func returnLevels(fit *infer.Fit, shortest, longest float64) (curve, band plotter.XYs, err error) {
	// The level is mu − beta·log(rate), for a yearly rate of −log(1 − 1/period).
	logRate := func(period float64) float64 { return math.Log(-math.Log1p(-1 / period)) }
	logRates := floats.Span(make([]float64, 200), logRate(shortest), logRate(longest))
	levels, err := fit.Delta(func(p param.Nodes) *graph.Node {
		mu, beta := p.Get("mu"), p.Get("beta")
		return graph.Sub(mu, graph.Mul(beta, graph.Const(mu.Graph(), logRates)))
	}, 0.95)
	if err != nil {
		return nil, nil, err
	}
	band = make(plotter.XYs, 2*len(levels))
	for i, e := range levels {
		period := -1 / math.Expm1(-math.Exp(logRates[i]))
		curve = append(curve, plotter.XY{X: period, Y: e.Value})
		band[i], band[len(band)-1-i] = plotter.XY{X: period, Y: e.Lower}, plotter.XY{X: period, Y: e.Upper}
	}
	return curve, band, nil
}

// returnLevelPlot draws the fitted return levels over the observed maxima.
func returnLevelPlot(fit *infer.Fit, maxima []float64, label string) (*plot.Plot, error) {
	points := observed(maxima)
	longest := max(1000, points[len(points)-1].X)
	curve, outline, err := returnLevels(fit, points[0].X, longest)
	if err != nil {
		return nil, err
	}
	band := &plotter.Polygon{XYs: []plotter.XYs{outline}, Color: color.RGBA{R: 0xcf, G: 0xe0, B: 0xf3, A: 0xff}}
	line := &plotter.Line{XYs: curve, LineStyle: draw.LineStyle{Color: color.RGBA{R: 0x1f, G: 0x5f, B: 0xa8, A: 0xff}, Width: 1.5}}
	dots := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: color.Gray{Y: 0x20}, Radius: 1.75, Shape: draw.CircleGlyph{}}}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xe4}, color.Gray{Y: 0xe4}

	p := axes.New("Return period (years)", label)
	p.Add(grid, band, line, dots)
	p.Legend.Add("Gumbel fit", line)
	p.Legend.Add("95% band (delta method)", band)
	p.Legend.Add("Observed yearly maxima", dots)
	p.Legend.Top, p.Legend.Left = true, true
	p.Legend.XOffs, p.Legend.YOffs, p.Legend.Padding = 12, -10, 3
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, periodTicks(longest)
	p.X.Min, p.X.Max = 0.95, longest
	axes.Scale{}.Cover(&p.Y, p.Y.Min, p.Y.Max)
	return p, nil
}

// periodTicks marks 1, 2, 5, 10, 20 and so on, with labels only on the powers of ten if room is short.
func periodTicks(longest float64) (ticks plot.ConstantTicks) {
	for decade := 1; float64(decade) <= longest; decade *= 10 {
		for _, period := range []int{decade, 2 * decade, 5 * decade} {
			tick := plot.Tick{Value: float64(period)}
			if period == decade || longest < 1e4 {
				tick.Label = strconv.Itoa(period)
			}
			if tick.Value <= longest {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}
