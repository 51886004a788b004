package rowwise

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
)

func isNaN(v float64) bool     { return math.IsNaN(v) }
func notFinite(v float64) bool { return v-v != 0 }

// Explain says which row and which of the user's operations make the
// log-likelihood of blocks, or else its gradient, NaN or infinite at x. It
// returns "" if it finds none. The rows must be independent.
func (l *Likelihood) Explain(blocks Blocks, x []float64) string {
	gradient := make([]float64, len(x))
	badValue := func(bad func(float64) bool) func(*program.Program) bool {
		return func(p *program.Program) bool { y, err := p.Eval(x); return err == nil && bad(y[0]) }
	}
	tests := []func(*program.Program) bool{badValue(isNaN), badValue(notFinite), func(p *program.Program) bool {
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
		return ""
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
	return l.explain(s, row, x, func(n *ir.Node) *ir.Node { return originals[n] }, func([]entry) int { return 0 })
}

// maxTraced is the most numbers (512 MiB) in a graph whose every node is kept to explain a fault.
const maxTraced = 1 << 26

// ExplainWhole is Explain for the table of the likelihood, whose rows need not be
// independent. It keeps every node's value, and so gives up on a very large graph.
func (l *Likelihood) ExplainWhole(x []float64) string {
	stored := 0
	for _, n := range ir.Sorted(l.first.y) {
		stored += n.Size()
	}
	if stored > maxTraced {
		return ""
	}
	b, _ := NewBlock(l.data.Blank(l.data.Rows), Weights{})
	if l.data.Rows > 0 {
		b.Take(l.data, sequence(0, l.data.Rows))
	}
	// Derivatives are added to the graph, so this is a copy of the general one, with the same IDs.
	w, general, r := l.lower(true), l.general(), l.resizer(2)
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
	return l.explain(resized{x: w.x, y: w.y, columns: w.columns}, b, x, func(n *ir.Node) *ir.Node { return originals[n] }, func(path []entry) int {
		row := -1
		for _, e := range path {
			if n := originals[e.node]; !r.usesData(n) {
				break
			} else if l.data.Rows == 1 {
				return 0
			} else if at, _ := r.locate(n); at != shared {
				row = e.index / at.stride(n.Shape) % l.data.Rows
			} else if row < 0 && len(n.Shape) == 1 && n.Shape[0] == l.data.Rows {
				row = e.index
			}
		}
		return row
	})
}

// explain follows a fault in s.y to its origin. original maps the nodes of s to
// those of the general graph, and rowOf tells the row of b that a path is about, or -1.
func (l *Likelihood) explain(s resized, b *Block, x []float64, original func(*ir.Node) *ir.Node, rowOf func([]entry) int) (text string) {
	t := newTracer(map[*ir.Node][]float64{s.x: x})
	for i, c := range s.columns {
		if c != nil {
			t.known[c] = b.Data.Columns[i].Values
		}
	}
	// A failure to evaluate leaves the fault unexplained; the fit reports it.
	_ = ir.Try(func() {
		if !slices.ContainsFunc(t.value(s.y), notFinite) {
			ones := s.x.Graph.Const(slices.Repeat([]float64{1}, len(x)), len(x))
			t.forward = ir.NewForward([]*ir.Node{s.x}, []*ir.Node{ones})
		}
		first := slices.IndexFunc(t.watched(s.y), isNaN)
		if first < 0 {
			first = slices.IndexFunc(t.watched(s.y), notFinite)
		}
		if first < 0 {
			return
		}
		w := l.general()
		path, op, operands := w.blame(t, entry{s.y, first}, original)
		origin := path[len(path)-1]
		if i := slices.Index(s.columns, origin.node); i >= 0 {
			c := b.Data.Columns[i]
			row, within := c.Position(origin.index)
			text = c.Describe(c.Values[origin.index], b.Numbers[row], within)
			return
		}
		if op == nil || op.Op() == nil {
			return
		}
		text = t.describe(op.Op().String(), origin, operands)
		if row := rowOf(path); row >= 0 {
			text = fmt.Sprintf("in row %d, %s", b.Numbers[row], text)
		}
	})
	return text
}

// blame returns the path from a bad entry to its origin, the user's operation
// there, and the entries of each of its operands that it read.
func (w *lowered) blame(t *tracer, from entry, original func(*ir.Node) *ir.Node) (path []entry, op *gorgonia.Node, operands [][]entry) {
	maker := func(e entry) *gorgonia.Node {
		if n := original(e.node); n != nil {
			return w.makers[n.ID]
		}
		return nil
	}
	for {
		leg := t.follow(from)
		path = append(path, leg...)
		if op = maker(leg[len(leg)-1]); op == nil {
			return path, nil, nil
		}
		result := leg[slices.IndexFunc(leg, func(e entry) bool { return maker(e) == op })]
		var nodes []*ir.Node
		for _, operand := range expr.Operands(op) {
			nodes = append(nodes, w.Nodes[operand])
		}
		operands = t.reach(result, len(nodes), func(n *ir.Node) int { return slices.Index(nodes, original(n)) })
		// A density turns a parameter that is NaN into a NaN of its own.
		read := slices.Concat(operands...)
		i := slices.IndexFunc(read, func(e entry) bool { return isNaN(t.value(e.node)[e.index]) && len(e.node.Args) > 0 })
		if i < 0 || t.forward != nil || !strings.HasPrefix(op.Op().String(), "dist.") {
			return path, op, operands
		}
		from = read[i]
	}
}

// describe says what the named operation did at the origin of a fault.
func (t *tracer) describe(name string, origin entry, operands [][]entry) string {
	within := ""
	if t.inScan != nil {
		t, origin = t.inScan.tracer, t.inScan.origin
	}
	if e, ok := origin.node.Op.(*ir.Elementwise); ok && (name == "Scan" || strings.EqualFold(name, e.Name)) {
		if name == "Scan" {
			name, within = strings.ToUpper(e.Name[:1])+e.Name[1:], " within Scan"
		}
		operands = nil // the primitive's own include the plain numbers
		for source := range t.sources(origin, true) {
			operands = append(operands, []entry{source})
		}
	}
	var words []string
	for _, entries := range operands {
		const most = 4
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.index, b.index) })
		var values []string
		for _, e := range entries[:min(len(entries), most)] {
			values = append(values, fmt.Sprintf("%.6g", t.value(e.node)[e.index]))
		}
		if len(entries) > most {
			values = append(values, "…")
		}
		if len(values) == 1 {
			words = append(words, values[0])
		} else if len(values) > 1 {
			words = append(words, "["+strings.Join(values, " ")+"]")
		}
	}
	if last := len(words) - 1; last > 0 {
		name += " of " + strings.Join(words[:last], ", ") + " and " + words[last]
	} else if last == 0 {
		name += " of " + words[0]
	}
	if t.forward != nil {
		return name + within + " has no finite derivative"
	}
	return fmt.Sprintf("%s%s gives %v", name, within, t.value(origin.node)[origin.index])
}
