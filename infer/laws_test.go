package infer_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

const (
	// smoothTolerance is for a log-likelihood at a smooth maximum. It is above the
	// error of Nelder–Mead and of figures given to six decimals.
	smoothTolerance = 1e-6
	// limitTolerance is for a supremum that a search only approaches: at a boundary,
	// a kink or the edge of the support. It is what a point 0.014 standard errors
	// from a smooth maximum loses.
	limitTolerance = 1e-4
	// noticeable is the most that rounding may move an estimate or its standard
	// error, as a part of that standard error.
	noticeable = 0.01
)

// A posing is one way to put a family's problem to the library.
type posing struct {
	modelFamily
	data                            infer.Data
	supremum                        float64
	opts                            infer.Options
	scalars, nested, summed, chunks bool
	prepared                        bool
	copies                          int // of each row
}

func (f modelFamily) on(data infer.Data, supremum float64) *posing {
	return &posing{modelFamily: f, data: maps.Clone(data), supremum: supremum, copies: 1}
}

func (p *posing) model() infer.Model {
	var fields []param.NamedParam
	for _, d := range p.params {
		set := d.set
		if p.scalars && d.n > 0 {
			set = param.Tuple(slices.Repeat([]param.Param{d.entry}, d.n)...)
		}
		if p.nested {
			set = huntParams("inner", param.Tuple(set))
		}
		fields = append(fields, param.Field(d.name, set))
	}
	return infer.Model{Params: param.NamedTuple(fields...), LogLik: func(params param.Nodes, d infer.Columns) *graph.Node {
		logLik := p.logLik(func(name string) *graph.Node {
			if !slices.Contains(params.Names(), name) {
				return d.Get(name)
			}
			part := params.Field(name)
			if p.nested {
				part = part.Field("inner").At(0)
			}
			if part.Len() == 0 {
				return part.Node()
			}
			var entries []*graph.Node
			for i := range part.Len() {
				entries = append(entries, part.At(i).Node())
			}
			return graph.Stack(0, entries...)
		})
		if p.summed {
			return graph.Sum(logLik)
		}
		return logLik
	}}
}

// transform maps those of the named columns that exist to shift + unit·x, and reports whether any does.
func (p *posing) transform(shift, unit float64, names ...string) (found bool) {
	for _, name := range names {
		if x, ok := p.data[name].([]float64); ok {
			p.data[name], found = huntAffine(x, shift, unit), true
		}
	}
	return found
}

// rescale multiplies responses and covariates by powers of 2, which keep ties and exact fits exact.
func (p *posing) rescale(response, covariate int) bool {
	densities := float64(rowCount(p.data))
	if seen, ok := p.data["seen"].([]float64); ok {
		densities = floats.Sum(seen)
	}
	for _, name := range []string{"y", "y2"} {
		if p.data[name] != nil {
			p.supremum -= densities * float64(response) * math.Ln2 // the log-Jacobian
		}
	}
	responses := p.transform(0, math.Ldexp(1, response), "y", "y2", "se", "width")
	return p.transform(0, math.Ldexp(1, covariate), "x", "x2", "dose") || responses
}

func (p *posing) unitWeights(option *string) bool {
	*option, p.data["ones"] = "ones", slices.Repeat([]float64{1}, rowCount(p.data))
	return !p.serial
}

// leaveMemory repeats the rows until they fill more than one block, so that a fit to chunks must make passes over them.
func (p *posing) leaveMemory() bool {
	p.chunks, p.copies = true, 1+rowwise.BlockSize(1, 1)/rowCount(p.data)
	p.supremum *= float64(p.copies)
	for name, column := range p.data {
		p.data[name] = slices.Repeat(column.([]float64), p.copies)
	}
	return !p.serial
}

