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
