package param

import (
	"fmt"
	"math"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

// VectorBall is dim entries of norm below 1, from dim reals. It takes Radius and Exact.
//
// By default it is the cookbook's map, [functions.RealsToBall], whose Jacobian
// at the origin is zero for dim ≥ 3; fits then start away from there. With
// Exact it is [functions.RealsToExactBall], which is regular everywhere.
func VectorBall(dim int, opts ...Option) Param {
	c := newCall("VectorBall", []any{dim}, opts, optRadius, optExact)
	n, radius := c.dim(dim, 1, 1), c.radius()
	half := float64(n) / 2
	s := set{
		block: n, shape: []int{n},
		forward: functions.RealsToExactBall, inverse: functions.ExactBallToReals,
		// Logistic reals give a uniform point, so the Jacobian is their density times the ball's volume.
		logDet: mapparts.LogLogistic, logFactor: half*math.Log(math.Pi) - special.Lgamma(half+1),
		bounds: withinRadius(radius),
		check: func(element int, y []float64) error {
			if r := norm(y); r >= radius.at(element) {
				return fmt.Errorf("the vector has norm %.12g, and must have a norm below the radius %v", r, radius.at(element))
			}
			return nil
		},
	}
	if _, exact := c.option(optExact); !exact && n >= 3 {
		s.forward, s.inverse = functions.RealsToBall, functions.BallToReals
		s.logDet, s.logFactor = ballLogDet, (half-0.5)*math.Log(2*math.Pi)-math.Log(float64(n))
		s.start = 0.5
	}
	return newArray(c, s.scaled(radius))
}

// ballLogDet is the log-Jacobian of the cookbook's ball, less a constant. The
// step from x to g has the slopes logistic(x)/φ(g), and the step from r = ‖g‖ to
// Φ(w)^(1/n) has the determinant φ(w)·(dw/d log r)/(n·rⁿ).
func ballLogDet(x *graph.Node) *graph.Node {
	_, n := mapparts.Split(x)
	g := mapparts.LogisticToNormal(x)
	entries := mapparts.Total(graph.Add(mapparts.LogLogistic(x), graph.Mul(0.5, graph.Square(g))))
	p, chi := mapparts.ToPolar(g), mapparts.Chi(n)
	radial := graph.Sub(chi.LogSlope(p.LogNorm), graph.Add(graph.Mul(0.5, graph.Square(chi.Score(p.LogNorm))), graph.Mul(n, p.LogNorm)))
	return graph.Where(p.Origin, -inf, graph.Add(entries, radial))
}