// variations change how a problem is posed but not the problem. Each reports whether it applies to the family.
var variations = map[string]func(p *posing, r huntRand) bool{
	"plain":       func(*posing, huntRand) bool { return true },
	"small units": func(p *posing, _ huntRand) bool { return p.rescale(-20, -20) },
	"large units": func(p *posing, _ huntRand) bool { return p.rescale(20, 20) },
	"thousands":   func(p *posing, _ huntRand) bool { return p.rescale(10, 0) },
	"mixed units": func(p *posing, r huntRand) bool { return p.rescale(r.IntN(41)-20, r.IntN(41)-20) },
	"shifted":     func(p *posing, _ huntRand) bool { return p.transform(2000, 1, "x") },
	"reversed": func(p *posing, _ huntRand) bool {
		p.params = slices.Clone(p.params)
		slices.Reverse(p.params)
		return len(p.params) > 1
	},
	"scalars": func(p *posing, _ huntRand) bool {
		p.scalars = slices.ContainsFunc(p.params, func(d declared) bool { return d.n > 0 })
		return p.scalars
	},
	"nested":            func(p *posing, _ huntRand) bool { p.nested = true; return true },
	"Sum":               func(p *posing, _ huntRand) bool { p.summed = true; return true },
	"frequency weights": func(p *posing, _ huntRand) bool { return p.unitWeights(&p.opts.FrequencyWeights) },
	"sampling weights":  func(p *posing, _ huntRand) bool { return p.unitWeights(&p.opts.SamplingWeights) },
	"chunks":            func(p *posing, _ huntRand) bool { p.chunks = true; return !p.serial },
	"many chunks":       func(p *posing, _ huntRand) bool { return p.leaveMemory() },
	"Prepare":           func(p *posing, _ huntRand) bool { p.prepared = true; return true },
	"MaxIterations":     func(p *posing, _ huntRand) bool { p.opts.MaxIterations = 1e6; return true },
	"&Newton":           func(p *posing, _ huntRand) bool { p.opts.Method = &optim.Newton{}; return true },
	"partial Start": func(p *posing, r huntRand) bool {
		d := p.params[r.IntN(len(p.params))]
		origin, err := param.Constrain(d.set, make([]float64, d.set.Size()))
		if err != nil {
			panic(err)
		}
		p.opts.Start = map[string]any{d.name: origin}
		return true
	},
}

// A trial is a posing with its result.
type trial struct {
	*posing
	fit     *infer.Fit
	err     error
	reached float64 // the best log-likelihood that Progress reported
}

func (p *posing) run(t *testing.T) trial {
	tr, opts := trial{posing: p, reached: math.Inf(-1)}, p.opts
	opts.Progress = func(progress infer.Progress) {
		if progress.LogLik > tr.reached {
			tr.reached = progress.LogLik
		}
	}
	switch passes := 0; {
	case p.chunks:
		chunks := chunksByPass(&passes, func(int) infer.Chunks { return chunksOf(p.data, 1+rowCount(p.data)/3) })
		tr.fit, tr.err = infer.MLEChunks(t.Context(), p.model(), chunks, &opts)
		assert.True(t, p.copies == 1 || passes > 1, "the search must be over the chunks")
	case p.prepared:
		tr.fit, tr.err = infer.Prepare(p.model()).MLE(t.Context(), p.data, &opts)
	default:
		tr.fit, tr.err = infer.MLE(t.Context(), p.model(), p.data, &opts)
	}
	return tr
}

func (tr trial) String() string {
	return fmt.Sprintf("truth: %s, log-likelihood %.6f\nerror: %v\n%v", tr.want, tr.supremum, tr.err, tr.fit)
}

// tolerance is for the log-likelihood. The error of a supremum is repeated with the rows.
func (tr trial) tolerance() float64 {
	if tr.want == isRegular || tr.want == isNotIdentified {
		return smoothTolerance * float64(tr.copies)
	}
	return limitTolerance * float64(tr.copies)
}

// requireTruth requires the family's verdict and, if it is finite, its supremum.
func (tr trial) requireTruth(t *testing.T, message fmt.Stringer) {
	t.Helper()
	// Where terms cancel, the rounding errors of equal rows add up, and may rightly be named instead.
	if tr.cancels && tr.copies > 1 && outcomeOf(tr.err) == isNotConverged {
		require.ErrorContains(t, tr.err, "rounding error of up to", "%v", message)
		return
	}
	require.Equal(t, tr.want, outcomeOf(tr.err), "%v", message)
	if tr.want != isUnbounded {
		require.InDelta(t, tr.supremum, tr.fit.LogLik(), tr.tolerance(), "%v", message)
	}
}

// A trialPair is a variation of a problem and its plain form.
type trialPair struct{ varied, plain trial }

func (p trialPair) String() string {
	return fmt.Sprintf("as varied:\n%v\nas first posed:\n%v", p.varied, p.plain)
}

