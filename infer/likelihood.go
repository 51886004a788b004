package infer

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/param"
)

// likelihood is a model bound to data. As an optim.Objective it is the negative
// log-likelihood over the reals, so its Hessian is the observed information.
// It is immutable, and shares no memory with the caller's data.
type likelihood struct {
	model   Model
	leaves  layout.Layout
	rows    int            // 0 if there are no data
	program *graph.Program // the total log-likelihood
}

func newLikelihood(m Model, t *table) (*likelihood, error) {
	leaves, err := m.layout()
	if err != nil {
		return nil, err
	}
	program, err := compileOver(m.Params, func(x *graph.Node, p param.Nodes) (*graph.Node, error) {
		return total(m.LogLik(p, Columns{table: t, graph: x.Graph(), nodes: map[string]*graph.Node{}}), t.rows)
	})
	if err != nil {
		return nil, fmt.Errorf("infer: Model.LogLik: %w", err)
	}
	return &likelihood{model: m, leaves: leaves, rows: t.rows, program: program}, nil
}

// total sums what LogLik returned. It refuses other shapes than the two
// allowed, because the sum of an accidental broadcast is a plausible wrong number.
func total(logLik *graph.Node, rows int) (*graph.Node, error) {
	if logLik == nil {
		return nil, errors.New("the result is nil")
	}
	shape := logLik.Shape()
	switch {
	case len(shape) == 0:
		return logLik, nil
	case len(shape) == 1 && shape[0] == rows:
		return graph.Sum(logLik), nil
	case rows == 0:
		return nil, fmt.Errorf("the result has shape %s, want a scalar total because the data have no columns", numbers.FormatShape(shape))
	}
	hint := ""
	if len(shape) == 2 && shape[0] == rows && shape[1] == rows && rows > 1 {
		hint = fmt.Sprintf("; shapes (%d, 1) and (%d) broadcast to this", rows, rows)
	} else if shape[0] == rows {
		hint = "; graph.Sum over the other axes gives a row's total"
	}
	return nil, fmt.Errorf("the result has shape %s, want (%d), one value per row, or a scalar total%s", numbers.FormatShape(shape), rows, hint)
}

func (l *likelihood) Size() int { return l.program.Size() }

func (l *likelihood) Gradient(dst, x []float64) (float64, error) {
	value, err := l.program.Gradient(dst, x)
	floats.Scale(-1, dst)
	return -value, err
}

func (l *likelihood) Hessian(dst *mat.SymDense, x []float64) error {
	if err := l.program.Hessian(dst, x); err != nil {
		return err
	}
	dst.ScaleSym(-1, dst)
	return nil
}

func (l *likelihood) HessianVec(dst, x, v []float64) error {
	err := l.program.HessianVec(dst, x, v)
	floats.Scale(-1, dst)
	return err
}
