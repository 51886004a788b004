package problem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/nantrace"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Contribution is infer.Contribution.
type Contribution struct {
	Rows                             int
	LogLik                           float64
	Gradient, Hessian, ScoreProducts []float64
}

// Contribution returns that of one chunk at all reals x. It keeps what it compiles for the next.
func (m *Model) Contribution(ctx context.Context, chunk map[string]any, weights rowwise.Weights, x []float64) (Contribution, error) {
	if err := m.refuseLatent("Contribution"); err != nil {
		return Contribution{}, err
	}
	source := rowwise.NewSource(func(yield func(map[string]any, error) bool) { yield(chunk, nil) }, len(x))
	source.Single = true
	products, err := objective.NewHessian(ctx, len(x), objective.UseProducts)
	if err != nil {
		return Contribution{}, fmt.Errorf("infer: Contribution: %w", err)
	}
	var terms *rowwise.Likelihood
	var sum *rowwise.Sum
	for b, err := range source.Pass(ctx, weights) {
		if err == nil && terms == nil {
			if terms, err = m.forAnyRows(ctx, b.Data, "Contribution"); err != nil {
				return Contribution{}, err
			}
			sum, err = terms.NewSum(ctx, x, true)
		}
		if err == nil {
			err = sum.Add(ctx, b)
		}
		var part *mat.SymDense
		if err == nil {
			part, err = rowwise.Scores{Likelihood: terms, Blocks: b.Alone(), X: x}.Products(ctx)
		}
		if errors.Is(err, rowwise.ErrNoRows) {
			return Contribution{}, nil
		} else if err != nil {
			return Contribution{}, fmt.Errorf("infer: Contribution: %w", err)
		}
		products.AddSym(products, part)
	}
	bothTriangles := func(a *mat.SymDense) []float64 { return mat.DenseCopyOf(a).RawMatrix().Data }
	return Contribution{source.Rows, sum.Value(), sum.Gradient, bothTriangles(sum.Hessian), bothTriangles(products)}, nil
}

// remote is the source of rows that are elsewhere, and are known by a sample and by the sum of their contributions at each point.
type remote struct {
	problem *summed
	sample  *Rows
	add     func(ctx context.Context, x []float64) (Contribution, error)
	rows    atomic.Int64 // in the first sum
}

// errElsewhere is the error of whatever needs the rows themselves.
var errElsewhere = errors.New("it needs the rows themselves, but the fit has only the sums of their contributions")

// BindRemote returns the problem of the rows whose contributions add sums, given a sample of them.
func (m *Model) BindRemote(
	ctx context.Context, sample map[string]any, add func(context.Context, []float64) (Contribution, error), weights rowwise.Weights, setup Setup,
) (Problem, error) {
	const method = "a fit to summed contributions"
	if err := m.refuseLatent(method); err != nil {
		return nil, err
	}
	if err := objective.CheckHessianSize(ctx, m.Params.Size(), objective.UseProducts); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	bound, err := m.Bind(ctx, sample, weights)
	if err != nil {
		return nil, err
	}
	r := &remote{sample: bound.(*Rows), add: add}
	if r.sample.facts.Rows == 0 {
		return nil, errors.New("infer: the sample has no rows, want at least one")
	}
	if _, err := m.forAnyRows(ctx, r.sample.table, method); err != nil {
		return nil, err
	}
	var guess []float64
	if slices.Contains(setup.Starts.Given, true) { // so that a fit can be resumed
		guess = setup.Starts.First
	}
	r.problem = &summed{source: r, model: m, candidates: [][]float64{startFrom(ctx, r.sample, 1, setup, guess)}}
	return r.problem, nil
}

func (r *remote) Facts() Facts {
	facts := Facts{Observations: float64(r.rows.Load()), Weights: r.sample.facts.Weights}
	if facts.Weights.Frequency == "" {
		facts.Rows = int(r.rows.Load())
	}
	return facts
}

func (r *remote) Blocks(context.Context) rowwise.Blocks {
	return func(yield func(*rowwise.Block, error) bool) { yield(nil, errElsewhere) }
}

func (r *remote) Scores(string) (Scores, error) { return r, nil }
func (r *remote) denseLimit() int               { return r.sample.model.Params.Size() }

