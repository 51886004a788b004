// Command groups times whole fits of models with an effect for each group, standard errors
// included, on one thread. It checks that each fit solves the likelihood equations.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/bench/internal/workload"
	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

const (
	covariates, perGroup = 3, 10
	rounds               = 3 // of which the quickest counts
)

// A panel is a logistic regression with an effect for each group, and perhaps for each period.
type panel struct {
	label           string
	groups, periods int
	intercept       bool
	emptyEvery      int   // so many groups have one without successes; 0 for none
	verdict         error // that the fit must have
	base            int   // the regular panel to compare with
}

var panels = []panel{
	{label: "10⁴ groups", groups: 1e4},
	{label: "10⁵ groups", groups: 1e5, base: 1},
	{label: "10⁵ groups, 5% at a boundary", groups: 1e5, emptyEvery: 20, verdict: infer.ErrBoundary, base: 1},
	{label: "10⁵ groups, redundant intercept", groups: 1e5, intercept: true, verdict: infer.ErrNotIdentified, base: 1},
	{label: "3,000 × 500 crossed", groups: 3000, periods: 500, base: 4},
	{label: "3,000 × 500 crossed, 5% at a boundary", groups: 3000, periods: 500, emptyEvery: 20, verdict: infer.ErrBoundary, base: 4},
}

func (p panel) model() infer.Model {
	fields := []param.NamedParam{param.Field("beta", param.Real(param.Shape(covariates))), param.Field("u", param.Real(param.Shape(p.groups)))}
	if p.periods > 0 {
		fields = append(fields, param.Field("v", param.Real(param.Shape(p.periods-1))))
	}
	if p.intercept {
		fields = append(fields, param.Field("a", param.Real()))
	}
	return infer.Model{Params: param.NamedTuple(fields...), LogLik: func(v param.Nodes, d infer.Columns) *graph.Node {
		eta := graph.Add(graph.MatMul(d.Get("x"), v.Get("beta")), graph.Gather(v.Get("u"), 0, d.Get("group")))
		if p.periods > 0 {
			effects := graph.Concat(0, graph.Const(eta.Graph(), []float64{0}, 1), v.Get("v"))
			eta = graph.Add(eta, graph.Gather(effects, 0, d.Get("period")))
		}
		if p.intercept {
			eta = graph.Add(eta, v.Get("a"))
		}
		return dist.BernoulliLogit(d.Get("y"), eta)
	}}
}

// draw returns data in which every group that is not empty has both outcomes.
func (p panel) draw() (x *mat.Dense, y, group, period []float64) {
	rows, random := p.groups*perGroup, rand.New(rand.NewPCG(1, 2))
	x, y, group, period = mat.NewDense(rows, covariates, nil), make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i := range rows {
		g := i / perGroup
		eta := math.Sin(float64(g))
		for j := range covariates {
			x.Set(i, j, random.NormFloat64())
			eta += x.At(i, j) / float64(2+j)
		}
		success := i%perGroup == 0 || i%perGroup > 1 && random.Float64() < 1/(1+math.Exp(-eta))
		if success && (p.emptyEvery == 0 || g%p.emptyEvery > 0) {
			y[i] = 1
		}
		group[i], period[i] = float64(g), float64(random.IntN(max(1, p.periods)))
	}
	return x, y, group, period
}

// checkScores checks the likelihood equations: each covariate, and each group's dummy, is orthogonal to the residuals.
func (p panel) checkScores(v param.Values, x *mat.Dense, y, group, period []float64) error {
	beta, u, others := v.Field("beta").Floats(), v.Field("u").Floats(), []float64{0}
	if p.periods > 0 {
		others = append(others, v.Field("v").Floats()...)
	} else if p.intercept {
		others = v.Field("a").Floats()
	}
	scores := make([]float64, covariates+p.groups)
	for i := range y {
		eta := mat.Dot(x.RowView(i), mat.NewVecDense(covariates, beta)) + u[int(group[i])] + others[int(period[i])]
		residual := y[i] - 1/(1+math.Exp(-eta))
		for j := range covariates {
			scores[j] += residual * x.At(i, j)
		}
		scores[covariates+int(group[i])] += residual
	}
	const tolerance = 1e-5 // far below the standard deviation of any score, which is at least about 1
	if largest := mat.Norm(mat.NewVecDense(len(scores), scores), math.Inf(1)); !(largest < tolerance) {
		return fmt.Errorf("a score is %g, want 0", largest)
	}
	return nil
}

// measure returns the seconds of a gradient and of a whole fit.
func (p panel) measure() (gradient, whole float64, err error) {
	x, y, group, period := p.draw()
	model, data := p.model(), infer.Data{"x": x, "y": y, "group": group, "period": period}
	program, err := model.Compile(data)
	if err != nil {
		return 0, 0, err
	}
	gradient, whole = math.Inf(1), math.Inf(1)
	for range rounds {
		start := time.Now()
		fit, err := infer.MLE(context.Background(), model, data, nil)
		if !errors.Is(err, p.verdict) {
			return 0, 0, fmt.Errorf("the verdict is %v, want %v", err, p.verdict)
		}
		if _, err = fit.Estimates(0.95); err != nil {
			return 0, 0, err
		}
		whole = min(whole, time.Since(start).Seconds())
		at, dst := fit.Reals(), make([]float64, program.Size())
		seconds, err := workload.Seconds(func() error { _, err := program.Gradient(dst, at); return err })
		if err = errors.Join(err, p.checkScores(fit.Params(), x, y, group, period)); err != nil {
			return 0, 0, err
		}
		gradient = min(gradient, seconds)
	}
	return gradient, whole, nil
}

func main() {
	log.SetFlags(0)
	only := flag.String("run", "", "run only the models whose label matches this regular expression")
	flag.Parse()
	pattern, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	runtime.GOMAXPROCS(1)
	fmt.Println("| logistic regression | gradient (ms) | whole fit (ms) | in gradients | over the regular fit |\n|---|--:|--:|--:|--:|")
	fits := make([]float64, len(panels))
	for k, p := range panels {
		if fits[k] = math.NaN(); !pattern.MatchString(p.label) {
			continue
		}
		gradient, whole, err := p.measure()
		if err != nil {
			log.Fatalf("%s: %v", p.label, err)
		}
		fits[k] = whole
		fmt.Printf("| %s | %s | %s | %s | %s |\n", p.label, workload.Digits(1e3*gradient, ""), workload.Digits(1e3*whole, ""),
			workload.Digits(whole/gradient, ""), workload.Digits(whole/fits[p.base], "×"))
	}
}
