package problem

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/param"
)

// traces keeps the likelihoods that a model has been traced to, with their plans, which take the data as inputs.
type traces struct {
	mu   sync.Mutex
	kept []*trace // the most recently used last
}

// trace is the likelihood of the data that have one form.
type trace struct {
	form  *table.Table
	rows  int // or anyRows, or anyRowsUnsummed
	terms guard.Lazy[*rowwise.Likelihood]
}

// These stand for any number of independent rows. With the latter, a sum of the rows at the top of the formula is left out.
const anyRows, anyRowsUnsummed = -1, -2

// tracer traces a model on a table.
type tracer func(context.Context, *table.Table) (*rowwise.Likelihood, error)

// keptTraces limits those of one model, and so the memory that it holds.
const keptTraces = 32

// get returns the likelihood for so many rows of the form of t, which build traces if it is not kept.
func (c *traces) get(ctx context.Context, t *table.Table, rows int, build tracer) (*rowwise.Likelihood, error) {
	c.mu.Lock()
	entry := &trace{form: t.Blank(0), rows: rows}
	if i := slices.IndexFunc(c.kept, func(kept *trace) bool { return kept.rows == rows && kept.form.SameForm(t) }); i >= 0 {
		entry = c.kept[i]
		c.kept = slices.Delete(c.kept, i, i+1)
	}
	c.kept = append(c.kept[max(len(c.kept)+1-keptTraces, 0):], entry)
	c.mu.Unlock()
	return entry.terms.Get(ctx, func(ctx context.Context) (*rowwise.Likelihood, error) { return build(ctx, t.Blank(max(rows, 0))) })
}

// forAnyRows returns the likelihood of any number of rows like those of t, or the error with which a method refuses the model.
func (m *Model) forAnyRows(ctx context.Context, t *table.Table, method string) (*rowwise.Likelihood, error) {
	return m.traces.get(ctx, t, anyRows, twice(m.Trace, method))
}

// twice returns a tracer that tries two numbers of independent rows, because a formula that uses the number would get a block's.
func twice(trace tracer, method string) tracer {
	return func(ctx context.Context, form *table.Table) (_ *rowwise.Likelihood, err error) {
		var trials [2]*rowwise.Likelihood
		for i, rows := range []int{257, 263} {
			if trials[i], err = trace(ctx, form.Blank(rows)); err != nil {
				return nil, fmt.Errorf("%w (for chunks it must take any number of rows, and was tried on %d)", err, rows)
			}
			if err := refuseDependent(trials[i], method); err != nil {
				return nil, err
			}
		}
		if !trials[0].Agrees(trials[1]) {
			return nil, fmt.Errorf("infer: %s needs independent rows, but the formula of Model.LogLik changes with the number of rows", method)
		}
		return trials[1], nil
	}
}

// Rebind is Bind with the plans of earlier data of the same form, where those serve. They do not where the
// values of the data shape the plan: with latent variables, and where codes may make a large Hessian sparse.
func (m *Model) Rebind(ctx context.Context, data map[string]any, weights rowwise.Weights) (Problem, error) {
	view, err := table.NewView(data, 0)
	if err != nil || view.Rows == 0 || m.LatentNames() != "" {
		return m.Bind(ctx, data, weights)
	}
	terms, size, err := m.reusable(ctx, view.Blank(0), view.Rows)
	if err != nil || m.Params.Size() >= program.MinSparse && terms.UsesCodes() {
		return m.Bind(ctx, data, weights)
	}
	t, err := view.Copy(ctx, size, false)
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	facts, err := factsOf(t, view.Rows, weights)
	if err != nil {
		return nil, err
	}
	block, _ := rowwise.NewBlock(t, facts.Weights) // the weights have been checked
	block.Use(view.Rows)
	r, err := m.bindBlock(ctx, terms, block)
	if err != nil {
		return nil, err
	}
	return r, r.checkWeights()
}

// reusable returns the kept likelihood for so many rows of a form, and the size of the block that it takes them in.
func (m *Model) reusable(ctx context.Context, form *table.Table, rows int) (_ *rowwise.Likelihood, size int, err error) {
	unsummed := func(ctx context.Context, t *table.Table) (*rowwise.Likelihood, error) {
		return m.trace(ctx, t, func(y *graph.Node, _ param.Nodes) *graph.Node {
			operands := expr.Operands(y)
			if len(operands) == 1 && y.Op().String() == "Sum" && slices.Equal(operands[0].Shape(), []int{t.Rows}) {
				return operands[0]
			}
			return y
		})
	}
	terms, err := m.traces.get(ctx, form, anyRowsUnsummed, twice(unsummed, "a shared plan"))
	if err == nil {
		return terms, rowwise.RoundedSize(rows), nil
	}
	terms, err = m.traces.get(ctx, form, rows, m.Trace)
	return terms, rows, err
}

// bindBlock returns the problem of the rows in a block, which it reads in place.
func (m *Model) bindBlock(ctx context.Context, terms *rowwise.Likelihood, b *rowwise.Block) (*Rows, error) {
	rows := len(b.Numbers)
	facts, err := factsOf(b.Data, rows, b.Weigher.Weights)
	if err != nil {
		return nil, err
	}
	r := &Rows{model: m, facts: facts, table: b.Data, terms: terms}
	r.own = func(ctx context.Context) (*rowwise.Likelihood, error) {
		return m.Trace(ctx, b.Part(rows, 0, rows).Data)
	}
	if r.total, err = terms.Total(ctx, b); err != nil {
		return nil, r.located(ctx, err)
	}
	return r, nil
}
