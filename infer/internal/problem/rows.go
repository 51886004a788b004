package problem

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/nantrace"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Rows is the problem of data in memory.
type Rows struct {
	model *Model
	facts Facts
	table *table.Table // its first facts.Rows rows are the data
	total *program.Program
	// terms may have been traced on other data of the same form. own returns them as traced on these.
	terms *rowwise.Likelihood
	own   func(context.Context) (*rowwise.Likelihood, error)
}

// Bind checks the data and returns the problem of fitting the model to them.
func (m *Model) Bind(ctx context.Context, data map[string]any, weights rowwise.Weights) (Problem, error) {
	t, err := table.Read(ctx, data)
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	facts, err := factsOf(t, t.Rows, weights)
	if err != nil {
		return nil, err
	}
	r := &Rows{model: m, facts: facts, table: t}
	r.own = func(context.Context) (*rowwise.Likelihood, error) { return r.terms, nil }
	if m.LatentNames() != "" {
		return newMarginal(ctx, r)
	}
	if r.terms, err = m.Trace(ctx, t); err != nil {
		return nil, err
	}
	if err := r.checkWeights(); err != nil {
		return nil, err
	}
	if r.total, err = r.terms.Compile(ctx, facts.Weights); err != nil {
		return nil, r.located(ctx, err)
	}
	return r, nil
}

// factsOf checks the weights of the first rows of t.
func factsOf(t *table.Table, rows int, weights rowwise.Weights) (Facts, error) {
	weights, tally, err := weights.Check(t, rows)
	if err != nil {
		return Facts{}, fmt.Errorf("infer: %w", err)
	}
	return Facts{Rows: rows, Observations: tally.Observations, Weights: weights}, nil
}

func (r *Rows) checkWeights() error {
	if !r.facts.Weights.Any() {
		return nil
	}
	return refuseDependent(r.terms, "a weighted fit")
}

// located returns the error of a plan, which is that of the data if they have a code out of range.
func (r *Rows) located(ctx context.Context, failure error) error {
	if !guard.CutShort(ctx, failure) {
		failure = cmp.Or(r.badCode(ctx), failure)
	}
	return fmt.Errorf("infer: Model.LogLik: %w", failure)
}

func (r *Rows) badCode(ctx context.Context) error {
	terms, err := r.own(ctx)
	if err != nil {
		return nil
	}
	return terms.CheckCodes(ctx)
}

// explain says why the log-likelihood is not finite at all reals x.
func (r *Rows) explain(ctx context.Context, x []float64) Explanation {
	return Explanation{Fault: r.fault(ctx, x), BadCode: r.badCode(ctx)}
}

// Facts implements Problem.
func (r *Rows) Facts() Facts { return r.facts }

// Blocks implements Problem.
func (r *Rows) Blocks(ctx context.Context) rowwise.Blocks { return r.blocks(ctx, nil) }

// blocks returns a pass over the rows, in the given order if it is not nil.
func (r *Rows) blocks(ctx context.Context, order []int) rowwise.Blocks {
	size := min(r.table.Rows, rowwise.BlockSize(r.table.Width(), r.model.Params.Size()))
	return rowwise.Split(ctx, r.table, r.facts.Rows, r.facts.Weights, size, order)
}

// WithQuadrature implements Problem.
func (r *Rows) WithQuadrature(context.Context, int) (Problem, error) { return nil, ErrNothingLatent }

// Scores implements Problem.
func (r *Rows) Scores(method string) (Scores, error) { return r, refuseDependent(r.terms, method) }

// Products implements Scores.
func (r *Rows) Products(ctx context.Context, x []float64, basis *mat.Dense) (*mat.SymDense, error) {
	return rowwise.Scores{Likelihood: r.terms, Blocks: r.Blocks(ctx), X: x, Basis: basis}.Products(ctx)
}

// ClusterProducts implements Scores.
func (r *Rows) ClusterProducts(ctx context.Context, x []float64, basis *mat.Dense, column string) (*mat.SymDense, int, error) {
	labels, err := r.Column(column)
	if err != nil {
		return nil, 0, err
	}
	order, err := rowwise.Grouped(ctx, labels)
	if err != nil {
		return nil, 0, err
	}
	return rowwise.Scores{Likelihood: r.terms, Blocks: r.blocks(ctx, order), X: x, Basis: basis}.ClusterProducts(ctx, column, true)
}

// InMemory implements Scores.
func (r *Rows) InMemory() (*Rows, error) { return r, nil }

// Column returns the values of a column that has one number in each row.
func (r *Rows) Column(name string) ([]float64, error) {
	values, err := r.table.Vector(name)
	if err != nil {
		return nil, err
	}
	return values[:r.facts.Rows], nil
}

// Resampler returns that of the observations or, if labels is not nil, of their clusters.
func (r *Rows) Resampler(ctx context.Context, labels []float64) (*rowwise.Resampler, error) {
	return rowwise.NewResampler(ctx, r.table, r.facts.Rows, r.facts.Weights, labels)
}

// Counted returns a function that gives the problem in which each row counts so many times. That reads the counts in place.
func (r *Rows) Counted(ctx context.Context) (func(counts []float64) Problem, error) {
	terms, err := r.own(ctx)
	if err != nil {
		return nil, err
	}
	total, err := terms.CompileCounted(ctx, r.facts.Weights)
	return func(counts []float64) Problem {
		resampled := *r
		resampled.total, _ = total.With(counts) // it fails only for counts of another length
		return &resampled
	}, err
}

