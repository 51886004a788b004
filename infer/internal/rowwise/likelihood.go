package rowwise

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numbers"
)

// Likelihood is a log-likelihood as an expression in a vector of reals and the
// columns of a table. It is safe for concurrent use.
type Likelihood struct {
	// X is the vector of reals, and Y the log-likelihood of each row or their total.
	X, Y *gorgonia.Node

	data      *table.Table
	constants []*ir.ConstOp    // by column; they hold the table's own memory
	columns   []*gorgonia.Node // nil for a column that is not used
	first     *lowered         // with the data as constants

	general     func() *lowered // with the data as inputs
	independent func() error
	mu          sync.Mutex
	evaluators  map[int]*Evaluator // by number of rows
}

// Trace calls build, once, with a vector of the given size and a function that
// gives the columns of data. It keeps data, which must not change.
func Trace(ctx context.Context, size int, data *table.Table, build func(x *gorgonia.Node, column func(name string) *gorgonia.Node) (*gorgonia.Node, error)) (*Likelihood, error) {
	l := &Likelihood{data: data, columns: make([]*gorgonia.Node, len(data.Columns))}
	for _, c := range data.Columns {
		l.constants = append(l.constants, ir.NewConst(c.Values))
	}
	var failure error
	g := gorgonia.NewGraph()
	if err := expr.Under(ctx, g, func() {
		ir.Shape{size}.Check()
		l.X = expr.Input(g, "x", size)
		if l.Y, failure = build(l.X, l.column); failure != nil {
			return
		}
		if failure = l.checkResult(); failure == nil {
			l.first = l.lower(ctx, false)
		}
	}); err != nil {
		return nil, err
	}
	if failure != nil {
		return nil, failure
	}
	l.general = sync.OnceValue(func() *lowered { return l.lower(context.Background(), true) })
	l.independent = sync.OnceValue(l.checkIndependent)
	return l, nil
}

func (l *Likelihood) column(name string) *gorgonia.Node {
	i, err := l.data.Find(name)
	if err != nil {
		ir.Fail("Columns.Get", "%v", err)
	}
	if l.columns[i] == nil {
		c, values, rows := l.data.Columns[i], l.constants[i], l.data.Rows
		l.columns[i] = expr.Fixed(l.X.Graph(), name, func(g *ir.Graph, _ []*ir.Node) *ir.Node {
			if c.RowMajor {
				return values.In(g, slices.Concat([]int{rows}, c.Shape)...)
			}
			return rowsFirst(values.In(g, slices.Concat(c.Shape, []int{rows})...))
		})
	}
	return l.columns[i]
}

func rowsFirst(stored *ir.Node) *ir.Node { return ir.MoveAxis(stored, -1, -len(stored.Shape)) }

// checkResult refuses other shapes than the two allowed, because the sum of an
// accidental broadcast is a plausible wrong number.
func (l *Likelihood) checkResult() error {
	if l.Y == nil {
		return errors.New("the result is nil")
	}
	shape, rows := expr.Shape(l.Y), l.data.Rows
	switch {
	case l.Y.Graph() != nil && l.Y.Graph() != l.X.Graph():
		return errors.New("the result belongs to another graph than the parameters")
	case len(shape) == 0, len(shape) == 1 && shape[0] == rows:
		return nil
	case rows == 0:
		return fmt.Errorf("the result has shape %s, want a scalar total because the data have no columns", numbers.FormatShape(shape))
	}
	hint := ""
	if len(shape) == 2 && shape[0] == rows && shape[1] == rows && rows > 1 {
		hint = fmt.Sprintf("; shapes (%d, 1) and (%d) broadcast to this", rows, rows)
	} else if shape[0] == rows {
		hint = "; graph.Sum over the other axes gives a row's total"
	}
	return fmt.Errorf("the result has shape %s, want (%d), one value per row, or a scalar total%s", numbers.FormatShape(shape), rows, hint)
}

// lowered is the expression in a graph of primitives.
type lowered struct {
	*expr.Lowering
	x, y    *ir.Node
	columns []*ir.Node       // the inputs, rows innermost, if the data are inputs
	makers  []*gorgonia.Node // by ID: the user's operation that made each node
}

