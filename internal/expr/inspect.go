package expr

import "gorgonia.org/gorgonia"

// Fixed returns a node of g that computes a formula of no arguments. Unlike [Const] it copies nothing.
func Fixed(g *gorgonia.ExprGraph, name string, formula Formula) *gorgonia.Node {
	return newNode(g, &op{name: name, formula: formula}, gorgonia.Nodes{gorgonia.NewConstant(0.0)})
}

// Operands returns the operands of n, which must not be changed.
func Operands(n *gorgonia.Node) []*gorgonia.Node { return children(n) }
