package infer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// A panel is a generalised linear model with a slope b, an effect u for each group, and perhaps
// an intercept a and an effect v for each period.
type panel struct {
	groups, periods     int
	intercept, logistic bool
	x, k, group, period []float64
}

// draw makes 8 rows for each group. Those for which empty holds have no events, and all others have some.
func (p panel) draw(r huntRand, empty func(group int) bool) panel {
	for i := range 8 * p.groups {
		g, x := i/8, r.NormFloat64()
		k := r.count(2*math.Exp(x/2)) + float64(max(0, 1-i%8))
		if p.logistic {
			k = []float64{1, 0, r.bernoulli(x / 2)}[min(i%8, 2)]
		}
		if empty != nil && empty(g) {
			k = 0
		}
		p.x, p.k, p.group, p.period = append(p.x, x), append(p.k, k), append(p.group, float64(g)), append(p.period, float64(r.IntN(max(1, p.periods))))
	}
	return p
}

func (p panel) fit(t *testing.T, opts *infer.Options) (*infer.Fit, error) {
	f := modelFamily{params: []declared{declareReal("b"), declareArray("u", param.Real, p.groups)}}
	if p.periods > 0 {
		f.params = append(f.params, declareArray("v", param.Real, p.periods))
	}
	if p.intercept {
		f.params = append(f.params, declareReal("a"))
	}
	f.logLik = func(v lookup) *graph.Node {
		eta := graph.Add(graph.Mul(v("b"), v("x")), graph.Gather(v("u"), 0, v("group")))
		if p.periods > 0 {
			eta = graph.Add(eta, graph.Gather(v("v"), 0, v("period")))
		}
		if p.intercept {
			eta = graph.Add(eta, v("a"))
		}
		if p.logistic {
			return dist.BernoulliLogit(v("k"), eta)
		}
		return dist.PoissonLog(v("k"), eta)
	}
	data := infer.Data{"x": p.x, "k": p.k, "group": p.group, "period": p.period}
	return infer.MLE(t.Context(), f.on(data, 0).model(), data, opts)
}

// reference fits the groups that have events by Fisher scoring on dummies, without the first period.
// It returns the slope and then the effects, with their standard errors.
func (p panel) reference(t *testing.T) (values, stdErrs []float64) {
	var used []float64
	for i, k := range p.k {
		if k > 0 && !slices.Contains(used, p.group[i]) {
			used = append(used, p.group[i])
		}
	}
	var design, y []float64
	for i, k := range p.k {
		if g := slices.Index(used, p.group[i]); g >= 0 {
			row := make([]float64, len(used)+max(1, p.periods))
			if row[0], row[1+g] = p.x[i], 1; p.period[i] > 0 {
				row[len(used)+int(p.period[i])] = 1
			}
			design, y = append(design, row...), append(y, k)
		}
	}
	b, inverse, _ := scoreGLM(t, mat.NewDense(len(y), len(design)/len(y), design), y, func(eta float64) (mean, variance float64) {
		if p.logistic {
			return 1 / (1 + math.Exp(-eta)), 1 / (2 + 2*math.Cosh(eta))
		}
		return math.Exp(eta), math.Exp(eta)
	})
	for j := range b.Len() {
		stdErrs = append(stdErrs, math.Sqrt(inverse.At(j, j)))
	}
	return b.RawVector().Data, stdErrs
}

