package main

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/display/axes"
)

// The first return is that of trading day 131 in 1991, and the data count 260 days a year.
const firstYear, daysPerYear = 1991.5, 260

// volatilityPlot draws the standard deviation of each day, with its band, over the sizes of the returns.
func volatilityPlot(returns []float64, logSDs []infer.Estimate) *plot.Plot {
	n := len(returns)
	sizes, curve, outline := make(plotter.XYs, n), make(plotter.XYs, n), make(plotter.XYs, 2*n)
	for i, e := range logSDs {
		year := firstYear + float64(i)/daysPerYear
		sizes[i], curve[i] = plotter.XY{X: year, Y: math.Abs(returns[i])}, plotter.XY{X: year, Y: math.Exp(e.Value)}
		outline[i], outline[2*n-1-i] = plotter.XY{X: year, Y: math.Exp(e.Lower)}, plotter.XY{X: year, Y: math.Exp(e.Upper)}
	}
	band := &plotter.Polygon{XYs: []plotter.XYs{outline}, Color: color.RGBA{R: 0xb9, G: 0xd2, B: 0xee, A: 0xff}}
	line := &plotter.Line{XYs: curve, LineStyle: draw.LineStyle{Color: color.RGBA{R: 0x1f, G: 0x5f, B: 0xa8, A: 0xff}, Width: 1}}
	dots := &plotter.Scatter{XYs: sizes, GlyphStyle: draw.GlyphStyle{Color: color.Gray{Y: 0x70}, Radius: 0.6, Shape: draw.CircleGlyph{}}}

	p := axes.New("Year", "Percent a day")
	p.Add(band, dots, line)
	p.Legend.Add("Smoothed standard deviation", line)
	p.Legend.Add("95% band", band)
	p.Legend.Add("Size of the return", dots)
	p.Legend.Top, p.Legend.XOffs, p.Legend.Padding = true, -8, 3
	var years plot.ConstantTicks
	for year := int(math.Ceil(p.X.Min)); float64(year) < p.X.Max; year++ {
		years = append(years, plot.Tick{Value: float64(year), Label: strconv.Itoa(year)})
	}
	var percents plot.ConstantTicks
	for _, v := range []float64{0, 0.25, 0.5, 1, 2, 4, 6, 10} {
		percents = append(percents, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', -1, 64)})
	}
	p.X.Tick.Marker, p.Y.Tick.Marker = years, percents
	p.Y.Scale, p.Y.Min, p.Y.Max = rootScale{}, 0, math.Ceil(p.Y.Max)
	return p
}

// rootScale is an axis from 0 on which the few large returns leave room for the rest.
type rootScale struct{}

func (rootScale) Normalize(_, largest, v float64) float64 { return math.Sqrt(v / largest) }
