package profile

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// stiffness is the number of a penalty's units in its width. A stiffer penalty
// lands nearer its target, but makes a narrower valley for the search.
const stiffness = 10

// penalty is the loss plus u²/2 − lean·u, for u = (g − target)/unit. This is an
// augmented Lagrangian: if lean/unit is the profile's slope at the target, the
// minimum is there.
type penalty struct {
	loss, of           Function
	target, unit, lean float64 // unit has the sign of the side
}

// penalty aims at a value, where the profile is thought to have the given
// slope. It tells apart values that differ by a small part of width.
func (s *side) penalty(target, width, slope float64) penalty {
	unit := width / stiffness
	return penalty{s.Loss, s.Of, s.sign * target, s.sign * unit, min(max(slope*unit, -2), 2)}
}

func (p penalty) cost(g float64) float64 {
	u := (g - p.target) / p.unit
	return u * (u/2 - p.lean)
}

// pull is the derivative of cost with respect to u.
func (p penalty) pull(g float64) float64 { return (g-p.target)/p.unit - p.lean }

// linear returns g and the gradient of u.
func (p penalty) linear(x []float64) (g float64, du []float64, err error) {
	du = make([]float64, len(x))
	g, err = p.of.Gradient(du, x)
	floats.Scale(1/p.unit, du)
	return g, du, err
}

func (p penalty) Size() int { return p.loss.Size() }

func (p penalty) Gradient(dst, x []float64) (float64, error) {
	g, du, err := p.linear(x)
	if err != nil {
		return 0, err
	}
	loss, err := p.loss.Gradient(dst, x)
	floats.AddScaled(dst, p.pull(g), du)
	return loss + p.cost(g), err
}

func (p penalty) Hessian(dst *mat.SymDense, x []float64) error {
	g, du, err := p.linear(x)
	bend := mat.NewSymDense(len(x), nil)
	if err := cmp.Or(err, p.of.Hessian(bend, x), p.loss.Hessian(dst, x)); err != nil {
		return err
	}
	bend.ScaleSym(p.pull(g)/p.unit, bend)
	dst.AddSym(dst, bend)
	dst.SymRankOne(dst, 1, mat.NewVecDense(len(du), du))
	return nil
}

func (p penalty) HessianVec(dst, x, v []float64) error {
	g, du, err := p.linear(x)
	bend := make([]float64, len(x))
	if err := cmp.Or(err, p.of.HessianVec(bend, x, v), p.loss.HessianVec(dst, x, v)); err != nil {
		return err
	}
	floats.AddScaled(dst, p.pull(g)/p.unit, bend)
	floats.AddScaled(dst, floats.Dot(du, v), du)
	return nil
}