func TestSparseFitsMatchFisherScoring(t *testing.T) {
	everyTenth := func(g int) bool { return g%10 == 9 }
	for name, c := range map[string]struct {
		panel
		empty   func(int) bool
		opts    *infer.Options
		want    outcome
		effects bool // whether they are estimable
	}{
		"one way":                {panel{groups: 110}, nil, nil, isRegular, true},
		"logistic":               {panel{groups: 110, logistic: true}, nil, nil, isRegular, true},
		"two ways":               {panel{groups: 90, periods: 30}, nil, fixing("v[0]", 0), isRegular, true},
		"empty groups":           {panel{groups: 110}, everyTenth, nil, isBoundary, true},
		"logistic, empty groups": {panel{groups: 110, logistic: true}, everyTenth, nil, isBoundary, true},
		"two ways, empty groups": {panel{groups: 90, periods: 30}, everyTenth, fixing("v[0]", 0), isBoundary, true},
		"a redundant intercept":  {panel{groups: 110, intercept: true}, nil, nil, isNotIdentified, false},
		"two redundant ways":     {panel{groups: 90, periods: 30, intercept: true}, nil, nil, isNotIdentified, false},
		"redundant and empty":    {panel{groups: 90, periods: 30}, everyTenth, nil, isBoundary, false},
	} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			p := c.draw(r, c.empty)
			fit, err := p.fit(t, c.opts)
			require.Equal(t, c.want, outcomeOf(err), "%v", err)
			var running, empty []string
			if failure, ok := err.(*infer.Failure); ok {
				for _, concern := range failure.Parameters {
					if concern.Direction != 0 {
						running = append(running, fmt.Sprint(concern.Name, concern.Limit))
					}
				}
			}
			e, err := fit.Estimates(0.95)
			require.NoError(t, err)
			values, stdErrs := p.reference(t)
			assertEstimate(t, values[0], stdErrs[0], e[0])
			for g, j := 0, 1; g < p.groups; g++ {
				switch isEmpty := c.empty != nil && c.empty(g); {
				case isEmpty:
					empty = append(empty, fmt.Sprintf("u[%d]-Inf", g))
					fallthrough
				case !c.effects:
					assert.True(t, math.IsNaN(e[1+g].StdErr), e[1+g].Name)
				default:
					assertEstimate(t, values[j], stdErrs[j], e[1+g])
					j++
				}
			}
			assert.Equal(t, empty, running)

			// A contrast of groups is estimable in any case, and its profile is near Wald's interval.
			contrast := func(p param.Nodes) *graph.Node {
				return graph.Sub(graph.Index(p.Get("u"), 0, 3), graph.Index(p.Get("u"), 0, 5))
			}
			d, err := fit.Delta(contrast, 0.2)
			require.NoError(t, err)
			assert.InDelta(t, values[4]-values[6], d[0].Value, 1e-6)
			profile, err := fit.Profile(t.Context(), contrast, 0.2)
			require.NoError(t, err)
			assert.InEpsilon(t, d[0].Upper-d[0].Lower, profile.Upper-profile.Lower, 0.01)
		})
	}
}

// Group means with a common sd have closed forms, at a size at which no dense matrix is allowed.
func TestMoreParametersThanADenseMatrixHolds(t *testing.T) {
	const groups, each, unused = 20000, 3, 50
	y := huntRand{rand.New(rand.NewPCG(1, 1))}.normals(groups * each)
	var squares float64
	for g := range slices.Chunk(y, each) {
		squares += each * stat.PopVariance(g, nil)
	}
	sd, data := math.Sqrt(squares/groups/each), infer.Data{"y": y, "g": huntColumn(len(y), func(i int) float64 { return float64(i / each) })}
	for levels, want := range map[int]outcome{groups: isRegular, groups + unused: isNotIdentified} {
		model := modelFamily{params: []declared{declarePositive("s"), declareArray("m", param.Real, levels)}, logLik: func(v lookup) *graph.Node {
			return dist.Normal(v("y"), graph.Gather(v("m"), 0, v("g")), v("s"))
		}}.on(data, 0).model()
		fit, err := infer.MLE(t.Context(), model, data, nil)
		require.Equal(t, want, outcomeOf(err), "%v", err)
		e, err := fit.Estimates(0.95)
		require.NoError(t, err)
		assertEstimate(t, sd, sd/math.Sqrt(2*groups*each), e[0])
		for g := 0; g < groups; g += 997 {
			assertEstimate(t, stat.Mean(y[g*each:][:each], nil), sd/math.Sqrt(each), e[1+g])
		}
		assert.Equal(t, levels > groups, math.IsNaN(e[levels].StdErr))

		// The profile of the sd is −n·(log r + (r⁻² − 1)/2), for its ratio r to the estimate.
		profile, err := fit.Profile(t.Context(), func(p param.Nodes) *graph.Node { return p.Get("s") }, 0.95)
		require.NoError(t, err)
		for _, r := range []float64{profile.Lower / sd, profile.Upper / sd} {
			assert.InDelta(t, z95*z95/2, groups*each*(math.Log(r)+(1/r/r-1)/2), 1e-6)
		}
		_, err = fit.Information()
		assert.ErrorContains(t, err, "passes the memory limit")
	}
}
