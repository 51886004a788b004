package rowwise

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Independent returns nil if the likelihood has one value per row, which depends
// on the parameters and that row of the data alone. Otherwise it names the
// operation that is in the way.
func (l *Likelihood) Independent() error { return l.independent() }

func (l *Likelihood) checkIndependent() error {
	if len(l.first.y.Shape) == 0 {
		return errors.New("the result is a scalar total, not one value per row")
	}
	if l.data.Rows == 1 {
		return nil
	}
	w, r := l.general(), l.resizer(2)
	culprit, why := w.y, r.resize(w.y, place{-1, 1}).obstacle
	if why == 0 {
		return nil
	}
	for _, n := range ir.Sorted(w.y) {
		if !r.usesData(n) {
			continue
		}
		if _, worst := r.locate(n); worst != 0 {
			culprit, why = n, worst
			break
		}
	}
	name := "the result"
	if maker := w.makers[culprit.ID]; maker != nil && maker.Op() != nil {
		name = maker.Op().String()
	}
	switch why {
	case constantRows:
		return fmt.Errorf("%s uses a constant with one entry per row; make it a column of the data", name)
	case parameterRows:
		return fmt.Errorf("%s uses a parameter with one entry per row; to pick entries, use graph.Gather with a column of codes", name)
	}
	return fmt.Errorf("%s crosses rows", name)
}

// locate returns a place in which n has independent rows, or else what is in the way.
func (r *resizer) locate(n *ir.Node) (place, obstacle) {
	least := crossing
	for _, axis := range n.Shape.Axes() {
		length := n.Shape.Len(axis)
		for run := 1; length%r.from == 0 && run <= length/r.from; run++ {
			if length/r.from%run != 0 {
				continue
			}
			least = min(least, r.resize(n, place{axis, run}).obstacle)
			if least == 0 {
				return place{axis, run}, 0
			}
		}
	}
	return shared, least
}

// resizer returns the resizer of the likelihood, with the data as inputs, to a number of rows.
func (l *Likelihood) resizer(rows int) *resizer {
	w, r := l.general(), newResizer(l.data.Rows, rows)
	r.given = func(n *ir.Node, at place) (outcome, bool) {
		if _, isInput := n.Op.(*ir.InputOp); !isInput {
			return outcome{}, false
		}
		if n == w.x && at != shared || n != w.x && at != l.lastAxis() {
			return outcome{obstacle: crossing}, true
		}
		return outcome{node: r.graph.Input(r.shape(n.Shape, at)...)}, true
	}
	known := make(map[*ir.Node]bool)
	r.usesData = func(n *ir.Node) bool {
		uses, ok := known[n]
		if !ok {
			uses = slices.Contains(w.columns, n) || slices.ContainsFunc(n.Args, r.usesData)
			known[n] = uses
		}
		return uses
	}
	return r
}

// lastAxis is the place of the rows in the columns and in the result. A single
// row has no axis to follow; nor is it ever resized.
func (l *Likelihood) lastAxis() place {
	if l.data.Rows == 1 {
		return shared
	}
	return place{-1, 1}
}

// resized is a likelihood on some number of rows.
type resized struct {
	x, y    *ir.Node
	columns []*ir.Node // inputs; nil for a column that is not used
	resizer *resizer
}

func (l *Likelihood) resize(rows int) resized {
	if l.Independent() != nil { // the rows can only be as many as were traced
		w := l.withInputs()
		return resized{x: w.x, y: w.y, columns: w.columns}
	}
	w, r := l.general(), l.resizer(rows)
	s := resized{x: r.resize(w.x, shared).node, y: r.resize(w.y, l.lastAxis()).node, resizer: r}
	s.columns = make([]*ir.Node, len(w.columns))
	for i, c := range w.columns {
		if c != nil {
			s.columns[i] = r.resize(c, l.lastAxis()).node
		}
	}
	return s
}

// Agrees reports whether two likelihoods with independent rows, traced on
// different numbers of rows, compute a row alike.
func (l *Likelihood) Agrees(other *Likelihood) bool {
	a, b := l.resize(l.data.Rows), other.resize(l.data.Rows)
	return congruent(a.y, b.y, make(map[[2]*ir.Node]bool))
}

// congruent reports whether nodes of two graphs are built alike, taking any two inputs for the same.
func congruent(a, b *ir.Node, seen map[[2]*ir.Node]bool) bool {
	if seen[[2]*ir.Node{a, b}] {
		return true
	}
	seen[[2]*ir.Node{a, b}] = true
	if reflect.TypeOf(a.Op) != reflect.TypeOf(b.Op) || !slices.Equal(a.Shape, b.Shape) {
		return false
	}
	same := a.Op == b.Op
	switch op := a.Op.(type) {
	case *ir.InputOp, ir.Alias:
		same = true
	case *ir.ConstOp:
		same = slices.Equal(op.Data, b.Op.(*ir.ConstOp).Data)
	case *ir.ScanOp:
		same = congruent(op.Body.Result, b.Op.(*ir.ScanOp).Body.Result, seen)
	}
	return same && slices.EqualFunc(a.Args, b.Args, func(a, b *ir.Node) bool { return congruent(a, b, seen) })
}
