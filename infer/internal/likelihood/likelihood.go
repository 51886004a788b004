// Package likelihood binds a model to its data, in memory or in chunks.
package likelihood

import (
	"context"
	"fmt"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/latent"
	"github.com/paramcook/paramcook/infer/internal/nantrace"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Likelihood is a model bound to data. As a Function it is the negative
// log-likelihood over the reals, so its Hessian is the observed information.
// It is immutable once bound, and shares no memory with the caller's data.
type Likelihood struct {
	objective.Function
	Model  Model
	Leaves layout.Layout
	Kinds  objective.Kinds
	Terms  *rowwise.Likelihood
	// Latent, if some leaves are latent, replaces the Function. Terms is then the joint log-density.
	Latent *latent.Integral

	// The rows are in one of these.
	Table  *table.Table
	Source *rowwise.Source
	Summed *Summed

	RowCount int // 0 if there are no data
	Weights  rowwise.Weights
	Tally    rowwise.Tally
}

// Bind checks the data and binds the model to them. Soon after ctx is done, it no longer waits for the plan.
func Bind(ctx context.Context, m Model, data map[string]any, weights rowwise.Weights) (*Likelihood, error) {
	ctx, release := guard.WithGrace(ctx)
	defer release()
	t, err := table.Read(data)
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	l := &Likelihood{Model: m, Table: t, RowCount: t.Rows}
	if l.Weights, l.Tally, err = weights.Check(t); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	if err := l.describe(); err != nil {
		return nil, err
	}
	if l.Terms, err = m.Trace(ctx, t, l.Leaves); err != nil {
		return nil, err
	}
	if l.Weights.Any() {
		if err := l.NeedIndependent("a weighted fit"); err != nil {
			return nil, err
		}
	}
	if len(l.Leaves.Where(true)) > 0 {
		y, x := l.Terms.Primitives()
		if l.Latent, err = latent.New(ctx, y, x, l.Leaves); err != nil {
			return nil, fmt.Errorf("infer: Model.LogLik: %w", err)
		}
		return l, nil
	}
	total, err := l.Terms.Compile(ctx, l.Weights)
	if err != nil {
		return nil, fmt.Errorf("infer: Model.LogLik: %w", err)
	}
	l.Function = objective.Negated(total)
	return l, nil
}

// WithContext returns l as a function whose evaluations end soon after ctx is done.
func (l *Likelihood) WithContext(ctx context.Context) objective.Function {
	bound := *l
	bound.Function = objective.WithContext(ctx, l.Function)
	return &bound
}

// Observations returns the sample size of the BIC: 0 if there are no data.
func (l *Likelihood) Observations() float64 { return l.Tally.Observations }

// NeedNoLatent returns the error with which a method that needs independent rows refuses latent variables.
func (l *Likelihood) NeedNoLatent(method string) error {
	if names := l.LatentNames(); names != "" {
		return fmt.Errorf("infer: %s needs independent rows, but a likelihood with latent variables (%s) is an integral over all the rows that share them", method, names)
	}
	return nil
}

// LatentNames lists the latent leaves in words.
func (l *Likelihood) LatentNames() string {
	var names []string
	for _, leaf := range l.Leaves.Where(true) {
		names = append(names, layout.Leaf{Path: leaf.Path}.Name(0))
	}
	return printing.List(names)
}

// NeedIndependent returns the error with which a method refuses rows that are not independent.
func (l *Likelihood) NeedIndependent(method string) error {
	if err := l.NeedNoLatent(method); err != nil {
		return err
	}
	if err := l.Terms.Independent(); err != nil {
		return fmt.Errorf("infer: %s needs independent rows, but in Model.LogLik %w", method, err)
	}
	return nil
}

// Blocks returns a pass over the rows. Those in memory come in the given order, if it is not nil.
func (l *Likelihood) Blocks(ctx context.Context, order []int) rowwise.Blocks {
	if l.Summed != nil {
		return func(yield func(*rowwise.Block, error) bool) { yield(nil, errElsewhere) }
	} else if l.Source != nil {
		return l.Source.Pass(ctx, l.Weights)
	}
	size := min(l.RowCount, rowwise.BlockSize(l.Table.Width(), l.Model.Params.Size()))
	return rowwise.Split(l.Table, l.Weights, size, order)
}

// Rows returns the number of rows from which Adam draws its mini-batches.
// Rows that are not independent count as one, so that it takes them all at once.
func (l *Likelihood) Rows() int {
	if l.Table == nil || l.Terms.Independent() != nil {
		return 1
	}
	return l.RowCount
}

// BatchGradient is Gradient for the listed rows alone.
func (l *Likelihood) BatchGradient(dst, x []float64, rows []int) (float64, error) {
	if l.Rows() == 1 {
		return l.Gradient(dst, x)
	}
	b, err := rowwise.NewBlock(l.Table.Blank(len(rows)), l.Weights)
	if err != nil {
		return 0, err
	}
	b.Take(l.Table, rows)
	total, err := l.Terms.Evaluator(len(rows)).Total(b)
	if err != nil {
		return 0, err
	}
	return objective.Negated(total).Gradient(dst, x)
}

// Fault returns the row and the operation that keep the log-likelihood from being finite at the reals x.
func (l *Likelihood) Fault(ctx context.Context, x []float64) nantrace.Fault {
	if l.Summed != nil {
		fault := l.Summed.Sample.Fault(ctx, x)
		if fault.Text != "" {
			fault.Text = "in the sample: " + fault.Text
		}
		return fault
	} else if l.Terms.Independent() == nil {
		return l.Terms.Explain(l.Blocks(ctx, nil), x)
	}
	return l.Terms.ExplainWhole(x)
}

// Explain adds to err the fault at x, if one is found.
func (l *Likelihood) Explain(ctx context.Context, err error, x []float64) error {
	if fault := l.Fault(ctx, x); fault.Text != "" {
		return fmt.Errorf("%w (%s)", err, fault.Text)
	}
	return err
}

// sampled is the most rows from which Columns takes values. It gives a spread to a few percent.
const sampled = 1000

// Columns returns some finite values of each entry of those columns of t that the likelihood reads.
func (l *Likelihood) Columns(t *table.Table) (columns [][]float64) {
	for k, c := range t.Columns {
		if !l.Terms.Uses(k) {
			continue
		}
		entries := make([][]float64, c.Width())
		for i, v := range c.Values {
			if row, entry := c.Position(i); row%(1+t.Rows/sampled) == 0 && vector.Finite(v) {
				entries[entry] = append(entries[entry], v)
			}
		}
		columns = append(columns, slices.DeleteFunc(entries, func(values []float64) bool { return values == nil })...)
	}
	return columns
}
