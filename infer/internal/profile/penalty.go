package profile

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// stiffness is the number of a penalty's units in its width. A stiffer penalty
	// lands nearer its target, but makes a narrower valley for the search.
	stiffness = 10
	// maxLean keeps a wrong guess of the slope from moving the minimum by more than a fifth of the width.
	maxLean = 2
)

// penalty is f plus u²/2 − lean·u, for u = (g − target)/unit. This is an
// augmented Lagrangian: if lean/unit is the profile's slope at the target, the
// minimum is there.
type penalty struct {
	ctx                context.Context
	f, of              objective.Function
	target, unit, lean float64 // unit has the sign of the side
}

// penalty aims at a position, where the profile is thought to have the given
// slope. It tells apart positions that differ by a small part of width.
func (s *side) penalty(position, width, slope float64) penalty {
	unit := width / stiffness
	if !vector.Finite(slope) {
		slope = 0
	}
	return penalty{s.Ctx, s.F, s.Of, s.sign * position, s.sign * unit, min(max(slope*unit, -maxLean), maxLean)}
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

func (p penalty) Size() int { return p.f.Size() }

func (p penalty) Gradient(dst, x []float64) (float64, error) {
	g, du, err := p.linear(x)
	if err != nil {
		return 0, err
	}
	value, err := p.f.Gradient(dst, x)
	floats.AddScaled(dst, p.pull(g), du)
	return value + p.cost(g), err
}

func (p penalty) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	dg := make([]float64, len(x))
	g, inG, err := p.of.BoundedGradient(dg, x)
	if err != nil {
		return 0, 0, err
	}
	value, rounding, err = p.f.BoundedGradient(dst, x)
	floats.AddScaled(dst, p.pull(g)/p.unit, dg)
	return value + p.cost(g), rounding + inG*math.Abs(p.pull(g)/p.unit), err
}

func (p penalty) Hessian(dst *mat.SymDense, x []float64) error {
	g, du, err := p.linear(x)
	bend, noRoom := objective.NewHessian(p.ctx, len(x), objective.UseProducts)
	if err := cmp.Or(err, noRoom); err != nil {
		return err
	}
	if err := cmp.Or(p.of.Hessian(bend, x), p.f.Hessian(dst, x)); err != nil {
		return err
	}
	bend.ScaleSym(p.pull(g)/p.unit, bend)
	dst.AddSym(dst, bend)
	dst.SymRankOne(dst, 1, mat.NewVecDense(len(du), du))
	return nil
}

// maxInvolved is the most reals in a function whose penalty leaves a Hessian sparse.
const maxInvolved = 100

func (p penalty) SparseHessian(x []float64) (*sparse.Symmetric, error) {
	if len(x) <= maxInvolved {
		return nil, nil
	}
	g, du, err := p.linear(x)
	involved := sparse.Compress(du)
	if err != nil || len(involved) > maxInvolved {
		return nil, err
	}
	h, err := p.f.SparseHessian(x)
	if h == nil {
		return nil, err
	}
	var entries []sparse.Entry
	bend := make([]float64, len(x))
	for _, t := range involved {
		if err := p.of.HessianVec(bend, x, sparse.Vector{{Index: t.Index, Value: p.pull(g) / p.unit}}.Dense(len(x))); err != nil {
			return nil, err
		}
		for i, v := range bend {
			if du[i] == 0 && v != 0 || du[i] != 0 && i >= t.Index {
				entries = append(entries, sparse.Entry{Row: i, Column: t.Index, Value: v + du[i]*t.Value})
			}
		}
	}
	return h.Plus(entries), nil
}

func (p penalty) HessianVec(dst, x, v []float64) error {
	g, du, err := p.linear(x)
	bend := make([]float64, len(x))
	if err := cmp.Or(err, p.of.HessianVec(bend, x, v), p.f.HessianVec(dst, x, v)); err != nil {
		return err
	}
	floats.AddScaled(dst, p.pull(g)/p.unit, bend)
	floats.AddScaled(dst, floats.Dot(du, v), du)
	return nil
}
