package chart_test

import (
	"flag"
	"io"
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

var pictures = flag.String("pictures", "", "save the tests' plots in this `directory`")

var nan, inf = math.NaN(), math.Inf(1)

const width, height = 6 * vg.Inch, 4 * vg.Inch

// A drawing is what a plot put on the page.
type drawing struct {
	texts          []string
	boxes          []vg.Rectangle // of the horizontal texts
	strokes, fills []vg.Path
	x, y           func(float64) vg.Length
}

// record draws a plot, and checks that every point of it is a number.
func record(t *testing.T, p *plot.Plot) drawing {
	t.Helper()
	var d drawing
	r := new(recorder.Canvas)
	page := draw.NewCanvas(r, width, height)
	p.Draw(page)
	data := p.DataCanvas(page)
	d.x, d.y = p.Transforms(&data)
	rotated := false
	for _, action := range r.Actions {
		switch a := action.(type) {
		case *recorder.Rotate:
			rotated = true
		case *recorder.Pop:
			rotated = false
		case *recorder.FillString:
			d.texts = append(d.texts, a.String)
			if face := font.DefaultCache.Lookup(a.Font, a.Size); !rotated {
				d.boxes = append(d.boxes, vg.Rectangle{Min: a.Point, Max: a.Point.Add(vg.Point{X: face.Width(a.String), Y: 0.75 * a.Size})})
			}
		case *recorder.Stroke:
			d.strokes = append(d.strokes, a.Path)
		case *recorder.Fill:
			d.fills = append(d.fills, a.Path)
		}
	}
	for _, path := range append(d.strokes, d.fills...) {
		for _, part := range path {
			require.Less(t, math.Abs(float64(part.Pos.X))+math.Abs(float64(part.Pos.Y)), 1e4, "a point is far off the page")
		}
	}
	return d
}

// inspect records a plot, and checks that it renders with no text clipped or overlapping.
func inspect(t *testing.T, p *plot.Plot, err error) drawing {
	t.Helper()
	require.NoError(t, err)
	d := record(t, p)
	for i, a := range d.boxes {
		assert.True(t, a.Min.X >= 0 && a.Min.Y >= 0 && a.Max.X <= width+0.01 && a.Max.Y <= height, "text at %v is clipped", a)
		for _, b := range d.boxes[:i] {
			if a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y {
				t.Errorf("texts at %v and %v overlap", a, b)
			}
		}
	}
	for _, format := range []string{"png", "svg"} {
		w, err := p.WriterTo(width, height, format)
		require.NoError(t, err)
		_, err = w.WriteTo(io.Discard)
		require.NoError(t, err)
	}
	if *pictures != "" {
		require.NoError(t, p.Save(width, height, filepath.Join(*pictures, filepath.Dir(t.Name())+"-"+filepath.Base(t.Name())+".png")))
	}
	return d
}

// joins reports whether one of the paths goes through all the points, given as x, y, x, y….
func (d drawing) joins(paths []vg.Path, xy ...float64) bool {
	for _, path := range paths {
		found := 0
		for i := 0; i < len(xy); i += 2 {
			for _, part := range path {
				if math.Hypot(float64(part.Pos.X-d.x(xy[i])), float64(part.Pos.Y-d.y(xy[i+1]))) < 0.01 {
					found += 2
					break
				}
			}
		}
		if found == len(xy) {
			return true
		}
	}
	return false
}
