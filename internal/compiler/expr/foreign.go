package expr

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// foreign is a node made by one of Gorgonia's own operations. Their types are
// not exported, so they are told by name and their settings read by reflection.
type foreign struct {
	op     gorgonia.Op
	fields reflect.Value
	args   []*ir.Node
	shape  ir.Shape
}

func lowerForeign(g *ir.Graph, n *gorgonia.Node, args []*ir.Node) *ir.Node {
	f := foreign{op: n.Op(), fields: reflect.Indirect(reflect.ValueOf(n.Op())), args: args}
	kind := ""
	if f.op != nil && f.fields.Type().PkgPath() == reflect.TypeFor[gorgonia.Node]().PkgPath() {
		kind = f.fields.Type().Name()
	}
	if f.op == nil || kind == "constantScalar" || kind == "constantTensor" {
		return constant(valueOf("", n), Shape(n))(g, nil)
	}
	var y *ir.Node
	if err := ir.Try(func() {
		if rule := foreignRules[kind]; rule != nil {
			f.shape = Shape(n)
			y = rule(f)
		}
		if y == nil {
			ir.Fail("", "it cannot be compiled; write it with the operations of package graph")
		}
		checkInteger(n.Dtype(), kind == "elemBinOp" && f.symbol() == "÷", y)
		y = ir.Reshape(y, f.shape...)
	}); err != nil {
		ir.Fail(fmt.Sprintf("Gorgonia's operation %v (%T)", f.op, f.op), "%v", err)
	}
	return y
}

// foreignRules return nil for a variant that they do not know. The caller gives their results the node's shape.
var foreignRules = map[string]func(foreign) *ir.Node{
	"elemUnaryOp": func(f foreign) *ir.Node {
		if rule := unaryRules[f.op.String()]; rule != nil {
			return rule(f.args[0])
		}
		return nil
	},
	"elemBinOp":   func(f foreign) *ir.Node { return f.binary(binaryRules[f.symbol()]) },
	"minBetween":  func(f foreign) *ir.Node { return f.binary(ir.Minimum) },
	"maxBetween":  func(f foreign) *ir.Node { return f.binary(ir.Maximum) },
	"linAlgBinOp": foreign.product,
	"sumOp":       func(f foreign) *ir.Node { return ir.Sum(f.args[0], f.axes("along")...) },
	"maxOp":       func(f foreign) *ir.Node { return ir.Max(f.args[0], f.axes("along")...) },
	"sizeOp":      func(f foreign) *ir.Node { return f.args[0].Num(float64(f.args[0].Shape.Len(f.axis("axis")))) },
	"reshapeOp":   func(f foreign) *ir.Node { return f.args[0] },
	"concatOp":    func(f foreign) *ir.Node { return ir.Concat(f.axis("axis"), f.args...) },
	"transposeOp": foreign.transpose,
	"repeatOp":    foreign.repeat,
	"sliceOp":     foreign.slice,
}

func of(e *ir.Elementwise) func(*ir.Node) *ir.Node {
	return func(x *ir.Node) *ir.Node { return e.Of(x) }
}

var unaryRules = map[string]func(x *ir.Node) *ir.Node{
	"abs": of(&ir.Abs), "floor": of(&ir.Floor), "sin": of(&ir.Sin), "cos": of(&ir.Cos), "exp": of(&ir.Exp),
	"ln": of(&ir.Log), "neg": of(&ir.Neg), "sqrt": of(&ir.Sqrt), "tanh": of(&ir.Tanh), "sigmoid": of(&ir.Expit),
	"log1p": of(&ir.Log1p), "expm1": of(&ir.Expm1), "softplus": of(&ir.Log1pExp),
	"ceil":    func(x *ir.Node) *ir.Node { return ir.Floor.Of(x.Neg()).Neg() },
	"log2":    func(x *ir.Node) *ir.Node { return ir.Log.Of(x).Div(x.Num(math.Ln2)) },
	"square":  func(x *ir.Node) *ir.Node { return x.Mul(x) },
	"cube":    func(x *ir.Node) *ir.Node { return x.Mul(x).Mul(x) },
	"inv":     func(x *ir.Node) *ir.Node { return x.Num(1).Div(x) },
	"invSqrt": func(x *ir.Node) *ir.Node { return x.Num(1).Div(ir.Sqrt.Of(x)) },
	"sign": func(x *ir.Node) *ir.Node { // Gorgonia's is the sign bit: 1 at 0 and -1 at -0
		return ir.Where.Of(ir.Less.Of(x.Add(x.Num(1).Div(x)), x.Num(0)), x.Num(-1), x.Num(1))
	},
}

