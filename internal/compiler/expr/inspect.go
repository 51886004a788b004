package expr

import (
	"reflect"

	"gorgonia.org/gorgonia"
)

// Fields of Gorgonia's that its methods give only unreliably, or by a search of the whole graph.
var (
	childrenField, _ = reflect.TypeFor[gorgonia.Node]().FieldByName("children")
	byHashField, _   = reflect.TypeFor[gorgonia.ExprGraph]().FieldByName("byHash")
)

// field reads an unexported field of s.
func field[T, S any](s *S, f reflect.StructField) T {
	v := reflect.ValueOf(s).Elem().FieldByIndex(f.Index)
	return *reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Interface().(*T)
}

// Operands returns the operands of n, which must not be changed. The graph's From
// method would look n up in an index that is wrong once Grad has removed a node.
func Operands(n *gorgonia.Node) []*gorgonia.Node { return field[gorgonia.Nodes](n, childrenField) }

// Sorted returns y and the nodes that it is computed from, operands first.
func Sorted(y *gorgonia.Node) (order []*gorgonia.Node) {
	seen := make(map[*gorgonia.Node]bool)
	var visit func(n *gorgonia.Node)
	visit = func(n *gorgonia.Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		for _, operand := range Operands(n) {
			visit(operand)
		}
		order = append(order, n)
	}
	visit(y)
	return order
}
