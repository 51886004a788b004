package formula

import (
	"fmt"
	"go/ast"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// function is an entry of the table.
type function struct {
	of     any    // takes nodes, ints and lists of numbers, perhaps after a graph, and returns a node
	params string // their names, without the graph's
}

// extremes tells apart functions that are easily confused.
const extremes = "Maximum(a, b) and Minimum(a, b) compare entry by entry, and Max(x, axis) and Min(x, axis) reduce an axis"

func (b *builder) call(e *ast.CallExpr) value {
	name := b.spelling(e.Fun)
	if prefix, rest, _ := strings.Cut(name, "."); rest != "" && slices.Contains([]string{"graph", "dist", "functions"}, prefix) {
		name = rest
	}
	if name == "len" {
		return b.length(e)
	}
	entry, ok := table[name]
	switch {
	case name == "Scan":
		b.fail(e.Pos(), "a recursion is written in Go, where the step of graph.Scan can use formula.Over")
	case name == "max" || name == "min":
		b.fail(e.Pos(), "unknown function %s; %s", name, extremes)
	case !ok:
		hint := nearest(strings.TrimPrefix(name, "math."), append(slices.Collect(maps.Keys(table)), "len"))
		if slices.Contains(b.names(), name) {
			hint += "; a product needs *, and an index square brackets"
		}
		b.fail(e.Pos(), "unknown function %s; %s", b.quote(e.Fun), hint)
	}
	f, params := reflect.ValueOf(entry.of), strings.Split(entry.params, ", ")
	kinds := slices.Collect(f.Type().Ins())
	var args []reflect.Value
	if kinds[0] == reflect.TypeFor[*gorgonia.ExprGraph]() {
		args, kinds = append(args, reflect.ValueOf(b.graph)), kinds[1:]
	}
	last, wanted := len(kinds)-1, arguments(len(kinds))
	if f.Type().IsVariadic() {
		kinds[last], wanted = kinds[last].Elem(), "at least "+arguments(last)
	}
	if len(e.Args) < last || len(e.Args) != len(kinds) && !f.Type().IsVariadic() {
		b.fail(e.Pos(), "%s(%s) takes %s, got %d%s", name, entry.params, wanted, len(e.Args), alternatives(name, len(e.Args)))
	}
	if (name == "Max" || name == "Min") && len(e.Args) == 2 {
		return b.extreme(e, f)
	}
	for i, arg := range e.Args {
		role := strings.TrimSuffix(params[min(i, last)], "...") + " of " + name
		args = append(args, reflect.ValueOf(b.argument(arg, kinds[min(i, last)], role)))
	}
	return b.apply(e, e.Pos(), func() node { return f.Call(args)[0].Interface().(node) })
}

// extreme applies f, which is Max or Min, to two arguments. If the second is no axis of the first, Maximum or Minimum was probably meant.
func (b *builder) extreme(e *ast.CallExpr, f reflect.Value) value {
	x, axis := b.nodeOf(e.Args[0]), b.eval(e.Args[1])
	if dims := float64(x.Dims()); !axis.isNumber() || axis.number != math.Trunc(axis.number) || axis.number < -dims || axis.number >= dims {
		b.fail(e.Args[1].Pos(), "in %s: %s is no axis of shape %v; %s", b.quote(e), b.quote(e.Args[1]), ir.Shape(x.Shape()), extremes)
	}
	return b.apply(e, e.Pos(), func() node { return f.Interface().(func(node, ...int) node)(x, int(axis.number)) })
}

// argument returns the value of e as the given kind of argument.
func (b *builder) argument(e ast.Expr, kind reflect.Type, role string) any {
	v := b.eval(e)
	switch kind {
	case reflect.TypeFor[int]():
		return b.whole(e, v, role)
	case reflect.TypeFor[float64]():
		if !v.isNumber() {
			b.fail(e.Pos(), "%s must be a plain number, which %s is not", role, b.quote(e))
		}
		return v.number
	case reflect.TypeFor[[]float64]():
		if v.list == nil {
			b.fail(e.Pos(), "%s must be a list such as []float64{1, 2}, which %s is not", role, b.quote(e))
		}
		return v.list
	}
	return b.toNode(v)
}

func (b *builder) length(e *ast.CallExpr) value {
	if len(e.Args) != 1 {
		b.fail(e.Pos(), "len(x) takes 1 argument, got %d; the length of the second axis is len(x[0])", len(e.Args))
	}
	shape := b.nodeOf(e.Args[0]).Shape()
	if len(shape) == 0 {
		b.fail(e.Pos(), "%s is a scalar, which has no length", b.quote(e.Args[0]))
	}
	return value{number: float64(shape[0])}
}

func arguments(count int) string {
	if count == 1 {
		return "1 argument"
	}
	return fmt.Sprint(count, " arguments")
}

// alternatives suggests functions named like the given one that take so many arguments.
func alternatives(name string, count int) string {
	var names []string
	for other, entry := range table {
		if strings.Count(entry.params, ",")+1 == count && (strings.Contains(other, name) || strings.Contains(name, other)) {
			names = append(names, other)
		}
	}
	if names == nil {
		return ""
	}
	return "; of those that take " + fmt.Sprint(count) + ", " + nearest(name, names)
}
