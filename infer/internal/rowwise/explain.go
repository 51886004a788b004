package rowwise

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/infer/internal/nantrace"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
)

func notFinite(v float64) bool { return v-v != 0 }

// Explain says which row and which of the user's operations make the
// log-likelihood of blocks, or else its gradient, NaN or infinite at x. It
// returns the zero Fault if it finds none. The rows must be independent.
func (l *Likelihood) Explain(blocks Blocks, x []float64) nantrace.Fault {
	gradient := make([]float64, len(x))
	badValue := func(bad func(float64) bool) func(*program.Program) bool {
		return func(p *program.Program) bool { y, err := p.Eval(x); return err == nil && bad(y[0]) }
	}
	tests := []func(*program.Program) bool{badValue(math.IsNaN), badValue(notFinite), func(p *program.Program) bool {
		_, err := p.Gradient(gradient, x)
		return err == nil && slices.ContainsFunc(gradient, notFinite)
	}}
	var row *Block
	for b, err := range blocks {
		if err != nil {
			break
		}
		e := l.Evaluator(b.Data.Rows)
		total, err := e.Total(b)
		if err != nil {
			break
		}
		// Only a graver fault replaces one that was found.
		if k := slices.IndexFunc(tests, func(bad func(*program.Program) bool) bool { return bad(total) }); k >= 0 {
			i := e.firstRow(b, tests[k])
			if row, tests = b.Part(1, i, i+1), tests[:k]; k == 0 {
				break
			}
		}
	}
	if row == nil {
		return nantrace.Fault{}
	}
	s := l.resize(1)
	originals := make(map[*ir.Node]*ir.Node)
	for f, o := range s.resizer.done {
		if earlier := originals[o.node]; earlier == nil || f.node.ID < earlier.ID {
			originals[o.node] = f.node
		}
	}
	for _, n := range slices.Backward(ir.Sorted(s.y)) { // what resizing added belongs to its user
		for _, a := range n.Args {
			originals[a] = cmp.Or(originals[a], originals[n])
		}
	}
	return l.explain(s, row, x, func(n *ir.Node) *ir.Node { return originals[n] }, func([]nantrace.Entry) int { return 0 })
}

// maxTraced is the most numbers (512 MiB) in a graph whose every node is kept to explain a fault.
const maxTraced = 1 << 26

// ExplainWhole is Explain for the table of the likelihood, whose rows need not be
// independent. It keeps every node's value, and so gives up on a very large graph.
func (l *Likelihood) ExplainWhole(x []float64) nantrace.Fault {
	stored := 0
	for _, n := range ir.Sorted(l.first.y) {
		stored += n.Size()
	}
	if stored > maxTraced {
		return nantrace.Fault{}
	}
	b, _ := NewBlock(l.data.Blank(l.data.Rows), Weights{})
	if l.data.Rows > 0 {
		b.Take(l.data, sequence(0, l.data.Rows))
	}
	// Derivatives are added to the graph, so this is a copy of the general one, with the same IDs.
	w, general, r := l.lower(context.Background(), true), l.general(), l.resizer(2)
	originals := make(map[*ir.Node]*ir.Node)
	var pair func(a, b *ir.Node)
	pair = func(a, b *ir.Node) {
		if originals[a] == nil {
			originals[a] = b
			for i := range a.Args {
				pair(a.Args[i], b.Args[i])
			}
		}
	}
	pair(w.y, general.y)
	return l.explain(resized{x: w.x, y: w.y, columns: w.columns}, b, x, func(n *ir.Node) *ir.Node { return originals[n] }, func(path []nantrace.Entry) int {
		row := -1
		for _, e := range path {
			if n := originals[e.Node]; !r.usesData(n) {
				break
			} else if l.data.Rows == 1 {
				return 0
			} else if at, _ := r.locate(n); at != shared {
				row = e.Index / at.stride(n.Shape) % l.data.Rows
			} else if row < 0 && len(n.Shape) == 1 && n.Shape[0] == l.data.Rows {
				row = e.Index
			}
		}
		return row
	})
}

// explain follows a fault in s.y to its origin. original maps the nodes of s to
// those of the general graph, and rowOf tells the row of b that a path is about, or -1.
func (l *Likelihood) explain(s resized, b *Block, x []float64, original func(*ir.Node) *ir.Node, rowOf func([]nantrace.Entry) int) nantrace.Fault {
	w, inputs := l.general(), map[*ir.Node][]float64{s.x: x}
	for i, c := range s.columns {
		if c != nil {
			inputs[c] = b.Data.Columns[i].Values
		}
	}
	fault, path := nantrace.Trace(nantrace.Expression{
		X: s.x, Y: s.y, Inputs: inputs,
		Maker: func(n *ir.Node) *gorgonia.Node {
			if n = original(n); n != nil {
				return w.makers[n.ID]
			}
			return nil
		},
		Computes: func(n *ir.Node, op *gorgonia.Node) bool { return w.Nodes[op] == original(n) },
	})
	if len(path) == 0 {
		return fault
	}
	origin := path[len(path)-1]
	if i := slices.Index(s.columns, origin.Node); i >= 0 {
		c := b.Data.Columns[i]
		row, within := c.Position(origin.Index)
		return nantrace.Fault{Text: c.Describe(c.Values[origin.Index], b.Numbers[row], within)}
	}
	if fault.Text == "" {
		return fault
	}
	if row := rowOf(path); row >= 0 {
		fault.Text = fmt.Sprintf("in row %d, %s", b.Numbers[row], fault.Text)
	}
	return fault
}
