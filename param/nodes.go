package param

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Nodes is a constrained value in a graph: a leaf that holds one node, or a tuple of Nodes.
//
// Asking for a part that is not there panics with a *graph.Error, as the misuse
// of any builder does, so inside a likelihood it becomes a returned error.
type Nodes struct {
	node *graph.Node
	branch[Nodes]
}

// Leaf returns the Nodes that holds n alone.
func Leaf(n *graph.Node) Nodes { return Nodes{node: n} }

// Branch returns a tuple of Nodes, with one name for each part or with nil names.
func Branch(names []string, parts ...Nodes) Nodes {
	if len(parts) == 0 || names != nil && len(names) != len(parts) {
		ir.Fail("param.Branch", "want one part or more, and no names or one for each, got %d parts and %d names", len(parts), len(names))
	}
	if err := checkNames(names); err != nil {
		ir.Fail("param.Branch", "%v", err)
	}
	return Nodes{branch: branch[Nodes]{slices.Clone(names), slices.Clone(parts)}}
}

// Node returns the node of a leaf.
func (n Nodes) Node() *graph.Node {
	n.mustBeLeaf("Nodes.Node")
	return n.node
}

// Len returns the number of parts of a tuple, and 0 for a leaf.
func (n Nodes) Len() int { return len(n.parts) }

// Names returns the names of the parts, or nil if they have none.
func (n Nodes) Names() []string { return slices.Clone(n.names) }

// At returns part i of a tuple.
func (n Nodes) At(i int) Nodes { return n.at("Nodes.At", i) }

// Field returns the named part of a tuple.
func (n Nodes) Field(name string) Nodes { return n.field("Nodes.Field", name) }

// Get returns Field(name).Node().
func (n Nodes) Get(name string) *graph.Node {
	part := n.field("Nodes.Get", name)
	if part.Len() > 0 {
		ir.Fail("Nodes.Get", "%q is %s, not a leaf", name, part.kind())
	}
	return part.node
}

// branch is the parts of a tuple. It is empty for a leaf.
type branch[T any] struct {
	names []string
	parts []T
}

func (b branch[T]) kind() string {
	switch {
	case b.names != nil:
		return "a tuple of " + quoteAll(b.names)
	case b.parts != nil:
		return fmt.Sprintf("a tuple of %d unnamed parts", len(b.parts))
	}
	return "a leaf"
}

func (b branch[T]) mustBeLeaf(op string) {
	if b.parts != nil {
		ir.Fail(op, "want a leaf, got %s", b.kind())
	}
}

func (b branch[T]) at(op string, i int) T {
	if i < 0 || i >= len(b.parts) {
		ir.Fail(op, "no part %d in %s", i, b.kind())
	}
	return b.parts[i]
}

func (b branch[T]) field(op, name string) T {
	i := slices.Index(b.names, name)
	if i < 0 {
		ir.Fail(op, "no field %q in %s", name, b.kind())
	}
	return b.parts[i]
}

// boxed returns b with its parts as any.
func (b branch[T]) boxed() branch[any] {
	parts := make([]any, len(b.parts))
	for i, p := range b.parts {
		parts[i] = p
	}
	return branch[any]{b.names, parts}
}

func checkNames(names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		switch {
		case name == "":
			return errors.New("a field name is empty")
		case seen[name]:
			return fmt.Errorf("the field name %q is repeated", name)
		}
		seen[name] = true
	}
	return nil
}

func quoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fmt.Sprintf("%q", name)
	}
	return strings.Join(quoted, ", ")
}