var memos sync.Map

// memoised calls f once for each key, so that the laws share their data and fits.
func memoised[T any](f func() T, key ...any) T {
	once, _ := memos.LoadOrStore(fmt.Sprintln(key...), sync.OnceValue(f))
	return once.(func() T)()
}

// forAllTrials checks a law on every family, variation and seed.
func forAllTrials(t *testing.T, law func(t *testing.T, tr trial, both trialPair)) {
	for _, f := range slices.Concat(modelFamilies, latentFamilies) {
		pose := func(variation string, seed uint64) (*posing, bool) {
			random := func(stream uint64) huntRand { return huntRand{rand.New(rand.NewPCG(seed, stream))} }
			p := *memoised(func() *posing { return f.on(f.draw(random(0))) }, f.name, seed)
			p.data = maps.Clone(p.data)
			return &p, variations[variation](&p, random(1))
		}
		try := func(t *testing.T, variation string, seed uint64) trial {
			return memoised(func() trial { p, _ := pose(variation, seed); return p.run(t) }, f.name, variation, seed)
		}
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			for _, variation := range slices.Sorted(maps.Keys(variations)) {
				if _, applies := pose(variation, 0); !applies {
					continue
				}
				seeds := *huntSeeds
				if variation == "many chunks" { // each costs as much as all the others
					seeds = 1 + seeds/5
				}
				huntOver(t, seeds, variation, func(t *testing.T, r huntRand) {
					seed := r.Uint64()
					both := trialPair{try(t, variation, seed), try(t, "plain", seed)}
					require.NotNil(t, both.varied.fit, "%v", both)
					law(t, both.varied, both)
				})
			}
		})
	}
}

func TestLawVerdictAndMaximumHoweverPosed(t *testing.T) {
	forAllTrials(t, func(t *testing.T, tr trial, both trialPair) { tr.requireTruth(t, both) })
}

func TestLawNeverBelowAPointReached(t *testing.T) {
	forAllTrials(t, func(t *testing.T, tr trial, both trialPair) {
		if tr.spikes { // a point above the highest regular maximum is on a spike
			tr.reached = min(tr.reached, tr.supremum)
		}
		below := !(tr.fit.LogLik() >= tr.reached-tr.tolerance())
		assert.False(t, below && outcomeOf(tr.err) != isUnbounded, "the search reached %.6f\n%v", tr.reached, both)
	})
}

func TestLawUnboundedAndNotIdentifiedOnlyWhereTrue(t *testing.T) {
	forAllTrials(t, func(t *testing.T, tr trial, both trialPair) {
		said := outcomeOf(tr.err)
		assert.False(t, said == isUnbounded && tr.want != isUnbounded && !tr.spikes, "the likelihood is bounded\n%v", both)
		assert.False(t, said == isNotIdentified && tr.want != isNotIdentified, "the model is identified\n%v", both)
	})
}

// claimTolerance is the most that the likelihood may fall on the way to a limit, where rounding error grows. A
// parameter that had a standard error instead would lose as much in a seventh of one.
const claimTolerance = 0.01

// Each claim of a Failure is checked by new fits, in which that parameter is fixed elsewhere.
func TestLawEveryClaimHolds(t *testing.T) {
	forAllTrials(t, func(t *testing.T, tr trial, both trialPair) {
		var failure *infer.Failure
		if !errors.As(tr.err, &failure) || failure.Verdict == infer.ErrNotConverged || tr.copies > 1 {
			return
		}
		estimates := byName(t, tr.fit)
		for _, c := range failure.Parameters {
			e := estimates[c.Name]
			require.True(t, math.IsNaN(e.StdErr), "%s\n%v", c.Name, both)
			fixedAt := func(value float64) float64 {
				opts := &infer.Options{Fixed: map[string]any{c.Name: value}, Start: tr.fit.Params(), MaxStarts: 1}
				fit, _ := infer.MLE(t.Context(), tr.model(), tr.data, opts)
				return fit.LogLik() - tr.fit.LogLik()
			}
			way := (c.Limit - e.Value) / 2 // on towards the limit
			if math.IsInf(c.Limit, 0) || math.IsNaN(c.Limit) {
				way = float64(c.Direction) * math.Abs(e.Value) / 2
			}
			switch {
			case c.Direction == 0:
				step := cmp.Or(math.Abs(e.Value)/10, 0.1)
				level := fixedAt(e.Value+step) > -claimTolerance || fixedAt(e.Value-step) > -claimTolerance
				assert.True(t, level, "%s is determined\n%v", c.Name, both)
			case failure.Unbounded:
				assert.False(t, fixedAt(e.Value-2*way) > max(fixedAt(e.Value), 0)+claimTolerance, "%s is better farther back\n%v", c.Name, both)
			default:
				assert.Greater(t, fixedAt(e.Value+way), -claimTolerance, "%s is worse farther on\n%v", c.Name, both)
			}
		}
	})
}

