package formula_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/param"
)

type node = *graph.Node

var (
	params = param.NamedTuple(
		param.Field("a", param.Real()),
		param.Field("beta", param.Real(param.Shape(3))),
		param.Field("m", param.Real(param.Shape(2, 3))),
		param.Field("noise", param.NamedTuple(param.Field("sd", param.Real()))),
		param.Field("pair", param.Tuple(param.Real(), param.Real(param.Shape(2)))),
		param.Field("twice", param.Real()),
	)
	// The reals are 1, 2, …: a = 1, beta = (2, 3, 4), m = ((5, 6, 7), (8, 9, 10)), noise.sd = 11, pair = (12, (13, 14)).
	reals = []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
	data  = infer.Data{
		"y": []float64{0.5, -1, 2, 4}, "group": []int{2, 0, 1, 2}, "case": []bool{true, false, false, true},
		"body mass": []int{1, 2, 3, 4}, "Sepal.Length": []int{5, 6, 7, 8}, "twice": []int{0, 0, 0, 0}, "größe": []int{1, 1, 2, 2},
	}
)

// built returns the node of a formula over params and data, and that of the reals.
func built(text string) (y, x node, err error) {
	_, err = infer.Model{Params: spy{params, &x}, LogLik: func(p param.Nodes, d infer.Columns) node {
		y = formula.LogLik(text)(p, d)
		return p.Get("a")
	}}.Compile(data)
	return y, x, err
}

// spy notes the node of a Param's reals.
type spy struct {
	param.Param
	reals *node
}

func (s spy) Reals1dToParams(x node) (param.Nodes, error) {
	*s.reals = x
	return s.Param.Reals1dToParams(x)
}

func evaluate(text string) ([]float64, error) {
	y, x, err := built(text)
	if err != nil {
		return nil, err
	}
	p, err := graph.CompileGraph(y, x)
	if err != nil {
		return nil, err
	}
	return p.Eval(reals)
}

var values = map[string][]float64{
	"(case == true) + 2*(case == false)": {1, 2, 2, 1},
	"1/2":                                {0.5},
	"2 + 3*4 - -1_0 / +5":                {16},
	"010 + 1e2 + .5":                     {110.5},
	"1/-0":                               {math.Inf(1)},
	"Log(2*Pi) - Log(Pi)*a":              {math.Ln2},
	"Where(case, y, -Inf)":               {0.5, math.Inf(-1), math.Inf(-1), 4},
	"1 - y/2":                            {0.75, 1.5, 0, -1},
	"-(a + y)":                           {-1.5, 0, -3, -5},
	"(y < 2) + 2*(y <= 2) + 4*(2 == y)":  {3, 3, 6, 0},
	"(y > 2) + 2*(y >= 2) + 4*(2 != y)":  {4, 4, 2, 7},
	"group && y":                         {1, 0, 1, 1},
	"0 || group":                         {1, 0, 1, 1},
	"!case || y > 1 && y < 5":            {0, 1, 1, 1},
	"(1 < 2) == a":                       {1},

	"beta[0] + beta[-1]":          {6},
	"beta[1:]":                    {3, 4},
	"beta[:-1]":                   {2, 3},
	"y[len(y)/2:len(y)-1]":        {2},
	"m[1]":                        {8, 9, 10},
	"m[1][2] + m[0, 1]":           {16},
	"m[:, 0]":                     {5, 8},
	"m[:][0]":                     {5, 6, 7},
	"m[1:, :2]":                   {8, 9},
	"m[-1,\n 1:]":                 {9, 10},
	"beta[group]":                 {4, 2, 3, 4},
	"m[1, group]":                 {10, 8, 9, 10},
	"m[case, 0]":                  {8, 5, 5, 8},
	"m[:, group]":                 {7, 5, 6, 7, 10, 8, 9, 10},
	"m[case, group]":              {10, 5, 6, 10},
	"m[m[0, 0] - 4, Max(m, 0)-8]": {8, 9, 10},
	"beta[[]int{2, 0}]":           {4, 2},
	"Stack(0, len(m), len(m[0]))": {2, 3},

	"noise.sd + pair[0] + pair[1][1]":                                    {37},
	`"body mass" + Sepal.Length + größe`:                                 {7, 9, 12, 14},
	"range := case\nvar := range\nvar":                                   {1, 0, 0, 1},
	"y := 2*y; twice, pair := y, beta; twice[0] + pair[0]":               {3},
	"\n// a comment\nn := 3 // rows\nb := a +\n\t/* more */ 1\n\n-b*n\n": {-6},

	"Sum(m, -1)":                                        {18, 27},
	"graph.Sum(m) + dist.Bernoulli(1, 1)":               {45},
	"Reshape(m, len(beta), -1)[1]":                      {7, 8},
	"Concat(0, []float64{0}, beta)":                     {0, 2, 3, 4},
	"Eye(2) * Const([]float64{1, 2}, 2, 1) * Scalar(3)": {3, 0, 0, 6},
	"SegmentSum(y, group, len(beta))":                   {-1, 2, 4.5},
}

