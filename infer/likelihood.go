package infer

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/layout"
)

// likelihood is a model bound to data. As an objective it is the negative
// log-likelihood over the reals, so its Hessian is the observed information.
// It is immutable, and shares no memory with the caller's data.
type likelihood struct {
	objective
	model  Model
	leaves layout.Layout
	terms  *rowwise.Likelihood

	// The rows are in one of these.
	table  *table.Table
	source *rowwise.Source

	rows    int // 0 if there are no data
	weights rowwise.Weights
	tally   rowwise.Tally
}

// bind checks the data and binds the model to them.
func bind(m Model, data Data, opts *Options) (*likelihood, error) {
	t, err := table.Read(data)
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	l := &likelihood{model: m, table: t, rows: t.Rows}
	if l.weights, l.tally, err = opts.weights().Check(t); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	if l.leaves, err = m.layout(); err != nil {
		return nil, err
	}
	if l.terms, err = m.trace(t); err != nil {
		return nil, err
	}
	if l.weights.Any() {
		if err := l.needIndependent("a weighted fit"); err != nil {
			return nil, err
		}
	}
	total, err := l.terms.Compile(l.weights)
	if err != nil {
		return nil, fmt.Errorf("infer: Model.LogLik: %w", err)
	}
	l.objective = negated{total}
	return l, nil
}

func (o *Options) weights() rowwise.Weights {
	return rowwise.Weights{Frequency: o.FrequencyWeights, Sampling: o.SamplingWeights, Unit: 1}
}

// observations returns the sample size of the BIC: 0 if there are no data.
func (l *likelihood) observations() float64 { return l.tally.Observations }

// needIndependent returns the error with which a method refuses rows that are not independent.
func (l *likelihood) needIndependent(method string) error {
	if err := l.terms.Independent(); err != nil {
		return fmt.Errorf("infer: %s needs independent rows, but in Model.LogLik %w", method, err)
	}
	return nil
}

// blocks returns a pass over the rows. Those in memory come in the given order, if it is not nil.
func (l *likelihood) blocks(ctx context.Context, order []int) rowwise.Blocks {
	if l.source != nil {
		return l.source.Pass(ctx, l.weights)
	}
	size := min(l.rows, rowwise.BlockSize(l.table.Width(), l.model.Params.Size()))
	return rowwise.Split(l.table, l.weights, size, order)
}

// explain adds to err the row and the operation that keep the log-likelihood
// from being finite at the reals x.
func (l *likelihood) explain(ctx context.Context, err error, x []float64) error {
	var cause string
	if l.terms.Independent() == nil {
		cause = l.terms.Explain(l.blocks(ctx, nil), x).Text
	} else {
		cause = l.terms.ExplainWhole(x).Text
	}
	if cause == "" {
		return err
	}
	return fmt.Errorf("%w (%s)", err, cause)
}

// Rows returns the number of rows from which Adam draws its mini-batches.
// Rows that are not independent count as one, so that it takes them all at once.
func (l *likelihood) Rows() int {
	if l.table == nil || l.terms.Independent() != nil {
		return 1
	}
	return l.rows
}

// BatchGradient is Gradient for the listed rows alone.
func (l *likelihood) BatchGradient(dst, x []float64, rows []int) (float64, error) {
	if l.Rows() == 1 {
		return l.Gradient(dst, x)
	}
	b, err := rowwise.NewBlock(l.table.Blank(len(rows)), l.weights)
	if err != nil {
		return 0, err
	}
	b.Take(l.table, rows)
	total, err := l.terms.Evaluator(len(rows)).Total(b)
	if err != nil {
		return 0, err
	}
	return negated{total}.Gradient(dst, x)
}

// negated is the objective of a log-likelihood's program.
type negated struct{ program *program.Program }

func (n negated) Size() int { return n.program.Size() }

func (n negated) Gradient(dst, x []float64) (float64, error) {
	value, err := n.program.Gradient(dst, x)
	floats.Scale(-1, dst)
	return -value, err
}

func (n negated) Hessian(dst *mat.SymDense, x []float64) error {
	if err := n.program.Hessian(dst, x); err != nil {
		return err
	}
	dst.ScaleSym(-1, dst)
	return nil
}

func (n negated) HessianVec(dst, x, v []float64) error {
	err := n.program.HessianVec(dst, x, v)
	floats.Scale(-1, dst)
	return err
}