// A method and a pointer to it take the same steps, so their fits are equal to the last bit.
func TestLawPointerToAMethod(t *testing.T) {
	for _, f := range []modelFamily{modelFamilies[0], zeroInflationFamily} {
		for value, pointer := range map[optim.Method]optim.Method{
			optim.Newton{DenseLimit: 1}: &optim.Newton{DenseLimit: 1}, optim.LBFGS{}: &optim.LBFGS{},
			optim.GradientDescent{}: &optim.GradientDescent{}, optim.Adam{}: &optim.Adam{},
		} {
			hunt(t, fmt.Sprintf("%s/%T", f.name, value), func(t *testing.T, r huntRand) {
				p := f.on(f.draw(r))
				with := func(m optim.Method) trial { p.opts.Method = m; return p.run(t) }
				both := trialPair{with(pointer), with(value)}
				both.varied.requireTruth(t, both)
				assert.Equal(t, both.plain.fit.Reals(), both.varied.fit.Reals(), "%v", both)
			})
		}
	}
}

// requireAccurateOrRounding requires the estimates of a stable form of the likelihood, or a refusal that names rounding.
func requireAccurateOrRounding(t *testing.T, tr trial, values, stdErrs []float64) {
	t.Helper()
	both := fmt.Sprintf("a stable form gives %v with standard errors %v\nerror: %v\n%v", values, stdErrs, tr.err, tr.fit)
	if tr.err != nil {
		require.ErrorIs(t, tr.err, infer.ErrNotConverged, both)
		require.ErrorContains(t, tr.err, "rounding", both)
		return
	}
	got, err := tr.fit.Estimates(0.95)
	require.NoError(t, err)
	for j := range values {
		require.InDelta(t, values[j], got[j].Value, noticeable*stdErrs[j], both)
		require.InEpsilon(t, stdErrs[j], got[j].StdErr, noticeable, both)
	}
}

// cumSumLogit is a conditional logit on x and x2. A row's set runs from row first to row last, and its
// total is a difference of running sums, which cancels when earlier sets are far larger.
var cumSumLogit = modelFamily{params: []declared{declareReal("b1"), declareReal("b2")}, logLik: func(v lookup) *graph.Node {
	eta := graph.Add(graph.Mul(v("b1"), v("x")), graph.Mul(v("b2"), v("x2")))
	running := graph.Concat(0, graph.Const(eta.Graph(), []float64{0}), graph.CumSum(graph.Exp(eta), 0))
	total := graph.Sub(graph.Gather(running, 0, graph.Add(v("last"), 1)), graph.Gather(running, 0, v("first")))
	return graph.Sum(graph.Mul(v("y"), graph.Sub(eta, graph.Log(total))))
}}

