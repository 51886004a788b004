package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
)

var token = regexp.MustCompile(`(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\w+|\*\*|\S`)

var functions = map[string]func(*graph.Node) *graph.Node{
	"exp": graph.Exp, "log": graph.Log, "sin": graph.Sin, "cos": graph.Cos, "arctan": graph.Atan,
}

// formula reads an expression in NIST's notation, which is Fortran's with square brackets allowed.
type formula struct {
	tokens []string
	graph  *gorgonia.ExprGraph
	names  map[string]*graph.Node
	err    error
}

// build returns the node of an expression, in which names gives the variables.
func build(text string, g *gorgonia.ExprGraph, names map[string]*graph.Node) (*graph.Node, error) {
	text = strings.NewReplacer("[", "(", "]", ")").Replace(text)
	f := &formula{tokens: token.FindAllString(text, -1), graph: g, names: names}
	node := f.sum()
	if len(f.tokens) > 0 {
		f.fail(f.tokens[0])
	}
	if f.err != nil {
		return nil, fmt.Errorf("%w in %q", f.err, text)
	}
	return node, nil
}

func (f *formula) fail(word string) *graph.Node {
	if f.err == nil {
		f.err = fmt.Errorf("unexpected %q", word)
	}
	return graph.Scalar(f.graph, 0)
}

func (f *formula) take(word string) bool {
	if len(f.tokens) == 0 || f.tokens[0] != word {
		return false
	}
	f.tokens = f.tokens[1:]
	return true
}

func (f *formula) sum() *graph.Node {
	for node := f.product(); ; {
		switch {
		case f.take("+"):
			node = graph.Add(node, f.product())
		case f.take("-"):
			node = graph.Sub(node, f.product())
		default:
			return node
		}
	}
}

func (f *formula) product() *graph.Node {
	for node := f.power(); ; {
		switch {
		case f.take("*"):
			node = graph.Mul(node, f.power())
		case f.take("/"):
			node = graph.Div(node, f.power())
		default:
			return node
		}
	}
}

func (f *formula) power() *graph.Node {
	if f.take("-") {
		return graph.Neg(f.power())
	}
	base := f.atom()
	if f.take("**") {
		return graph.Pow(base, f.power())
	}
	return base
}

func (f *formula) atom() *graph.Node {
	if len(f.tokens) == 0 {
		return f.fail("end")
	}
	word := f.tokens[0]
	f.tokens = f.tokens[1:]
	number, err := strconv.ParseFloat(word, 64)
	switch {
	case err == nil:
		return graph.Scalar(f.graph, number)
	case functions[word] != nil:
		return functions[word](f.atom())
	case f.names[word] != nil:
		return f.names[word]
	case word == "(":
		if node := f.sum(); f.take(")") {
			return node
		}
	}
	return f.fail(word)
}