func TestValues(t *testing.T) {
	for text, want := range values {
		got, err := evaluate(text)
		if assert.NoError(t, err, text) && !slices.Equal(want, got) {
			assert.InDeltaSlice(t, want, got, 1e-15, text)
		}
	}
}

var faults = map[string]string{
	"bta":                            "line 1, column 1: unknown name bta; the nearest are beta, a, ",
	"z := a\n  größe + Z":            "line 2, column 11: unknown name Z; the nearest are z, ",
	"m[0, 1] + m[0, yy]":             "column 16: unknown name yy; the nearest are y, ",
	"2*math.Pi":                      "the nearest are Pi, ",
	"math.Log(a)":                    "the nearest are Log, ",
	"max(y, 0)":                      "unknown function max; Maximum(a, b) and ",
	"Max(a, 0)":                      "column 8: in Max(a, 0): 0 is no axis of shape (); Maximum(a, b) and ",
	"Min(y, a)":                      "a is no axis of shape (4); Maximum(a, b) and ",
	"a # the mean":                   "a comment starts with //",
	"2*pi":                           "the nearest are Pi, ",
	"noise.sdd":                      "unknown name noise.sdd; the nearest are noise.sd, ",
	"pair[2]":                        "unknown name pair[2]; the nearest are pair[0], pair[1], ",
	"a + noise":                      "column 5: noise is a tuple; use one of its parts, such as noise.sd",
	"a + twice":                      "column 5: twice is both a parameter and a column",
	"1 + exp(a)":                     "column 5: unknown function exp; the nearest are Exp, ",
	"a(1 + y)":                       "a product needs *",
	"Sum([1, 2])":                    "a vector is []float64{1, 2}",
	"y ~ a":                          "Normal(y, mu, sd)",
	"'y'":                            "'y' is no part of a formula; put a name in double quotes",
	"os.Exit(1)":                     "unknown function os.Exit",
	"Scan(a)":                        "formula.Over",
	"a*Normal(y, a)":                 "column 3: Normal(x, mu, sigma) takes 3 arguments, got 2",
	"Log(a, 2)":                      "Log(x) takes 1 argument, got 2; of those that take 2, the nearest are ",
	"Sum()":                          "Sum(x, axes...) takes at least 1 argument, got 0",
	"len(m, 1)":                      "len(x) takes 1 argument",
	"len(a)":                         "a is a scalar",
	"1 + y*beta":                     "column 6: in y*beta: Mul of shapes (4) and (3): lengths 4 and 3 do not broadcast",
	"\n\nMatMul(m,\n  y)":            "line 3, column 1: in MatMul(m, y): MatMul of shapes (2, 3) and (4)",
	"Sum(m, a)":                      "column 8: axes of Sum must be made from numbers and len",
	"Eye(3/2)":                       "n of Eye is 1.5, but must be a whole number",
	"Eye(1e300)":                     "n of Eye is 1e+300",
	"Const(beta)":                    "data of Const must be a list",
	"Scalar(a)":                      "v of Scalar must be a plain number",
	"beta[3]":                        "column 6: in beta[3]: Index of shape (3): index 3 is out of range",
	"beta[1, 0]":                     "beta has shape (3), which has too few axes",
	"beta[2:1]":                      "the range [2, 1) must be within [0, 3)",
	"beta[-5:]":                      "must be within [0, 3)",
	"beta[0:1:2]":                    "no step",
	"beta[a:]":                       "a bound of a range must be made from numbers",
	"y[y > 0]":                       "select with Where(y > 0, a, b)",
	"m[, 0]":                         "x[:, 0]",
	"m[0, group+1]":                  "index[0] is 3; it must be a whole number from 0 to 2",
	"m[0*case, group+1]":             "index[0] is 3; it must be a whole number from 0 to 2",
	"Stack(1, m, m)[case, :, group]": "a range lies between",
	"a + y^2":                        "column 6: ^ is no part of a formula; write a power as Pow(a, b)",
	"y**2":                           "Pow(a, b)",
	"m %*% beta":                     "MatMul(a, b)",
	"y<-1":                           "a < -b",
	"z = 1\nz":                       "define a name with :=",
	"z := 1\nz += 1\nz":              "line 2, column 3: += is no part of a formula",
	"z := 1\nz := 2\nz":              "line 2, column 1: z is already defined",
	"beta[0] := 1\na":                "want a plain name",
	"p, q := 1\na":                   "want as many values as names",
	"0 < y < 1":                      "column 7: comparisons do not chain",
	"if a { y }":                     "Where(condition, a, b)",
	"a\n+ y":                         "line 1, column 1: a is not used",
	"z := a\n- y":                    "line 2, column 1: z is not used, and this line starts with a sign",
	"z := a":                         "the formula has no result",
	"":                               "the formula has no result",
	"a +":                            "column 4: the formula ends too early",
	"2a":                             "column 2: expected ';'",
	"Exp(a":                          "column 4: this bracket is never closed",
	"a }; func f() { a":              "column 3: this } matches no bracket",
	"{ a }":                          "want name := value",
	"a − y":                          "column 3: illegal character U+2212",
	"1e999":                          "want a decimal number",
	"[]float64{a}":                   "Stack(0, a, b)",
	"[]int{0.5}":                     "an entry of an []int is 0.5",
	"*a":                             "*a is no part of a formula",
	"//line f.go:9\nb":               "line 2, column 1: unknown name b",
}

