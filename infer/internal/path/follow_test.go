package path

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEachEndOfAPath(t *testing.T) {
	until := func(edge, beyond float64) func(float64) float64 {
		return func(x float64) float64 {
			if x > edge {
				return beyond
			}
			return 0
		}
	}
	for name, c := range map[string]struct {
		rise             func(x float64) float64
		unverified       bool
		end              End
		position, within float64
	}{
		"quadratic":      {rise: func(x float64) float64 { return x * x / 2 }, end: Crossed, position: 2, within: 1e-6},
		"a long way out": {rise: func(x float64) float64 { return math.Log1p(x) / 5 }, end: Crossed, position: math.Expm1(10), within: 1e-2},
		"a hump between two steps": {
			rise: func(x float64) float64 { return 2.5 * math.Sin(3*x) },
			end:  Crossed, position: math.Asin(0.8) / 3, within: 1e-6,
		},
		"asymptote":        {rise: math.Tanh, end: Levelled, position: 1e6},
		"a lower valley":   {rise: func(x float64) float64 { return x * (2 - x) / (1 + x*x*x*x) }, end: Improved, position: 4, within: 2},
		"a jump":           {rise: until(3.3, 9), end: LeftDomain, position: 3.3, within: 1e-8},
		"the domain's end": {rise: until(3.3, math.NaN()), end: LeftDomain, position: 3.3, within: 3.3 * coarse},
		"unverified":       {rise: until(3.3, 9), unverified: true, end: Lost, position: 3.3, within: 3.3 * coarse},
	} {
		t.Run(name, func(t *testing.T) {
			at := func(x float64, _, _ Point) Point {
				const h = 1e-6
				slope := (c.rise(x*(1+h)+h) - c.rise(x)) / (x*h + h)
				return Point{X: []float64{x}, Position: x, Rise: c.rise(x), Slope: slope, Minimal: !c.unverified}
			}
			f := Follower{Solve: at, Level: 2, Tolerance: 1e-4, Gain: 1e-8, Step: 1, MaxStep: math.Inf(1), Limit: 1e6}
			p := f.Follow(at(0, Point{}, Point{}))
			assert.Equal(t, c.end, p.End)
			assert.InDelta(t, c.position, p.Position, c.within)
		})
	}
}

func TestACorrectorThatFails(t *testing.T) {
	follow := func(solve func(x float64, last Point) Point) Path {
		f := Follower{Solve: func(x float64, last, _ Point) Point { return solve(x, last) }, Level: 2, Gain: 1e-8, Step: 1, MaxStep: 1, Limit: 5}
		return f.Follow(Point{X: []float64{0}})
	}
	t.Run("from afar is tried again from nearer by", func(t *testing.T) {
		p := follow(func(x float64, last Point) Point {
			return Point{X: []float64{x}, Position: x, Rise: 9 * math.Floor((x-last.Position)/0.6), Slope: math.NaN()}
		})
		assert.Equal(t, Levelled, p.End)
	})
	t.Run("beyond the range of the position ends the path there", func(t *testing.T) {
		p := follow(func(x float64, _ Point) Point {
			if x > 3 { // a penalty pulls the harder, the nearer it aims
				return Point{X: []float64{x}, Position: 3, Slope: 100 / (x - 3)}
			}
			return Point{X: []float64{x}, Position: x}
		})
		assert.Equal(t, LeftDomain, p.End)
		assert.Equal(t, 3.0, p.Position)
		assert.Len(t, p.Points, 4, "one for each position")
	})
}
