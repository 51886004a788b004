package chart

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/display/axes"
)

// Estimates draws one row for each estimate, from the top: its name, a dot on a
// bar for its interval, and the same in numbers. An arrow marks what is infinite
// or beyond the axis, and a ring an estimate with no interval.
//
// Allow 14 points of height for each row and 40 for the axis. With less, the text
// shrinks, and then only some rows have any. It is in the style of p.Y.Tick.Label.
// A name of more than 30 characters loses its middle.
func Estimates(estimates []infer.Estimate) (*plot.Plot, error) {
	var values []float64
	smallest, greatest := math.Inf(1), 0.0 // of the rows' sizes
	rows := make(forest, len(estimates))
	for i, e := range estimates {
		if err := checkEstimate(fmt.Sprintf("estimates[%d] (%s)", i, printable(e.Name)), e); err != nil {
			return nil, err
		}
		rows[i] = row{e, printable(strings.Join(strings.Fields(e.Name), " ")), describe(e)}
		size := 0.0
		for _, v := range []float64{e.Value, e.Lower, e.Upper} {
			if finite(v) {
				values, size = append(values, v), max(size, math.Abs(v))
			}
		}
		if greatest = max(greatest, size); size > 0 && hasInterval(e) {
			smallest = min(smallest, size)
		}
	}
	if len(values) == 0 {
		return nil, errors.New("chart: the estimates hold no finite value or end of an interval, want at least one")
	}

	p := axes.New("Estimate and interval", "")
	p.Add(rows)
	var s axes.Scale
	if greatest > 300*smallest {
		s = axes.Log(smallest)
		p.X.Label.Text += " (log scale)"
	}
	left, right := rows.margins(p)
	s.Letters = max(float64(pageWidth-left-right)/digitWidth, 1)
	s.Cover(&p.X, values...)
	p.HideY()
	p.Y.Min, p.Y.Max = -float64(len(rows))+0.5, 0.5
	return p, nil
}

func shorten(name string) string {
	letters := []rune(name)
	if len(letters) > 30 {
		letters = slices.Concat(letters[:12], []rune("…"), letters[len(letters)-17:])
	}
	return string(letters)
}

// A forest draws row i at the height −i. It writes the names itself, since the
// ticks of an axis cannot know how much room there is.
type forest []row

type row struct {
	infer.Estimate
	name, numbers string
}

const (
	gutter       vg.Length = 8 // between the text and the bars
	smallestText vg.Length = 6
)

// Plot implements plot.Plotter.
func (f forest) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	pitch := c.Size().Y / vg.Length(p.Y.Max-p.Y.Min)
	if !(pitch > 0) {
		return
	}
	names, numbers := textStyles(p)
	size := min(names.Font.Size, max(pitch/1.2, smallestText))
	names.Font.Size, numbers.Font.Size = size, size
	stride := max(int(math.Ceil(float64(1.19*size/pitch))), 1)
	drop := names.FontExtents().Descent / 2 // centres the letters, not their box
	rule := draw.LineStyle{Color: pale, Width: min(0.75, pitch/2)}

	for i, r := range f {
		if level := -float64(i); axes.Shows(p.Y, level) && i%stride == 0 {
			c.StrokeLine2(rule, c.Min.X, y(level), c.Max.X, y(level))
			name := shorten(legible(r.name, c, names))
			names.Handler.Draw(verbatim(c), name, names, vg.Point{X: c.Min.X - gutter, Y: y(level) + drop})
			c.FillText(numbers, vg.Point{X: c.Max.X + gutter, Y: y(level) + drop}, r.numbers)
		}
	}
	if axes.Shows(p.X, 0) {
		c.StrokeLine2(dashed, x(0), c.Min.Y, x(0), c.Max.Y)
	}
	for i, r := range f {
		if level := -float64(i); axes.Shows(p.Y, level) {
			r.plot(c, p.X, y(level), min(dot.Radius, max(pitch/2.5, 0.5)))
		}
	}
}

// plot draws the row's bar and dot at the height y.
func (r row) plot(c draw.Canvas, axis plot.Axis, y, radius vg.Length) {
	at := func(v float64) vg.Point { return vg.Point{X: c.X(axis.Norm(axes.Nearest(axis, v))), Y: y} }
	line, glyph := solid, dot
	line.Width, glyph.Radius = solid.Width*radius/dot.Radius, radius

	known := slices.DeleteFunc([]float64{r.Lower, r.Value, r.Upper}, math.IsNaN)
	if r.Lower <= r.Upper {
		c.StrokeLines(line, []vg.Point{at(r.Lower), at(r.Upper)})
	} else if len(known) == 2 { // one end is missing
		c.StrokeLines(line, []vg.Point{at(known[0]), at(known[1])})
	}
	for _, v := range known {
		if edge := axes.Nearest(axis, v); v != edge {
			tip, back := at(v), 2.5*radius*vg.Length(math.Copysign(1, edge-v))
			c.FillPolygon(blue, []vg.Point{{X: tip.X - back/2, Y: y}, {X: tip.X + back/2, Y: y - radius}, {X: tip.X + back/2, Y: y + radius}})
		}
	}
	if !hasInterval(r.Estimate) {
		glyph.Shape = draw.RingGlyph{}
	}
	if axes.Shows(axis, r.Value) {
		c.DrawGlyphNoClip(glyph, at(r.Value))
	}
}

// GlyphBoxes implements plot.GlyphBoxer: it claims the room for the two columns of text.
func (f forest) GlyphBoxes(p *plot.Plot) []plot.GlyphBox {
	left, right := f.margins(p)
	return []plot.GlyphBox{
		{X: 0, Rectangle: vg.Rectangle{Min: vg.Point{X: -left}}},
		{X: 1, Rectangle: vg.Rectangle{Max: vg.Point{X: right}}},
		{Y: 1, Rectangle: vg.Rectangle{Max: vg.Point{Y: smallestText}}},
	}
}

func (f forest) margins(p *plot.Plot) (left, right vg.Length) {
	names, numbers := textStyles(p)
	left = 7 * digitWidth // half of the longest tick label
	for _, r := range f {
		left = max(left, names.Width(shorten(r.name)), names.Width(shorten(inFont(r.name, names.Handler, names.Font))))
		right = max(right, numbers.Width(r.numbers))
	}
	return left + 1.5*gutter, right + 1.5*gutter
}

func textStyles(p *plot.Plot) (names, numbers text.Style) {
	names, numbers = p.Y.Tick.Label, p.Y.Tick.Label
	numbers.XAlign, numbers.Color = draw.XLeft, grey
	return names, numbers
}
