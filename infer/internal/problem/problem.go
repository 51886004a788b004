// Package problem binds a model to its data. A [Problem] is all that a fit needs to know of the two, and there are three:
// [Rows] in memory, rows that are summed at each point because they come in chunks or are elsewhere, and the
// marginal likelihood of a model with latent variables.
package problem

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/nantrace"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// Problem is a model bound to data. It is safe for concurrent use, and shares no memory with the caller's data.
type Problem interface {
	// Objective returns minus the log-likelihood as a function of the free reals, for one call under the limits of ctx.
	Objective(ctx context.Context, free objective.Free, settings search.Settings) Objective
	// Facts describes the problem.
	Facts() Facts
	// Blocks returns a pass over the rows.
	Blocks(ctx context.Context) rowwise.Blocks
	// Scores returns those of the rows, or the error with which the named method refuses rows that are not independent.
	Scores(method string) (Scores, error)
	// WithQuadrature returns the problem with so many nodes for each dimension of its integral.
	WithQuadrature(ctx context.Context, nodes int) (Problem, error)
}

// Objective is a problem's function of the free reals x. It serves one goroutine.
type Objective interface {
	// Searcher evaluates and maximises the function, and keeps the first error.
	Searcher() *search.Searcher
	// Starts completes the user's starts with what the problem knows: a better first one, the data, and the cost.
	Starts(given search.Starts) search.Starts
	// Recall returns the value at x after the search has been interrupted, or NaN if that cannot be had at once.
	Recall(x []float64) float64
	// Complete returns all reals: x, the held ones, and those that follow from x.
	Complete(x []float64) []float64
	// Propagate returns the covariance of all reals, given that of x.
	Propagate(x []float64, v *information.Covariance) (*information.Covariance, error)
	// Explain says why the function or its gradient is not finite at x.
	Explain(x []float64) Explanation
}

// Explanation is why a likelihood is not finite, or cannot be evaluated. Any part may be empty.
type Explanation struct {
	nantrace.Fault        // the row and the operation in which it begins
	Integral       string // why the latent variables cannot be integrated out
	BadCode        error  // the data hold a code that is out of range
}

// Facts is plain data on a problem.
type Facts struct {
	Rows         int     // 0 if there are no data, or if they are only known by their frequencies
	Observations float64 // the sample size of the BIC
	Weights      rowwise.Weights
	// Nodes is the number of quadrature nodes: 1 for Laplace's approximation, and 0 if nothing is integrated out.
	Nodes int
	// FlatReals counts the latent reals that have no density of their own, as the coefficients of a fit by REML do not.
	FlatReals int
	// LowerRank says that a singular covariance matrix stands for fewer variables, and that its entries are estimated as usual.
	LowerRank bool
}

// Scores are the gradients of independent rows' log-likelihoods, at all reals x and along the columns of a basis.
type Scores interface {
	// Products returns the sum of s·sᵀ over the weighted scores s of the observations.
	Products(ctx context.Context, x []float64, basis *mat.Dense) (*mat.SymDense, error)
	// ClusterProducts is Products for the total scores of the clusters that a column labels, with their number.
	ClusterProducts(ctx context.Context, x []float64, basis *mat.Dense, column string) (*mat.SymDense, int, error)
	// InMemory returns the rows, or the reason why they cannot be resampled.
	InMemory() (*Rows, error)
}

// Setup is what the options of a fit say of its search.
type Setup struct {
	Free     objective.Free
	Starts   search.Starts
	Settings search.Settings
}

// direct is the part of an Objective that is the same wherever no real follows from the free ones.
type direct struct {
	searcher *search.Searcher
	free     objective.Free
}

// newSearcher returns the searcher of f, which is a function of the free reals.
func (m *Model) newSearcher(ctx context.Context, f objective.Function, free objective.Free, settings search.Settings) *search.Searcher {
	e := objective.Evaluator{Guard: &guard.Guard{Ctx: ctx}, F: f}
	kinds := free.Kinds(func() []objective.Kind { return m.Kinds(ctx) })
	return &search.Searcher{Judge: verdict.Judge{Evaluator: e, Kinds: kinds}, Settings: settings}
}

func (d direct) Searcher() *search.Searcher     { return d.searcher }
func (d direct) Complete(x []float64) []float64 { return d.free.Point(x) }

func (d direct) Propagate(_ []float64, v *information.Covariance) (*information.Covariance, error) {
	return v.Embed(d.free), nil
}