func TestLawRoundingIsHarmlessOrNamed(t *testing.T) {
	// normal poses a normal model of y, which is near shift.
	normal := func(r huntRand, shift float64, logLik func(v lookup) *graph.Node) (*posing, []float64, []float64) {
		z := r.dyadics(50)
		mean, sd := stat.PopMeanStdDev(z, nil)
		f := modelFamily{params: []declared{declareReal("mu"), declarePositive("sd")}, logLik: logLik}
		return f.on(infer.Data{"y": huntAffine(z, shift, 1)}, 0), []float64{shift + mean, sd}, []float64{sd / math.Sqrt(50), sd / 10}
	}
	for name, c := range map[string]struct {
		sizes []float64 // of the terms that cancel; the first is harmless, and must be fitted
		pose  func(r huntRand, size float64) (p *posing, values, stdErrs []float64)
	}{
		"running sums": {[]float64{2, 15, 20, 25, 30, 35, 50}, func(r huntRand, size float64) (*posing, []float64, []float64) {
			const n = 120 // in sets of three, each with its own offset, which drops out of the likelihood
			x, x2, y := r.normals(n), r.normals(n), make([]float64, n)
			offsets, first := huntColumn(n/3, func(int) float64 { return size * r.Float64() }), huntColumn(n, func(i int) float64 { return float64(i - i%3) })
			utility := huntColumn(n, func(i int) float64 { return x[i] - x2[i]/2 - math.Log(r.ExpFloat64()) })
			for i := 0; i < n; i += 3 {
				y[i+floats.MaxIdx(utility[i:i+3])] = 1
			}
			stable := func(b []float64, i int) float64 {
				eta := func(j int) float64 { return b[0]*x[j] + b[1]*x2[j] }
				return -y[i] * math.Log(sumOver(3, func(j int) float64 { return math.Exp(eta(i-i%3+j) - eta(i)) }))
			}
			_, b := nelderMead(n, stable, 1, -0.5)
			h := mat.NewSymDense(2, nil)
			fd.Hessian(h, func(b []float64) float64 { return -sumOver(n, func(i int) float64 { return stable(b, i) }) }, b, &fd.Settings{Formula: fd.Central})
			data := infer.Data{"x": huntColumn(n, func(i int) float64 { return x[i] + offsets[i/3] }), "x2": x2, "y": y, "first": first, "last": huntAffine(first, 2, 1)}
			return cumSumLogit.on(data, 0), b, []float64{math.Sqrt(h.At(1, 1) / mat.Det(h)), math.Sqrt(h.At(0, 0) / mat.Det(h))}
		}},
		"raw moments": {[]float64{1e2, 1e5, 1e6, 1e7, 3e7, 1e8, 1e9}, func(r huntRand, size float64) (*posing, []float64, []float64) {
			return normal(r, size, func(v lookup) *graph.Node {
				meanSquare := graph.Add(graph.Sub(graph.Mean(graph.Square(v("y"))), graph.Mul(graph.Mul(2, v("mu")), graph.Mean(v("y")))), graph.Square(v("mu")))
				return graph.Mul(-50, graph.Add(graph.Log(v("sd")), graph.Div(meanSquare, graph.Mul(2, graph.Square(v("sd"))))))
			})
		}},
		"huge constant": {[]float64{1e3, 1e9, 1e12, 1e14, 1e16, 1e20}, func(r huntRand, size float64) (*posing, []float64, []float64) {
			return normal(r, 3, func(v lookup) *graph.Node { return graph.Sub(dist.Normal(v("y"), v("mu"), v("sd")), size) })
		}},
		"huge counts": {[]float64{1e3, 1e9, 1e12, 1e15}, func(r huntRand, size float64) (*posing, []float64, []float64) {
			k := huntColumn(20, func(int) float64 { return math.Round(size + math.Sqrt(size)*r.NormFloat64()) })
			f := modelFamily{params: []declared{declareReal("eta")}, logLik: func(v lookup) *graph.Node {
				return graph.Sub(graph.Sub(graph.Mul(v("k"), v("eta")), graph.Exp(v("eta"))), graph.Lgamma(graph.Add(v("k"), 1)))
			}}
			return f.on(infer.Data{"k": k}, 0), []float64{math.Log(stat.Mean(k, nil))}, []float64{1 / math.Sqrt(floats.Sum(k))}
		}},
	} {
		for i, size := range c.sizes {
			hunt(t, fmt.Sprintf("%s/%g", name, size), func(t *testing.T, r huntRand) {
				t.Parallel()
				p, values, stdErrs := c.pose(r, size)
				tr := p.run(t)
				if i == 0 {
					require.NoError(t, tr.err, "%v", tr.fit)
				}
				requireAccurateOrRounding(t, tr, values, stdErrs)
			})
		}
	}
}

// polynomial returns the design whose columns are the powers of x from 0 to degree.
func polynomial(x []float64, degree int) *mat.Dense {
	design := mat.NewDense(len(x), degree+1, nil)
	design.Apply(func(i, j int, _ float64) float64 { return math.Pow(x[i], float64(j)) }, design)
	return design
}

