package axes

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
)

// Largest is the size of number beyond which the arithmetic of an axis may overflow.
const Largest = 1e300

// New returns an empty plot with linear axes.
func New(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, style := range []*text.Style{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", 11
	}
	for _, style := range []*text.Style{&p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", 9
	}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Tick.Marker, axis.Tick.Length, axis.Label.Padding, axis.Padding = Scale{}, 4, 6, 0
	}
	p.Title.Padding = 8
	// Move text off the edges of the page and the ends of the ticks.
	p.Title.TextStyle.YAlign -= 0.25
	p.Y.Label.TextStyle.YAlign -= 0.25
	p.X.Tick.Label.YAlign -= 0.2
	return p
}

// Nearest returns the number in an axis's range that is nearest to v.
func Nearest(axis plot.Axis, v float64) float64 { return min(max(v, axis.Min), axis.Max) }

// Shows reports whether v is in an axis's range.
func Shows(axis plot.Axis, v float64) bool { return axis.Min <= v && v <= axis.Max }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
