package problem

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/latent"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/param"
)

// marginal is the problem of a likelihood with its latent variables integrated out.
type marginal struct {
	joint    *Rows // their terms are the joint log-density; they have no total
	integral *latent.Integral
}

func newMarginal(ctx context.Context, joint *Rows) (_ Problem, err error) {
	m := joint.model
	var params param.Nodes
	var density *graph.Node
	joint.terms, err = m.trace(ctx, joint.table, func(y *graph.Node, p param.Nodes) *graph.Node {
		density, params = y, p
		return y
	})
	if err != nil {
		return nil, err
	}
	if joint.facts.Weights.Any() {
		return nil, m.refuseLatent("a weighted fit")
	}
	joint.facts.FlatReals = flatReals(density, params, m.Leaves, joint.terms)
	y, x := joint.terms.Primitives()
	integral, err := latent.New(ctx, y, x, m.Leaves, m.Kinds(ctx))
	if err != nil {
		return nil, joint.located(ctx, err)
	}
	return marginal{joint, integral}, ctx.Err() // if it has ended, the kinds may be wrong
}

// flatReals counts the reals of the latent variables that have no density of their own in the joint one. A variable has one if,
// without any column, it makes up a term of the sum or the first argument of a density from package dist.
func flatReals(density *graph.Node, params param.Nodes, leaves layout.Layout, terms *rowwise.Likelihood) (count int) {
	usesData := map[*graph.Node]bool{}
	for _, n := range expr.Sorted(density) {
		usesData[n] = terms.IsColumn(n) || slices.ContainsFunc(expr.Operands(n), func(a *graph.Node) bool { return usesData[a] })
	}
	isTerm, hasDensity := map[*graph.Node]bool{density: true}, map[*graph.Node]bool{}
	for _, n := range slices.Backward(expr.Sorted(density)) {
		for k, operand := range expr.Operands(n) {
			switch name := n.Op().String(); {
			case hasDensity[n]:
				hasDensity[operand] = true
			case strings.HasPrefix(name, "dist."):
				hasDensity[operand] = hasDensity[operand] || k == 0 && !usesData[operand]
			case isTerm[n] && slices.Contains([]string{"Add", "Sub", "Neg", "Sum"}, name):
				isTerm[operand] = true
			case isTerm[n] && !usesData[n]:
				hasDensity[operand] = true
			}
		}
	}
	nodes, _ := layout.Flatten(params)
	for k, leaf := range leaves {
		if leaf.Latent && !hasDensity[nodes[k].Node()] {
			count += leaf.Size
		}
	}
	return count
}

func (p marginal) Facts() Facts {
	facts := p.joint.facts
	facts.Nodes, facts.LowerRank = p.integral.Nodes, true
	return facts
}

func (p marginal) Blocks(ctx context.Context) rowwise.Blocks { return p.joint.Blocks(ctx) }
func (p marginal) Scores(method string) (Scores, error) {
	return nil, p.joint.model.refuseLatent(method)
}

func (p marginal) WithQuadrature(ctx context.Context, nodes int) (_ Problem, err error) {
	p.integral, err = p.integral.WithQuadrature(ctx, nodes)
	return p, err
}

func (p marginal) Objective(ctx context.Context, free objective.Free, settings search.Settings) Objective {
	s := p.joint.model.newSearcher(ctx, nil, free, settings)
	f := p.integral.Marginal(ctx, free, s.Kinds)
	s.F, s.SearchMode = f, f.SearchMode
	return &marginalObjective{f, s, free, p.joint}
}

type marginalObjective struct {
	*latent.Marginal
	searcher *search.Searcher
	free     objective.Free
	joint    *Rows
}

// patience is how many further starts must fail to improve on a boundary. The variances of latent variables are often at one.
const patience = 6

// Starts moves the first start's locations towards the data, and then its scales, except those that the user gave.
// The latent variables would otherwise make up for the distance, and the variances stretch to let them.
func (o *marginalObjective) Starts(given search.Starts) search.Starts {
	starts := o.joint.starts(o.searcher.Ctx, o.free, given)
	var locations, scales []int
	for _, leaf := range o.joint.model.Leaves {
		first, end := o.free.Range(leaf.Offset, leaf.Offset+leaf.Size)
		for k := first; k < end; k++ {
			switch kind := o.searcher.Kinds()[k]; {
			case starts.Given[k]:
			case kind == objective.Scale:
				scales = append(scales, k)
			case kind == objective.Location && leaf.Block == 1:
				locations = append(locations, k)
			}
		}
	}
	starts.First = o.Rescaled(o.StepIn(starts.First, locations), scales, starts.Observations)
	starts.Work, starts.Patience = o.Work(starts.First, starts.Work), patience
	return starts
}

func (o *marginalObjective) Searcher() *search.Searcher { return o.searcher }
func (o *marginalObjective) Recall([]float64) float64   { return math.NaN() }

func (o *marginalObjective) Explain(x []float64) Explanation {
	if reason := o.Failure(x); reason != "" {
		return Explanation{Integral: reason}
	}
	return o.joint.explain(o.searcher.Ctx, o.free.Point(x))
}
