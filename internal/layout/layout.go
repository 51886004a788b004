package layout

import (
	"math"
	"strconv"
	"strings"

	"github.com/paramcook/paramcook/internal/numbers"
)

// Param is a param.Param. That package imports this one, so it cannot be named here.
type Param interface{ Size() int }

// Package param sets these when it is loaded.
var (
	// Of describes p, or returns the error that its construction kept.
	Of func(p Param) (Layout, error)

	// Unconstrain is param.Unconstrain for a y that may leave things out: a map
	// may name only some fields, and any part, or y itself, may be nil. What is
	// left out keeps its reals from defaults, which is not changed. set tells
	// which reals came from y.
	Unconstrain func(p Param, y any, defaults []float64) (x []float64, set []bool, err error)
)

// Layout is the leaves of a Param, in declared order.
type Layout []Leaf

// Start returns the default starting reals.
func (l Layout) Start() []float64 {
	last := l[len(l)-1]
	x := make([]float64, last.Offset+last.Size)
	for _, leaf := range l {
		for i := range leaf.Size {
			x[leaf.Offset+i] = leaf.Start
		}
	}
	return x
}

// Leaf describes one array of a Param's value. Its entries are numbered row-major.
type Leaf struct {
	Path  string // "Sigma", "a.b", "[0]"; empty if the Param is this leaf alone
	Shape []int

	// The leaf is made from reals Offset … Offset+Size−1. The leaves of one
	// custom Param share theirs.
	Offset, Size int
	// Each run of Block reals makes its own equal share of the entries: one
	// scalar, vector or matrix of a batch. It is Size for a custom Param.
	Block int
	// Start is the default starting value of each real.
	Start float64

	Symmetric bool // in the last two axes
	Surface   bool // the log-Jacobian is that of the surface measure
	Custom    bool // nothing is known of the set

	// Bounds is nil if every entry is unbounded. Read it through Range.
	Bounds func(entry int) (lower, upper float64)
}

// Len returns the number of entries.
func (l Leaf) Len() int { return numbers.Count(l.Shape) }

// Name returns the name of an entry, such as "Sigma[0,1]". A leaf with no path is called "value".
func (l Leaf) Name(entry int) string {
	if l.Path == "" {
		return "value" + numbers.FormatIndex(l.Shape, entry)
	}
	return l.Path + numbers.FormatIndex(l.Shape, entry)
}

// Reals returns the range start … end−1 of the Param's reals on which an entry can depend.
func (l Leaf) Reals(entry int) (start, end int) {
	start = l.Offset + entry/(l.Len()/(l.Size/l.Block))*l.Block
	return start, start + l.Block
}

// Range returns an interval, perhaps infinite, that holds all values of an entry.
func (l Leaf) Range(entry int) (lower, upper float64) {
	if l.Bounds == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return l.Bounds(entry)
}

// Constant reports whether an entry is the same for all reals, as on a correlation matrix's diagonal.
func (l Leaf) Constant(entry int) bool {
	lower, upper := l.Range(entry)
	return lower == upper
}

// Tree is param.Nodes or param.Values.
type Tree[T any] interface {
	Len() int
	Names() []string
	At(i int) T
}

// Flatten returns the leaves of a tree and their paths, in the order of its Layout.
func Flatten[T Tree[T]](tree T) (leaves []T, paths []string) {
	var walk func(t T, path string)
	walk = func(t T, path string) {
		if t.Len() == 0 {
			leaves, paths = append(leaves, t), append(paths, path)
		}
		names := t.Names()
		for i := range t.Len() {
			walk(t.At(i), Join(path, Step(names, i)))
		}
	}
	walk(tree, "")
	return leaves, paths
}

// Step returns the path of part i of a tuple, whose names are nil if it has none.
func Step(names []string, i int) string {
	if names == nil {
		return "[" + strconv.Itoa(i) + "]"
	}
	return names[i]
}

// Join returns the path of inner within outer.
func Join(outer, inner string) string {
	if outer == "" || inner == "" || strings.HasPrefix(inner, "[") {
		return outer + inner
	}
	return outer + "." + inner
}