// fault returns the row and the operation that keep the log-likelihood from being finite at all reals x.
func (r *Rows) fault(ctx context.Context, x []float64) nantrace.Fault {
	if r.terms.Independent() == nil {
		return r.terms.Explain(ctx, r.Blocks(ctx), x)
	}
	terms, err := r.own(ctx)
	if err != nil {
		return nantrace.Fault{}
	}
	return terms.ExplainWhole(ctx, x)
}

// starts adds to the user's starts what the rows tell.
func (r *Rows) starts(ctx context.Context, free objective.Free, starts search.Starts) search.Starts {
	starts.Observations, starts.Work = max(r.facts.Observations, float64(r.facts.Rows)), r.terms.Work(r.facts.Rows)
	starts.Columns = r.someValues
	starts.Curable = func(x []float64, value float64) bool { return curable(r.fault(ctx, free.Point(x)), value) }
	return starts
}

// curable reports whether other parameters may do where a fault gives the likelihood a value that is not finite. None
// can mend the data. NaN points to a fault in the model, which another start would only hide, unless it comes from an overflow.
func curable(fault nantrace.Fault, value float64) bool {
	return !fault.InData && (fault.Overflow || !math.IsNaN(value))
}

// sampled is the most rows from which someValues takes values. It gives a spread to a few percent.
const sampled = 1000

// someValues returns some finite values of each entry of the columns that the likelihood reads, and of each constant.
func (r *Rows) someValues() (columns [][]float64) {
	add := func(values []float64, step, count int) {
		var some []float64
		for i := 0; i < count; i += 1 + count/sampled {
			some = append(some, values[i*step])
		}
		some = slices.DeleteFunc(some, func(v float64) bool { return !vector.Finite(v) })
		if len(some) > 0 {
			columns = append(columns, some)
		}
	}
	for k, c := range r.table.Columns {
		for j := 0; j < c.Width() && r.terms.Uses(k); j++ {
			values, step := c.Entry(j)
			add(values, step, r.facts.Rows)
		}
	}
	for _, c := range r.table.Constants {
		add(c.Values, 1, len(c.Values))
	}
	return columns
}

// Objective implements Problem.
func (r *Rows) Objective(ctx context.Context, free objective.Free, settings search.Settings) Objective {
	f := free.Restrict(ctx, objective.Negated(r.total.WithContext(ctx)))
	o := &rowsObjective{direct{r.model.newSearcher(ctx, f, free, settings), free}, r, ctx}
	o.searcher.Batches = o
	return o
}

type rowsObjective struct {
	direct
	rows *Rows
	ctx  context.Context
}

func (o *rowsObjective) Starts(given search.Starts) search.Starts {
	starts := o.rows.starts(o.ctx, o.free, given)
	starts.FromSample = func() []float64 { return o.fromSample(given) }
	return starts
}

// A sample for further starts has so many rows, and so many more for each real. It serves if the data have several times as many.
const sampleRows, sampleRowsPerReal, leastSaving = 500, 50, 4

// fromSample returns the start that a fit to a random sample of the rows gives, or nil if there is no small sample.
func (o *rowsObjective) fromSample(given search.Starts) []float64 {
	r, rng := o.rows, rand.New(rand.NewPCG(given.Seed, 1))
	picked := make([]int, sampleRows+sampleRowsPerReal*len(given.First))
	if r.facts.Rows < leastSaving*len(picked) || len(given.First) >= program.MinSparse || r.terms.Independent() != nil {
		return nil
	}
	for k := range picked { // one from each stretch of the rows
		stretch := r.facts.Rows / len(picked)
		picked[k] = k*stretch + rng.IntN(stretch)
	}
	b, _ := rowwise.NewBlock(r.table.Blank(len(picked)), r.facts.Weights) // the weights have been checked
	b.Take(r.table, picked)
	sample, err := r.model.bindBlock(o.ctx, r.terms, b)
	if err != nil {
		return nil
	}
	return startFrom(o.ctx, sample, 1, Setup{Free: o.free, Starts: given}, nil)
}

// Recall evaluates a small model even after the context has ended.
func (o *rowsObjective) Recall(x []float64) float64 {
	late, release := guard.WithGrace(o.ctx)
	defer release()
	return o.rows.Objective(late, o.free, search.Settings{}).Searcher().At(x).Value
}

func (o *rowsObjective) Explain(x []float64) Explanation {
	return o.rows.explain(o.ctx, o.free.Point(x))
}

// Rows returns the number of rows from which Adam draws its mini-batches.
// Rows that are not independent count as one, so that it takes them all at once.
func (o *rowsObjective) Rows() int {
	if o.rows.terms.Independent() != nil {
		return 1
	}
	return o.rows.facts.Rows
}

// BatchGradient is the function's Gradient for the listed rows alone.
func (o *rowsObjective) BatchGradient(dst, x []float64, rows []int) (float64, error) {
	if o.Rows() == 1 {
		return o.searcher.F.Gradient(dst, x)
	}
	b, err := rowwise.NewBlock(o.rows.table.Blank(len(rows)), o.rows.facts.Weights)
	if err != nil {
		return 0, err
	}
	b.Take(o.rows.table, rows)
	total, err := o.rows.terms.Total(o.ctx, b)
	if err != nil {
		return 0, err
	}
	return o.free.Restrict(o.ctx, objective.Negated(total)).Gradient(dst, x)
}