// scoreGLM fits a generalised linear model with a canonical link by Fisher scoring. It returns the
// coefficients, the inverse of XᵀWX, and the rows' scores.
func scoreGLM(t *testing.T, x *mat.Dense, y []float64, moments func(eta float64) (mean, variance float64)) (b *mat.VecDense, inverse, scores *mat.Dense) {
	n, k := x.Dims()
	b, inverse, scores = mat.NewVecDense(k, nil), &mat.Dense{}, mat.NewDense(n, k, nil)
	for range 30 { // convergence is quadratic, and takes fewer than 15
		information, gradient := mat.NewDense(k, k, nil), mat.NewVecDense(k, nil)
		for i := range n {
			row := x.RowView(i)
			mean, variance := moments(mat.Dot(row, b))
			information.RankOne(information, variance, row, row)
			gradient.AddScaledVec(gradient, y[i]-mean, row)
			scores.SetRow(i, huntAffine(x.RawRowView(i), 0, y[i]-mean))
		}
		require.NoError(t, inverse.Inverse(information))
		gradient.MulVec(inverse, gradient)
		b.AddVec(b, gradient)
	}
	return b, inverse, scores
}

func TestLawRawDesignsGetTheirStandardErrors(t *testing.T) {
	const n = 120
	for name, glm := range map[string]struct {
		model   func(k int) infer.Model
		draw    func(r huntRand, eta float64) float64
		moments func(eta float64) (mean, variance float64)
	}{
		"linear": {huntLinear, func(r huntRand, eta float64) float64 { return eta + r.NormFloat64() },
			func(eta float64) (float64, float64) { return eta, 1 }},
		"logistic": {huntLogistic, huntRand.bernoulli,
			func(eta float64) (float64, float64) { return 1 / (1 + math.Exp(-eta)), 1 / (2 + 2*math.Cosh(eta)) }},
		"Poisson": {huntPoisson, func(r huntRand, eta float64) float64 { return r.count(math.Exp(eta)) },
			func(eta float64) (float64, float64) { return math.Exp(eta), math.Exp(eta) }},
	} {
		// The covariate is centre + halfWidth·u for u in [−1, 1). Its powers are exact, and R's lm finds full rank.
		for design, c := range map[string]struct {
			centre, halfWidth float64
			degree            int
		}{"an hour of Unix times": {1.75e9, 1800, 1}, "a quadratic in the day": {2460000, 3000, 2}, "a cubic in the year": {1990, 30, 3}} {
			hunt(t, name+"/"+design, func(t *testing.T, r huntRand) {
				t.Parallel()
				k := c.degree + 1
				x := huntColumn(n, func(i int) float64 { return c.centre + c.halfWidth*float64(i-n/2)/(n/2) })
				u := huntColumn(n, func(i int) float64 { return (x[i] - c.centre) / c.halfWidth })
				y := huntColumn(n, func(i int) float64 { return glm.draw(r, 0.5+u[i]) })
				centred := polynomial(u, c.degree)
				b, inverse, scores := scoreGLM(t, centred, y, glm.moments)
				dispersion := 1.0
				if name == "linear" { // the scores of the intercept are the residuals
					dispersion = mat.Dot(scores.ColView(0), scores.ColView(0)) / n
				}

				fit, got := mustFit(t, glm.model(k), infer.Data{"x": polynomial(x, c.degree), "y": y}, nil)
				robust := estimatesOf(t)(fit.Sandwich())
				for j := range k {
					// By the binomial theorem, the coefficient of xʲ is a·b.
					a, influence := mat.NewVecDense(k, nil), &mat.Dense{}
					for m := j; m < k; m++ {
						a.SetVec(m, float64(combin.Binomial(m, j))*math.Pow(-c.centre, float64(m-j))/math.Pow(c.halfWidth, float64(m)))
					}
					influence.Product(scores, inverse, a)
					assertEstimate(t, mat.Dot(a, b), math.Sqrt(dispersion*mat.Inner(a, inverse, a)), got[j])
					assertEstimate(t, mat.Dot(a, b), mat.Norm(influence, 2), robust[j])
				}
			})
		}
	}
}

// estimatesOf returns a function that requires a fit and its estimates to come without error.
func estimatesOf(t *testing.T) func(*infer.Fit, error) []infer.Estimate {
	return func(fit *infer.Fit, err error) []infer.Estimate {
		t.Helper()
		require.NoError(t, err)
		estimates, err := fit.Estimates(0.95)
		require.NoError(t, err)
		return estimates
	}
}