func TestFaults(t *testing.T) {
	for text, want := range faults {
		_, err := evaluate(text)
		assert.ErrorContains(t, err, want, text)
		assert.ErrorAs(t, err, new(*graph.Error), text)
	}
}

func TestLimits(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("(", depth) + "a" + strings.Repeat(")", depth) }
	for text, want := range map[string]string{
		nested(64): "", nested(65): "column 65: brackets may nest at most 64 deep",
		strings.Repeat("1+", 8191) + "a ": "", strings.Repeat("1+", 8192) + "a": "the text has 16385 bytes, but may have at most 16384",
	} {
		if _, err := evaluate(text); want == "" {
			assert.NoError(t, err)
		} else {
			assert.ErrorContains(t, err, want)
		}
	}
}

// Equal operations on equal arguments are one primitive node, so the same graph is the same node.
func TestAFormulaBuildsTheGraphOfTheCalls(t *testing.T) {
	g := gorgonia.NewGraph()
	l, nodes := expr.NewLowering(new(ir.Graph)), make(map[string]node)
	input := func(name string, shape ...int) node {
		nodes[name] = expr.Input(g, name, shape...)
		l.Nodes[nodes[name]] = l.Graph.Input(shape...)
		return nodes[name]
	}
	a, rho, s, y, mu := input("a"), input("rho"), input("s"), input("y", 5), input("mu", 5)
	for text, want := range map[string]node{
		"(a + rho*(y-mu)/s) / Sqrt(1 - rho*rho)": graph.Div(
			graph.Add(a, graph.Div(graph.Mul(rho, graph.Sub(y, mu)), s)), graph.Sqrt(graph.Sub(1, graph.Square(rho)))),
		"StudentsT(y, mu[0], s, 4)":    dist.StudentsT(y, graph.Index(mu, 0, 0), s, 4),
		"Log(1 + Exp(mu))":             graph.Log1pExp(mu),
		"Pow(y, 1/2) * Pow(y, 2) * -2": graph.Mul(graph.Mul(graph.Pow(y, 0.5), graph.Pow(y, 2)), -2),
		"Softplus(mu[y], 3)[1:3]":      graph.Slice(functions.Softplus(graph.Gather(mu, 0, y), 3), 0, 1, 3),
	} {
		assert.Same(t, l.Lower(want), l.Lower(formula.Over(text, nodes)), text)
	}
}

func TestParamsWithoutNames(t *testing.T) {
	for text, p := range map[string]param.Param{
		"value[0] - value[1]":    param.Real(param.Shape(2)),
		"value[0] - value[1].sd": param.Tuple(param.Real(), param.NamedTuple(param.Field("sd", param.Real()))),
	} {
		program, err := infer.Model{Params: p, LogLik: formula.LogLik(text)}.Compile(nil)
		require.NoError(t, err)
		y, err := program.Eval([]float64{5, 3})
		require.NoError(t, err)
		assert.Equal(t, []float64{2}, y)
	}
}

func TestOverNeedsNodes(t *testing.T) {
	assert.ErrorContains(t, graph.Try(func() { formula.Over("1", nil) }), "at least one name")
	assert.ErrorContains(t, graph.Try(func() { formula.Over("a", map[string]node{"a": nil}) }), `the node "a" is nil`)
}

// Any text gives a node, or else a graph.Error with a place in that text.
func FuzzLogLik(f *testing.F) {
	for text := range values {
		f.Add(text)
	}
	for text := range faults {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		y, _, err := built(text)
		if err == nil {
			require.NotNil(t, y)
			return
		}
		var fault *graph.Error
		require.ErrorAs(t, err, &fault)
		var line, column int
		if _, err := fmt.Sscanf(fault.Op, "formula: line %d, column %d", &line, &column); err != nil {
			require.Contains(t, fault.Reason, "the text has")
			return
		}
		require.LessOrEqual(t, column, 1+len(strings.Split(text, "\n")[line-1]))
	})
}
