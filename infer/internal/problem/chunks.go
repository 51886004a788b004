package problem

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/nantrace"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
)

// chunks is the source of rows that are read again for each pass.
type chunks struct {
	rows  *rowwise.Source
	terms *rowwise.Likelihood
	facts Facts
}

// BindChunks makes the first pass over data in chunks, and returns their problem. The pass evaluates a first guess, which is
// the user's start or the fit to the first block, and draws a sample of all rows in case that guess proves poor.
func (m *Model) BindChunks(ctx context.Context, data iter.Seq2[map[string]any, error], weights rowwise.Weights, setup Setup) (Problem, error) {
	c := &chunks{rows: rowwise.NewSource(data, m.Params.Size()), facts: Facts{Weights: weights}}
	p := &summed{source: c, model: m}
	var sample rowwise.Sample
	sum, err := c.firstPass(ctx, m, &sample, setup)
	if sum == nil {
		return nil, err
	}
	guess := setup.Free.Pick(sum.X)
	p.candidates = [][]float64{guess}
	if errors.As(err, new(rowwise.Interruption)) || err != nil && ctx.Err() != nil {
		p.interruption = err
		return p, nil
	} else if err != nil {
		return nil, err
	}
	c.facts.Rows, c.facts.Observations = c.rows.Rows, c.rows.Tally.Observations
	if c.facts.Weights, err = weights.Normalized(c.rows.Tally); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	block, frequency := sample.Block()
	inMemory, err := m.bindBlock(ctx, c.terms, block)
	if err != nil {
		return nil, err
	}
	if sample.Whole() {
		for _, err := range c.Blocks(ctx) { // small data must not hide that they can be read only once
			p.interruption = err
		}
		p.whole = inMemory
		return p, nil
	}
	sum.Scale(1 / c.facts.Weights.Unit)
	p.recent = []*total{totalOf(sum)}
	p.candidates = [][]float64{startFrom(ctx, inMemory, frequency, setup, guess), guess}
	return p, nil
}

// firstPass sets the terms, and returns the sum at the first guess. That is nil if the pass has ended before there was one.
func (c *chunks) firstPass(ctx context.Context, m *Model, sample *rowwise.Sample, setup Setup) (sum *rowwise.Sum, err error) {
	const method = "a fit to chunks"
	if err := m.refuseLatent(method); err != nil {
		return nil, err
	}
	for b, err := range c.Blocks(ctx) {
		if errors.As(err, new(rowwise.Interruption)) {
			return sum, err
		} else if err != nil {
			return nil, fmt.Errorf("infer: %w", err)
		}
		sample.Add(b)
		if sum == nil {
			if c.terms, err = m.forAnyRows(ctx, b.Data, method); err != nil {
				return nil, err
			}
			_, eager := hessianInEachPass(setup.Settings, m.Params.Size(), c.denseLimit())
			if sum, err = c.terms.NewSum(ctx, setup.Free.Point(c.firstGuess(ctx, m, sample, setup)), eager); err != nil {
				return nil, fmt.Errorf("infer: %w", err)
			}
		}
		if err := sum.Add(ctx, b); err != nil {
			return sum, fmt.Errorf("infer: Model.LogLik: %w", err)
		}
	}
	return sum, nil
}

// firstGuess returns the user's start, or else the fit to the sample so far if there is one.
func (c *chunks) firstGuess(ctx context.Context, m *Model, sample *rowwise.Sample, setup Setup) []float64 {
	block, frequency := sample.Block()
	if block == nil || slices.Contains(setup.Starts.Given, true) {
		return setup.Starts.First
	}
	first, err := m.bindBlock(ctx, c.terms, block)
	if err != nil { // the pass reports it
		return setup.Starts.First
	}
	return startFrom(ctx, first, frequency, setup, nil)
}

func totalOf(s *rowwise.Sum) *total {
	return &total{x: s.X, gradient: s.Gradient, value: s.Value(), rounding: s.Rounding, hessian: s.Hessian}
}

func (c *chunks) Facts() Facts                              { return c.facts }
func (c *chunks) Blocks(ctx context.Context) rowwise.Blocks { return c.rows.Pass(ctx, c.facts.Weights) }
func (c *chunks) Scores(string) (Scores, error)             { return c, nil }
func (c *chunks) denseLimit() int                           { return objective.DenseLimit }

func (c *chunks) sum(ctx context.Context, x []float64, hessian bool) (*total, error) {
	sum, err := c.terms.NewSum(ctx, x, hessian)
	if err != nil {
		return nil, err
	}
	for b, err := range c.Blocks(ctx) {
		if err == nil {
			err = sum.Add(ctx, b)
		}
		if err != nil {
			return nil, err
		}
	}
	return totalOf(sum), nil
}

func (c *chunks) hessianVec(ctx context.Context, dst, x, v []float64) error {
	return c.terms.HessianVec(ctx, dst, c.Blocks(ctx), x, v)
}

func (c *chunks) fault(ctx context.Context, x []float64) nantrace.Fault {
	return c.terms.Explain(ctx, c.Blocks(ctx), x)
}

func (c *chunks) Products(ctx context.Context, x []float64, basis *mat.Dense) (*mat.SymDense, error) {
	return rowwise.Scores{Likelihood: c.terms, Blocks: c.Blocks(ctx), X: x, Basis: basis}.Products(ctx)
}

func (c *chunks) ClusterProducts(ctx context.Context, x []float64, basis *mat.Dense, column string) (*mat.SymDense, int, error) {
	return rowwise.Scores{Likelihood: c.terms, Blocks: c.Blocks(ctx), X: x, Basis: basis}.ClusterProducts(ctx, column, false)
}

func (c *chunks) InMemory() (*Rows, error) {
	return nil, errors.New("needs the data in memory; for chunks, use Sandwich or ClusterSandwich")
}
