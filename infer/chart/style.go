package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/display/axes"
	"github.com/paramcook/paramcook/internal/display/digits"
)

var (
	blue = color.RGBA{R: 0x1f, G: 0x5f, B: 0xa8, A: 0xff}
	pale = color.RGBA{R: 0xe3, G: 0xed, B: 0xf8, A: 0xff}
	grey = color.Gray{Y: 0x60}

	solid  = draw.LineStyle{Color: blue, Width: 1.5}
	dashed = draw.LineStyle{Color: grey, Width: 0.75, Dashes: []vg.Length{4, 3}}
	dot    = draw.GlyphStyle{Color: blue, Radius: 2.75, Shape: draw.CircleGlyph{}}
)

// The narrowest page, and the room for tick labels on it beside a vertical axis.
const (
	pageWidth  = 6 * vg.Inch
	digitWidth = 5
	letters    = float64(pageWidth-1.25*vg.Inch) / digitWidth
)

// describe writes an estimate and its interval, to about a hundredth of the interval's width.
func describe(e infer.Estimate) string {
	width := e.Upper - e.Lower
	switch {
	case !hasInterval(e):
		return fmt.Sprintf("%.4g (no interval)", e.Value)
	case width == 0 && e.Value == e.Lower:
		return digits.Plain(e.Value)
	case finite(width) && width > 0 && width < 1e3*math.Abs(e.Value) || finite(width) && e.Lower < 0 && e.Upper > 0:
		t := digits.To(digits.Exponent(width/4)-1, e.Value, e.Lower, e.Upper)
		return fmt.Sprintf("%s [%s, %s]", t[0], t[1], t[2])
	}
	return fmt.Sprintf("%.4g [%.4g, %.4g]", e.Value, e.Lower, e.Upper)
}

func hasInterval(e infer.Estimate) bool { return !math.IsNaN(e.Lower) || !math.IsNaN(e.Upper) }

func checkEstimate(path string, e infer.Estimate) error {
	if e.Lower > e.Upper {
		return fmt.Errorf("chart: %s has the interval [%g, %g], want Lower ≤ Upper", path, e.Lower, e.Upper)
	}
	return checkSize(path, e.Value, e.Lower, e.Upper)
}

// checkSize refuses numbers so large that the arithmetic of an axis would overflow.
func checkSize(path string, values ...float64) error {
	for _, v := range values {
		if finite(v) && math.Abs(v) > axes.Largest {
			return fmt.Errorf("chart: %s holds %g, want a number within ±%g", path, v, axes.Largest)
		}
	}
	return nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