// lower reads the expression into a new graph, with the data as constants or as inputs.
func (l *Likelihood) lower(ctx context.Context, asInputs bool) *lowered {
	w := &lowered{Lowering: expr.NewLowering(new(ir.Graph)), columns: make([]*ir.Node, len(l.columns))}
	w.x = w.Graph.Input(l.X.Shape()...)
	w.Nodes[l.X] = w.x
	if l.first == nil {
		ir.Interrupt(w.Graph.Under(ctx, func() { w.y = w.Lower(l.Y) }))
		return w
	}
	for i, c := range l.columns {
		if c != nil && asInputs {
			w.columns[i] = w.Graph.Input(slices.Concat(l.data.Columns[i].Shape, []int{l.data.Rows})...)
			w.Nodes[c] = rowsFirst(w.columns[i])
		}
	}
	w.makers = make([]*gorgonia.Node, w.Graph.Len())
	copier := ir.Rewriter{Graph: w.Graph, Replace: func(*ir.Node) *ir.Node { return nil }}
	var visit func(n *gorgonia.Node)
	visit = func(n *gorgonia.Node) {
		if w.Nodes[n] != nil {
			return
		}
		for _, operand := range expr.Operands(n) {
			visit(operand)
		}
		if len(expr.Operands(n)) == 0 { // its value belongs to the user, who may have changed it since
			w.Nodes[n] = copier.Rewrite(l.first.Nodes[n])
		}
		for w.Lower(n); len(w.makers) < w.Graph.Len(); {
			w.makers = append(w.makers, n)
		}
	}
	visit(l.Y)
	w.y = w.Nodes[l.Y]
	return w
}

// Uses reports whether the expression reads column i of its table.
func (l *Likelihood) Uses(i int) bool { return l.columns[i] != nil }

// Work returns about the number of operations for each row of the table, or in all if it has none.
func (l *Likelihood) Work() float64 { return ir.Work(l.first.y) / float64(max(1, l.data.Rows)) }

// Primitives returns the expression and its reals, with the data as constants. Nothing may be added to their graph.
func (l *Likelihood) Primitives() (y, x *ir.Node) { return l.first.y, l.first.x }

// Compile returns the weighted total of the table's rows. It may be called once only.
func (l *Likelihood) Compile(ctx context.Context, weights Weights) (*program.Program, error) {
	return program.NewObjective(ctx, l.total(l.first, weights, nil), l.first.x)
}

// CompileCounted returns the total of the table's rows as a program with one
// data input: how many times each row counts, in place of its frequency weight.
func (l *Likelihood) CompileCounted(ctx context.Context, weights Weights) (*program.Program, error) {
	w := l.lower(context.Background(), false)
	counts := w.Graph.Input(l.data.Rows)
	weights.Frequency = ""
	return program.NewObjective(ctx, l.total(w, weights, counts), w.x, counts)
}

// total adds up the rows of w.y under the weights, times a factor that may be nil.
func (l *Likelihood) total(w *lowered, weights Weights, factor *ir.Node) *ir.Node {
	masked := factor != nil
	for k, name := range []string{weights.Frequency, weights.Sampling} {
		if name == "" {
			continue
		}
		i, _ := l.data.Find(name)
		weight := l.constants[i].In(w.Graph, l.data.Rows)
		if masked = masked || slices.Contains(l.data.Columns[i].Values, 0); k == 1 {
			weight = weight.Div(weight.Num(weights.Unit))
		}
		if factor != nil {
			weight = weight.Mul(factor)
		}
		factor = weight
	}
	switch {
	case factor == nil:
		return ir.Total(w.y)
	case masked:
		return ir.Total(factor.Mul(present(factor, w.y)))
	}
	return ir.Total(factor.Mul(w.y))
}

// present returns y, but 0 without derivatives in the rows whose weight is 0.
func present(weight, y *ir.Node) *ir.Node { return ir.Where.Of(weight, y, y.Graph.Zeros()) }
