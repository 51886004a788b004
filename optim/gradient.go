package optim

import (
	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// GradientDescent steps against the gradient, with a line search that starts
// from the step length of Barzilai and Borwein. When progress is slow, it
// rescales the variables by their curvature.
type GradientDescent struct{}

func (GradientDescent) check(Objective) error { return nil }

func (GradientDescent) minimize(s *search) Status { return descend(s, &steepest{}, 100_000) }

type steepest struct {
	scale  []float64
	length float64 // the first multiple of the gradient to try; 0 if unknown
}

func (d *steepest) restart(scale []float64) { d.scale, d.length = scale, 0 }

func (d *steepest) step(s *search) bool {
	from := s.at
	direction := vector.Divided(from.gradient, d.scale)
	if !(d.length > 0) || !vector.Finite(d.length) {
		d.length = 1 / floats.Norm(direction, 2)
	}
	floats.Div(direction, d.scale)
	floats.Scale(-d.length, direction)
	if !s.lineSearch(direction, 1) {
		return false
	}
	step, change := vector.Added(s.at.x, -1, from.x), vector.Added(s.at.gradient, -1, from.gradient)
	size := floats.Norm(vector.Divided(change, d.scale), 2)
	d.length = floats.Dot(step, change) / size / size
	return true
}
