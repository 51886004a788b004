package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/display/axes"
)

// Profile draws a curve from [infer.Fit.ProfileCurve], with a dot at the estimate,
// a dashed line at the cut-off, and the interval shaded. The title gives the
// estimate and the interval, and the horizontal axis has the estimate's Name.
// What lies far below the cut-off is outside the plot's range.
func Profile(curve infer.Curve) (*plot.Plot, error) {
	if err := checkCurve(curve); err != nil {
		return nil, err
	}
	e := curve.Estimate
	top := max(slices.Max(curve.LogLiks), curve.Cutoff)
	depth := cmp.Or(top-curve.Cutoff, 1)
	points := make(plotter.XYs, len(curve.Values))
	for i, v := range curve.Values {
		points[i] = plotter.XY{X: v, Y: max(curve.LogLiks[i], top-1e3*depth)}
	}
	bottom := min(max(slices.Min(curve.LogLiks), top-2*depth), top-1.2*depth)

	p := axes.New(printable(e.Name), "Profile log-likelihood")
	p.Title.Text = "Estimate and interval: " + describe(e)
	p.Add(interval{e.Lower, e.Upper, curve.Cutoff}, &plotter.Line{XYs: points, LineStyle: solid})
	if len(points) == 1 {
		p.Add(&plotter.Scatter{XYs: points, GlyphStyle: dot})
	} else if i := slices.Index(curve.Values, e.Value); i >= 0 {
		p.Add(&plotter.Scatter{XYs: plotter.XYs{points[i]}, GlyphStyle: dot})
	}
	s := scaleFor(points, bottom)
	if s != (axes.Scale{}) {
		p.X.Label.Text += " (log scale)"
	}
	p.X.Label.TextStyle.Handler = nameHandler{p.X.Label.TextStyle.Handler, p.X.Label.Text}
	s.Letters = letters
	s.Cover(&p.X, append([]float64{e.Lower, e.Upper}, curve.Values...)...)
	axes.Scale{}.Cover(&p.Y, bottom, top)
	return p, nil
}

func checkCurve(c infer.Curve) error {
	if len(c.Values) == 0 || len(c.Values) != len(c.LogLiks) {
		return fmt.Errorf("chart: the curve has %d Values and %d LogLiks, want as many of each and at least one", len(c.Values), len(c.LogLiks))
	}
	if !finite(c.Cutoff) {
		return fmt.Errorf("chart: the curve's Cutoff is %g, want a finite number", c.Cutoff)
	}
	for i, v := range c.Values {
		switch y := c.LogLiks[i]; {
		case !finite(v) || i > 0 && v < c.Values[i-1]:
			return fmt.Errorf("chart: the curve's Values[%d] is %g, want finite numbers that ascend", i, v)
		case !finite(y) && !math.IsInf(y, -1):
			return fmt.Errorf("chart: the curve's LogLiks[%d] is %g, want a finite number or -Inf", i, y)
		}
	}
	return cmp.Or(checkEstimate("the curve's Estimate", c.Estimate), checkSize("the curve's Values", c.Values...),
		checkSize("the curve's LogLiks", slices.Max(c.LogLiks)), checkSize("the curve's Cutoff", c.Cutoff))
}

// scaleFor returns a linear scale, unless that would squeeze most of the curve's
// rise and fall above bottom into a sliver, as a long level tail does.
func scaleFor(points plotter.XYs, bottom float64) axes.Scale {
	travel := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		travel[i] = travel[i-1] + math.Abs(max(points[i].Y, bottom)-max(points[i-1].Y, bottom))
	}
	last := len(points) - 1
	i, _ := slices.BinarySearch(travel, 0.2*travel[last])
	j, _ := slices.BinarySearch(travel, 0.8*travel[last])
	from, to := points[max(i-1, 0)].X, points[j].X
	share := func(s axes.Scale) float64 {
		return s.Normalize(points[0].X, points[last].X, to) - s.Normalize(points[0].X, points[last].X, from)
	}
	if linear := share(axes.Scale{}); linear < 0.15 && from != to {
		near := min(math.Abs(cmp.Or(from, to)), math.Abs(cmp.Or(to, from)))
		if s := axes.Log(near); share(s) > 2*linear {
			return s
		}
	}
	return axes.Scale{}
}

// interval shades an interval and draws the cut-off that gives it.
type interval struct{ lower, upper, cutoff float64 }

// Plot implements plot.Plotter.
func (in interval) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	middle := c.Center().X
	if in.lower <= in.upper {
		left, right := x(axes.Nearest(p.X, in.lower)), x(axes.Nearest(p.X, in.upper))
		c.SetColor(pale)
		c.Fill(vg.Rectangle{Min: vg.Point{X: left, Y: c.Min.Y + p.X.Width}, Max: vg.Point{X: right, Y: c.Max.Y}}.Path())
		middle = (left + right) / 2
	}
	if !axes.Shows(p.Y, in.cutoff) {
		return
	}
	c.StrokeLine2(dashed, c.Min.X, y(in.cutoff), c.Max.X, y(in.cutoff))
	const label = "cut-off"
	style := p.X.Tick.Label
	style.Color = grey
	half := style.Width(label) / 2
	// Within the interval, the curve never passes below the line.
	c.FillText(style, vg.Point{X: min(max(middle, c.Min.X+half), c.Max.X-half), Y: y(in.cutoff) - 2}, label)
}