// sum checks the user's sum. Its rounding bound is the sample's, scaled up to all rows.
func (r *remote) sum(ctx context.Context, x []float64, _ bool) (*total, error) {
	c, err := r.add(ctx, slices.Clone(x))
	switch n, first := len(x), int(r.rows.Load()); {
	case err != nil:
		return nil, err
	case c.Rows < 1:
		return nil, fmt.Errorf("the summed Contribution has %d rows, want at least 1", c.Rows)
	case len(c.Gradient) != n || len(c.Hessian) != n*n || len(c.ScoreProducts) != n*n:
		return nil, fmt.Errorf("the summed Contribution's Gradient, Hessian and ScoreProducts have lengths %d, %d and %d, want %d, %d and %[5]d",
			len(c.Gradient), len(c.Hessian), len(c.ScoreProducts), n, n*n)
	case first > 0 && c.Rows != first:
		return nil, fmt.Errorf("the summed Contribution had %d rows at first but now has %d; "+
			"every pass must be over the same rows", first, c.Rows)
	}
	r.rows.Store(int64(c.Rows))
	t := &total{x: x, gradient: slices.Clone(c.Gradient), value: c.LogLik}
	t.hessian = mat.NewSymDense(len(x), slices.Clone(c.Hessian))
	t.scoreProducts = mat.NewSymDense(len(x), slices.Clone(c.ScoreProducts))
	late, release := guard.WithGrace(ctx) // a finished pass is not to be lost
	defer release()
	_, rounding, err := r.sample.total.WithContext(late).BoundedGradient(make([]float64, len(x)), x)
	t.rounding = rounding*float64(c.Rows)/r.sample.facts.Observations + vector.Eps*math.Abs(c.LogLik)
	return t, err
}

// hessianVec takes differences of the gradient.
func (r *remote) hessianVec(ctx context.Context, dst, x, v []float64) error {
	origin, err := r.problem.at(ctx, x, true, true)
	if err != nil {
		return err
	}
	e := objective.Evaluator{Guard: &guard.Guard{Ctx: ctx}, F: objective.Negated(passes{r.problem, ctx, true})}
	at := func(x []float64) (objective.Point, error) {
		p := e.At(x)
		return p, e.Err
	}
	var information mat.SymDense
	information.ScaleSym(-1, origin.hessian)
	near := objective.Neighbourhood{Ctx: ctx, Origin: e.At(x), At: at, Kinds: r.sample.model.Kinds(ctx)}
	return near.HessianVec(dst, vector.Scaled(-1, v), &information)
}

func (r *remote) fault(ctx context.Context, x []float64) nantrace.Fault {
	fault := r.sample.fault(ctx, x)
	if fault.Text != "" {
		fault.Text = "in the sample: " + fault.Text
	}
	return fault
}

// maxLost is the largest relative error that the rounding of summed products may leave in a robust variance.
const maxLost = 1e-4

func (r *remote) Products(ctx context.Context, x []float64, basis *mat.Dense) (*mat.SymDense, error) {
	t, err := r.problem.at(ctx, x, true, true)
	if err != nil {
		return nil, err
	}
	along, err := dense.Product(ctx, t.scoreProducts, basis)
	if err != nil {
		return nil, err
	}
	if along, err = dense.Product(ctx, basis.T(), along); err != nil {
		return nil, err
	}
	for k := range along.RawMatrix().Rows {
		var uncancelled float64
		for i := range x {
			uncancelled += math.Abs(basis.At(i, k)) * math.Sqrt(t.scoreProducts.At(i, i))
		}
		if vector.Eps*uncancelled*uncancelled > maxLost*max(along.At(k, k), 1) {
			return nil, errors.New("the parameters are so strongly correlated that the summed products of their scores " +
				"have too few digits; centre the covariates")
		}
	}
	return mat.NewSymDense(along.RawMatrix().Rows, along.RawMatrix().Data), nil
}

func (r *remote) ClusterProducts(context.Context, []float64, *mat.Dense, string) (*mat.SymDense, int, error) {
	return nil, 0, errElsewhere
}

func (r *remote) InMemory() (*Rows, error) {
	return nil, errors.New("needs the rows in memory; for summed contributions, use Sandwich")
}
