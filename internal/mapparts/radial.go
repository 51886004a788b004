package mapparts

import (
	"math"

	"github.com/paramcook/paramcook/graph"
)

// Polar is a vector v in a form that survives the underflow of its squares.
// The fields other than Direction have a last axis of length 1.
type Polar struct {
	Direction *graph.Node // v/‖v‖
	LogNorm   *graph.Node // log‖v‖
	Origin    *graph.Node // 1 where v = 0; the other fields mean nothing there
}

// ToPolar returns the polar form of each vector.
func ToPolar(v *graph.Node) Polar {
	gain := graph.Where(graph.Less(Total(graph.Square(v)), 0x1p-600), 0x1p600, 1.0)
	v = graph.Mul(v, gain)
	square := Total(graph.Square(v))
	return Polar{
		Direction: graph.Div(v, graph.Sqrt(square)),
		LogNorm:   graph.Sub(graph.Mul(0.5, graph.Log(square)), graph.Log(gain)),
		Origin:    graph.Equal(square, 0),
	}
}

// Resize returns the vector in the same direction with the norm exp(logNorm). The origin stays.
func (p Polar) Resize(logNorm *graph.Node) *graph.Node {
	return graph.Where(p.Origin, 0, graph.Mul(p.Direction, graph.Exp(logNorm)))
}

// Chi is the cookbook's normal approximation to the norm r of a standard normal
// vector of that many entries: with c = 4·r^⅔, log(eᶜ − 1)/4 is about normal.
type Chi int

func (n Chi) moments() (mean, deviation float64) {
	root := math.Cbrt(float64(n))
	return root * (1 - 2/(9*float64(n))), math.Sqrt(2 / (9 * root))
}

func chiRoot(logNorm *graph.Node) *graph.Node {
	return graph.Mul(4, graph.Exp(graph.Mul(2./3, logNorm)))
}

// Score returns the standard normal score of log r.
func (n Chi) Score(logNorm *graph.Node) *graph.Node {
	mean, deviation := n.moments()
	return graph.Div(graph.Sub(LogExpm1(chiRoot(logNorm)), 4*mean), 4*deviation)
}

// LogSlope returns the log of the derivative of Score with respect to log r.
func (n Chi) LogSlope(logNorm *graph.Node) *graph.Node {
	_, deviation := n.moments()
	c := chiRoot(logNorm)
	return graph.Log(graph.Div(c, graph.Mul(-6*deviation, graph.Expm1(graph.Neg(c)))))
}

// LogNorm inverts Score.
func (n Chi) LogNorm(score *graph.Node) *graph.Node {
	mean, deviation := n.moments()
	logC := LogLog1pExp(graph.Add(4*mean, graph.Mul(4*deviation, score)))
	return graph.Mul(1.5, graph.Sub(logC, 2*math.Ln2))
}
