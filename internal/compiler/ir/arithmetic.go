package ir

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// Arithmetic, comparisons and selection. Comparisons give 1 or 0, and Where(c, a, b)
// gives a wherever c is not 0. Larger is a maximum without derivatives.
var (
	Add, Sub, Mul, Div, Neg          Elementwise
	Abs, Sign, Floor, Larger         Elementwise
	Less, LessEqual, Equal, NotEqual Elementwise
	Where                            Elementwise
)

// MulZero and DivZero are a·b and a/b, but 0 wherever a is 0.
var MulZero, DivZero Elementwise

// Add returns n + m.
func (n *Node) Add(m *Node) *Node { return Add.Of(n, m) }

// Sub returns n - m.
func (n *Node) Sub(m *Node) *Node { return Sub.Of(n, m) }

// Mul returns n · m, entry by entry.
func (n *Node) Mul(m *Node) *Node { return Mul.Of(n, m) }

// Div returns n / m.
func (n *Node) Div(m *Node) *Node { return Div.Of(n, m) }

// Neg returns -n.
func (n *Node) Neg() *Node { return Neg.Of(n) }

// Scale returns c · n.
func (n *Node) Scale(c float64) *Node { return n.Mul(n.Num(c)) }

// Shift returns n + c.
func (n *Node) Shift(c float64) *Node { return n.Add(n.Num(c)) }

func init() {
	Add = Elementwise{
		Name:    "add",
		Scalar:  func(a, b, _ float64) float64 { return a + b },
		Partial: func(_ []*Node, _ *Node, _ int, g *Node) *Node { return g },
	}.on2(kernel.Add)
	Sub = Elementwise{
		Name:   "sub",
		Scalar: func(a, b, _ float64) float64 { return a - b },
		Partial: func(_ []*Node, _ *Node, i int, g *Node) *Node {
			if i == 0 {
				return g
			}
			return g.Neg()
		},
	}.on2(kernel.Sub)
	Mul = Elementwise{
		Name:    "mul",
		Scalar:  func(a, b, _ float64) float64 { return a * b },
		Partial: func(args []*Node, _ *Node, i int, g *Node) *Node { return g.Mul(args[1-i]) },
	}.on2(kernel.Mul)
	Div = Elementwise{
		Name:    "div",
		Scalar:  func(a, b, _ float64) float64 { return a / b },
		Partial: divPartial,
	}.on2(kernel.Div)
	Neg = Elementwise{
		Name:    "neg",
		Scalar:  func(a, _, _ float64) float64 { return -a },
		Partial: func(_ []*Node, _ *Node, _ int, g *Node) *Node { return g.Neg() },
	}.on1(kernel.Neg)

	Abs = Unary("abs", math.Abs, func(x, _ *Node) *Node { return Sign.Of(x) }).on1(kernel.Abs)
	Sign = Elementwise{Name: "sign", Value: func(args []*Node) *Node {
		x := args[0]
		return Where.Of(Less.Of(x, x.Num(0)), x.Num(-1), Where.Of(Less.Of(x.Num(0), x), x.Num(1), x))
	}}
	Floor = Unary("floor", math.Floor, nil)
	Larger = Binary("max", func(a, b float64) float64 { return max(a, b) }, nil, nil).on2(kernel.Max)

	Less = comparison("less", func(a, b float64) bool { return a < b }).on2(kernel.Less)
	LessEqual = comparison("lessEqual", func(a, b float64) bool { return a <= b }).on2(kernel.LessEqual)
	Equal = comparison("equal", func(a, b float64) bool { return a == b }).on2(kernel.Equal)
	NotEqual = comparison("notEqual", func(a, b float64) bool { return a != b }).on2(kernel.NotEqual)
	Where = Elementwise{
		Name: "where",
		Scalar: func(c, a, b float64) float64 {
			if c != 0 {
				return a
			}
			return b
		},
		Vector: kernel.Select,
		// Its rules are in Elementwise.tangent and adjoint, since they also track what is selected.
		Partial: func([]*Node, *Node, int, *Node) *Node { return nil },
	}

	MulZero = Elementwise{
		Name:  "mulZero",
		Value: func(args []*Node) *Node { return Where.Of(args[0], args[0].Mul(args[1]), args[0]) },
		Partial: func(args []*Node, _ *Node, i int, g *Node) *Node {
			if i == 0 {
				return g.Mul(args[1])
			}
			return MulZero.Of(args[0], g)
		},
	}
	DivZero = Elementwise{
		Name:  "divZero",
		Value: func(args []*Node) *Node { return Where.Of(args[0], args[0].Div(args[1]), args[0]) },
		Partial: func(args []*Node, y *Node, i int, g *Node) *Node {
			if i == 0 {
				return g.Div(args[1])
			}
			return g.Mul(DivZero.Of(y, args[1])).Neg()
		},
	}
}

func divPartial(args []*Node, y *Node, i int, g *Node) *Node {
	b := args[1]
	if b.Size() < y.Size() {
		// Many entries share the divisor. Applied last and as a factor, it can
		// be moved out of the sum that follows.
		if i == 1 {
			g = g.Mul(y).Neg()
		}
		return g.Mul(b.Num(1).Div(b))
	}
	if i == 0 {
		return g.Div(b)
	}
	return g.Div(b).Mul(y).Neg()
}

func comparison(name string, holds func(a, b float64) bool) Elementwise {
	return Elementwise{Name: name, Scalar: func(a, b, _ float64) float64 {
		if holds(a, b) {
			return 1
		}
		return 0
	}}
}

// Maximum returns the greater of a and b, or NaN if either is. At a tie its
// derivatives are those of a.
func Maximum(a, b *Node) *Node { return preferred(Less.Of(a, b), a, b) }

// Minimum is like [Maximum], but returns the lesser.
func Minimum(a, b *Node) *Node { return preferred(Less.Of(b, a), a, b) }

func preferred(wantB, a, b *Node) *Node { return Where.Of(wantB.Add(NotEqual.Of(b, b)), b, a) }
