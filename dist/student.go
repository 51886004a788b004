package dist

import "github.com/paramcook/paramcook/internal/compiler/ir"

// Far in the tail, Student's log-density is ν·log σ − (ν+1)·log |r| and a constant,
// where r = x − μ. Its mixed derivative in r and σ all but vanishes there, while
// the terms that the chain rule makes of it do not. So the log-density and its
// derivatives in r and σ are primitives, which take (r, σ, ν).
var student, studentInR, studentInSigma ir.Elementwise

// studentTerms holds what their rules share. C is the function of compound.go.
type studentTerms struct {
	r, sigma, nu *ir.Node
	z, square    *ir.Node // r/σ and z²
	over         *ir.Node // 1/σ
	h, m, a      *ir.Node // the arguments of C
}

// weight returns (ν + 1)/(ν + z²).
func (t studentTerms) weight() *ir.Node { return compoundMean.Of(t.h, t.m, t.a) }

// weightInNu returns the derivative of weight in ν.
func (t studentTerms) weightInNu() *ir.Node { return compoundCross(t.h, t.m, t.a).Scale(-0.5) }

// centrality returns ν/(ν + z²).
func (t studentTerms) centrality() *ir.Node { return t.a.Mul(overSum(t.m, t.a)) }

// mixed returns the second derivative in r and σ.
func (t studentTerms) mixed() *ir.Node {
	return t.z.Mul(t.weight()).Mul(t.centrality()).Mul(t.over).Mul(t.over.Scale(2))
}

// studentRule is a function of (r, σ, ν).
type studentRule func(t studentTerms) *ir.Node

// studentPrimitive returns the primitive with the given value and derivatives in r, σ and ν.
func studentPrimitive(name string, value studentRule, partials ...studentRule) ir.Elementwise {
	terms := func(args []*ir.Node) studentTerms {
		r, sigma, nu := args[0], args[1], args[2]
		z := r.Div(sigma)
		square := z.Mul(z)
		return studentTerms{
			r: r, sigma: sigma, nu: nu, z: z, square: square, over: r.Num(1).Div(sigma),
			h: r.Num(0.5), m: square.Scale(0.5), a: nu.Scale(0.5),
		}
	}
	return ir.Elementwise{
		Name:    name,
		Value:   func(args []*ir.Node) *ir.Node { return value(terms(args)) },
		Partial: func(args []*ir.Node, _ *ir.Node, i int, g *ir.Node) *ir.Node { return g.Mul(partials[i](terms(args))) },
	}
}

func init() {
	inR := func(t studentTerms) *ir.Node { return studentInR.Of(t.r, t.sigma, t.nu) }
	inSigma := func(t studentTerms) *ir.Node { return studentInSigma.Of(t.r, t.sigma, t.nu) }
	student = studentPrimitive("student",
		func(t studentTerms) *ir.Node { return sphericalStudent(1, t.square, log(t.sigma), t.nu) },
		inR,
		inSigma,
		func(t studentTerms) *ir.Node { return compoundScore.Of(t.h, t.m, t.a).Scale(0.5) })
	studentInR = studentPrimitive("studentInR",
		func(t studentTerms) *ir.Node { return t.z.Mul(t.weight()).Mul(t.over.Neg()) },
		func(t studentTerms) *ir.Node {
			return t.weight().Mul(t.centrality().Scale(-2).Shift(1)).Mul(t.over).Mul(t.over)
		},
		studentTerms.mixed,
		func(t studentTerms) *ir.Node { return t.z.Mul(t.weightInNu()).Mul(t.over.Neg()) })
	studentInSigma = studentPrimitive("studentInSigma",
		func(t studentTerms) *ir.Node { return t.square.Shift(-1).Mul(t.centrality()).Mul(t.over) },
		studentTerms.mixed,
		func(t studentTerms) *ir.Node { return inSigma(t).Mul(t.over.Neg()).Sub(t.z.Mul(t.mixed())) },
		func(t studentTerms) *ir.Node { return t.square.Mul(t.weightInNu()).Mul(t.over) })
}