var binaryRules = map[string]func(a, b *ir.Node) *ir.Node{
	"+": (*ir.Node).Add, "-": (*ir.Node).Sub, "⊙": (*ir.Node).Mul, "÷": (*ir.Node).Div, "^": ir.Pow,
	"<":  func(a, b *ir.Node) *ir.Node { return ir.Less.Of(a, b) },
	">":  func(a, b *ir.Node) *ir.Node { return ir.Less.Of(b, a) },
	"<=": func(a, b *ir.Node) *ir.Node { return ir.LessEqual.Of(a, b) },
	">=": func(a, b *ir.Node) *ir.Node { return ir.LessEqual.Of(b, a) },
	"==": func(a, b *ir.Node) *ir.Node { return ir.Equal.Of(a, b) },
	"!=": func(a, b *ir.Node) *ir.Node { return ir.NotEqual.Of(a, b) },
}

// symbol returns the operator of an elementwise binary operation.
func (f foreign) symbol() string {
	symbol, _, _ := strings.Cut(f.op.String(), " ")
	return symbol
}

func (f foreign) binary(rule func(a, b *ir.Node) *ir.Node) *ir.Node {
	if rule == nil {
		return nil
	}
	return rule(conform(f.args[0], f.shape), conform(f.args[1], f.shape))
}

// axis and axes read settings that are axes of the first argument.
func (f foreign) axis(field string) int {
	return f.args[0].Shape.Axis(int(f.fields.FieldByName(field).Int()))
}

func (f foreign) axes(field string) []int {
	var axes []int
	for _, v := range f.fields.FieldByName(field).Seq2() {
		axes = append(axes, f.args[0].Shape.Axis(int(v.Int())))
	}
	return axes
}

func (f foreign) product() *ir.Node {
	a, b, symbol := f.args[0], f.args[1], f.op.String()
	switch {
	case strings.Contains(symbol, "⋅"):
		return ir.MatMul(ir.Reshape(a, 1, a.Size()), ir.Reshape(b, b.Size(), 1))
	case strings.Contains(symbol, "⊗"):
		return ir.Reshape(a, a.Size(), 1).Mul(ir.Reshape(b, b.Size()))
	}
	if f.fields.FieldByName("transA").Bool() {
		a = a.T()
	}
	if strings.HasSuffix(symbol, " b") {
		b = ir.Reshape(b, b.Size(), 1)
	} else if f.fields.FieldByName("transB").Bool() {
		b = b.T()
	}
	return ir.MatMul(a, b)
}

func (f foreign) transpose() *ir.Node {
	x := f.args[0]
	now := x.Shape.Axes()
	for i, want := range f.axes("pattern") {
		if j := slices.Index(now, want); j != i {
			x, now[i], now[j] = ir.Swap(x, i-len(now), j-len(now)), now[j], now[i]
		}
	}
	return x
}

func (f foreign) repeat() *ir.Node {
	axis := f.shape.Axis(int(f.fields.FieldByName("along").Int()))
	times := f.shape.Size() / f.args[0].Size()
	x := ir.Unsqueeze(ir.Reshape(f.args[0], f.shape.With(axis, f.shape.Len(axis)/times)...), axis)
	return ir.Broadcast(x, x.Shape.With(axis, times))
}

func (f foreign) slice() *ir.Node {
	x := f.args[0]
	s, _ := f.fields.FieldByName("Slice").Interface().(tensor.Slice)
	if s == nil {
		return x
	}
	axis := f.axis("along")
	count := f.shape.Size() * x.Shape.Len(axis) / x.Size()
	if s.Step() <= 1 {
		return ir.Slice(x, axis, s.Start(), s.Start()+count)
	}
	if span := min(s.End(), x.Shape.Len(axis)) - s.Start(); span%s.Step() != 0 && axis != -len(x.Shape) {
		ir.Fail("", "Gorgonia's shape and value disagree when the step %d does not divide the span %d; use graph.Gather", s.Step(), span)
	}
	return ir.Gather(x, axis, x.Graph.Range(count, s.Start(), s.Step()))
}
