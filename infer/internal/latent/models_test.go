package latent_test

import (
	"bytes"
	"encoding/csv"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dist"
	. "github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/testkit/fixture"
	"github.com/paramcook/paramcook/param"
)

// fields returns the named tuple of alternating names and Params.
func fields(parts ...any) param.Param {
	var named []param.NamedParam
	for i := 0; i < len(parts); i += 2 {
		named = append(named, param.Field(parts[i].(string), parts[i+1].(param.Param)))
	}
	return param.NamedTuple(named...)
}

func effects(shape ...int) param.Param { return infer.Latent(param.Real(param.Shape(shape...))) }

func total(terms ...*Node) *Node {
	sum := Sum(terms[0])
	for _, term := range terms[1:] {
		sum = Add(sum, Sum(term))
	}
	return sum
}

func parse(t testing.TB, text []byte) infer.Data {
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	require.NoError(t, err)
	data := infer.Data{}
	for j, name := range records[0] {
		column := make([]float64, len(records)-1)
		for i := range column {
			column[i], err = strconv.ParseFloat(records[i+1][j], 64)
			require.NoError(t, err)
		}
		data[name] = column
	}
	return data
}

func read(t testing.TB, name string) infer.Data { return parse(t, fixture.Bytes(t, name)) }

// spelling is a way to write normal effects: as they are, or as multiples of their standard deviation.
type spelling string

const centred, standardised spelling = "centred", "standardised"

var spellings = []spelling{centred, standardised}

// normal returns the effects that the latent u stands for, and the log-density of u.
func (s spelling) normal(u, sd *Node) (effects, logDensity *Node) {
	if s == centred {
		return u, dist.Normal(u, 0, sd)
	}
	return Mul(u, sd), dist.Normal(u, 0, 1)
}

// linear returns the intercept plus each named column times the parameter of its name.
func linear(p param.Nodes, d infer.Columns, names ...string) *Node {
	sum := p.Get("intercept")
	for _, name := range names {
		sum = Add(sum, Mul(p.Get(name), d.Get(name)))
	}
	return sum
}

// slopes is a line for each subject, with correlated intercepts and slopes.
func slopes(s spelling, subjects int, coefficient param.Param) infer.Model {
	return infer.Model{
		Params: fields("intercept", coefficient, "days", coefficient, "sd_subject_intercept", param.RealPositive(), "sd_subject_days", param.RealPositive(),
			"corr", param.RealBounded(-1, 1), "sigma", param.RealPositive(), "u", effects(subjects, 2)),
		LogLik: func(p param.Nodes, d infer.Columns) *Node {
			u, prior := slopeEffects(s, p)
			own := Gather(u, 0, d.Get("subject"))
			mean := Add(linear(p, d, "days"), Add(Index(own, 1, 0), Mul(Index(own, 1, 1), d.Get("days"))))
			return total(dist.Normal(d.Get("reaction"), mean, p.Get("sigma")), prior)
		},
	}
}

func slopeEffects(s spelling, p param.Nodes) (effects, logDensity *Node) {
	a, b, r, u := p.Get("sd_subject_intercept"), p.Get("sd_subject_days"), p.Get("corr"), p.Get("u")
	if s == centred {
		covariance := Mul(r, Mul(a, b))
		return u, dist.MultiNormal(u, []float64{0, 0}, Reshape(Stack(0, Square(a), covariance, covariance, Square(b)), 2, 2))
	}
	first, second := Index(u, 1, 0), Index(u, 1, 1)
	return Stack(1, Mul(a, first), Mul(b, Add(Mul(r, first), Mul(Sqrt(Sub(1, Square(r))), second)))), dist.Normal(u, 0, 1)
}

func cbpp(s spelling) infer.Model {
	return infer.Model{
		Params: fields("intercept", param.Real(), "period2", param.Real(), "period3", param.Real(), "period4", param.Real(), "sd_herd", param.RealPositive(), "herd", effects(15)),
		LogLik: func(p param.Nodes, d infer.Columns) *Node {
			u, prior := s.normal(p.Get("herd"), p.Get("sd_herd"))
			eta := Add(linear(p, d, "period2", "period3", "period4"), Gather(u, 0, d.Get("herd")))
			return total(dist.BinomialLogit(d.Get("incidence"), d.Get("size"), eta), prior)
		},
	}
}

// grouping is a column of group numbers, and their count.
type grouping struct {
	name   string
	groups int
}

// intercepts is a linear model with a random intercept for each grouping.
func intercepts(s spelling, response string, covariates []string, groupings ...grouping) infer.Model {
	parts := []any{"intercept", param.Real()}
	for _, name := range covariates {
		parts = append(parts, name, param.Real())
	}
	for _, g := range groupings {
		parts = append(parts, "sd_"+g.name, param.RealPositive(), g.name, effects(g.groups))
	}
	return infer.Model{Params: fields(append(parts, "sigma", param.RealPositive())...), LogLik: func(p param.Nodes, d infer.Columns) *Node {
		mean, terms := linear(p, d, covariates...), []*Node(nil)
		for _, g := range groupings {
			u, prior := s.normal(p.Get(g.name), p.Get("sd_"+g.name))
			mean, terms = Add(mean, Gather(u, 0, d.Get(g.name))), append(terms, prior)
		}
		return total(append(terms, dist.Normal(d.Get(response), mean, p.Get("sigma")))...)
	}}
}

func volatility(n int) infer.Model {
	return infer.Model{
		Params: fields("mu", param.Real(), "sigma", param.RealPositive(), "phi", param.RealBounded(-1, 1), "h", effects(n)),
		LogLik: func(p param.Nodes, d infer.Columns) *Node {
			h, phi, sigma := p.Get("h"), p.Get("phi"), p.Get("sigma")
			return total(
				dist.Normal(Index(h, 0, 0), 0, Div(sigma, Sqrt(Sub(1, Square(phi))))),
				dist.Normal(Slice(h, 0, 1, n), Mul(phi, Slice(h, 0, 0, n-1)), sigma),
				dist.Normal(d.Get("y"), 0, Exp(Div(Add(p.Get("mu"), h), 2))))
		},
	}
}

func orange(s spelling) infer.Model {
	return infer.Model{
		Params: fields("asym", param.Real(), "xmid", param.Real(), "scal", param.RealPositive(), "sd_tree", param.RealPositive(), "sigma", param.RealPositive(), "tree", effects(5)),
		LogLik: func(p param.Nodes, d infer.Columns) *Node {
			u, prior := s.normal(p.Get("tree"), p.Get("sd_tree"))
			mean := Div(Add(p.Get("asym"), Gather(u, 0, d.Get("tree"))), Add(1, Exp(Div(Sub(p.Get("xmid"), d.Get("age")), p.Get("scal")))))
			return total(dist.Normal(d.Get("circumference"), mean, p.Get("sigma")), prior)
		},
	}
}
