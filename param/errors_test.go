package param_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
)

func TestBadArguments(t *testing.T) {
	huge := param.Real(param.Shape(1 << 26))
	for want, p := range map[string]param.Param{
		"RealPositive: Scale is 0, and must be positive":          param.RealPositive(param.Scale(0)),
		"Scale[1] is NaN, and must be finite":                     param.Real(param.Scale(1, math.NaN())),
		"Scale has 0 values, and must have 1":                     param.Real(param.Scale()),
		"Loc has 2 values, and must have 1 or 6":                  param.Real(param.Loc(1, 2), param.Shape(2, 3)),
		"Scale has 2 values, and must have 1, 3 or 12":            param.MatrixSymPosDef(3, param.Scale(1, 2), param.Shape(4)),
		"Radius is -1, and must be positive":                      param.VectorBall(2, param.Radius(-1)),
		"Radius has 2 values":                                     param.VectorSphere(1, param.Radius(1, 2)),
		"the bound is -Inf, and must be finite":                   param.RealLowerBounded(math.Inf(-1)),
		"the bound has 0 values":                                  param.RealUpperBounded([]float64{}),
		"the lower bound is 2, and must be below the upper bound": param.RealBounded(2, 2),
		"the lower bound[1] is 3":                                 param.RealBounded([]float64{0, 3}, []float64{1, 2}),
		"the lower bound has 2 values, and must have 1 or 3":      param.RealBounded([]float64{0, 0}, []float64{1, 2, 3}),
		"the distance between the bounds is +Inf":                 param.RealBounded(-math.MaxFloat64, math.MaxFloat64),
		"dim is 0, and must be at least 1":                        param.VectorSimplex(0),
		"dim is 1, and must be at least 2":                        param.MatrixCorrelation(1),
		"dim is 1001, and must be at most 1000":                   param.VectorStationary(1001),
		"cols is 3, and must be from 1 to rows, which is 2":       param.MatrixLoadings(2, 3),
		"rows is 1, and must be at least 2":                       param.MatrixOrthonormal(1, 1),
		"Shape(2, 0) must have every axis at least 1":             param.Real(param.Shape(2, 0)),
		"Exact() does not apply; the options are Shape, Radius":   param.VectorSphere(2, param.Exact()),
		"Option{} does not apply":                                 param.Real(param.Option{}),
		"Scale is given twice":                                    param.Real(param.Scale(1), param.Scale(2)),
		"the value would have more than the limit":                param.Tuple(huge, huge, param.Real()),
		"a tuple needs at least one part":                         param.NamedTuple(),
		`the field name "a" is repeated`:                          param.NamedTuple(param.Field("a", huge), param.Field("a", huge)),
		"a field name is empty":                                   param.NamedTuple(param.NamedParam{}),
		"the Param is nil":                                        (*counted)(nil),
		"[0]: the Param is nil":                                   param.Tuple(nil),
	} {
		nested := param.NamedTuple(param.Field("a", param.Tuple(param.Real(), param.NamedTuple(param.Field("b", p)))))
		assert.Zero(t, nested.Size())
		assert.NotEmpty(t, fmt.Sprint(nested))
		var errs [5]error
		_, errs[0] = param.Constrain(nested, []float64{1})
		_, errs[1] = param.Unconstrain(nested, 1)
		_, errs[2] = nested.Reals1dToParams(nil)
		_, errs[3] = nested.ParamsToReals1d(param.Nodes{})
		_, errs[4] = param.LogDetJacobian(nested, nil)
		for _, err := range errs {
			assert.ErrorContains(t, err, "param: a[1].b")
			assert.ErrorContains(t, err, want)
		}
	}
}

func TestHugeSizesAreRefused(t *testing.T) {
	for name, kind := range kinds {
		for _, p := range []param.Param{kind(2, param.Shape(math.MaxInt, math.MaxInt)), kind(2, param.Shape(1<<16, 1<<16, 1<<16, 1<<16))} {
			_, err := param.Constrain(p, nil)
			assert.ErrorContains(t, err, "limit", name)
		}
		if name[0] != 'R' {
			assert.Zero(t, kind(math.MaxInt-1).Size(), name)
			assert.Zero(t, kind(math.MaxInt).Size(), name)
			assert.Zero(t, kind(-1).Size(), name)
		}
	}
}

func TestValuesOutsideTheSet(t *testing.T) {
	type matrix = [][]float64
	pair := param.NamedTuple(param.Field("mu", param.Real()), param.Field("sigma", param.RealPositive()))
	for _, c := range []struct {
		p    param.Param
		y    any
		want string
	}{
		{param.RealPositive(), 0, "p: the value is 0, and must be positive"},
		{param.RealNegative(), 0, "is 0, and must be below 0"},
		{param.RealLowerBounded([]float64{1, 2}), []int{2, 2}, "p[1]: the value is 2, and must be above 2"},
		{param.RealBounded01(), 1, "is 1, and must be strictly between 0 and 1"},
		{param.Real(param.Shape(1, 2)), matrix{{0, math.NaN()}}, "p[0,1]: NaN is not finite"},
		{param.Real(param.Scale(1e-300)), 1e300, "too large, to have finite reals"},
		{param.Real(), []float64{1}, "want a value of shape (), got shape (1)"},
		{param.Real(), "1", "got string"},
		{param.VectorSimplex(1), []float64{0.5, 0.6}, "sums to 1.1,"},
		{param.VectorSimplex(1, param.Shape(2)), matrix{{0.5, 0.5}, {1, 0}}, "p[1]: entry [1] is 0, and must be positive"},
		{param.VectorSumZero(1), []float64{1e-20, 0}, "sums to 1e-20,"},
		{param.VectorSphere(1, param.Radius(2)), []float64{0.6, 0.8}, "has norm 1, and must have norm 2"},
		{param.VectorSphere(1), []float64{0, -1}, "seam"},
		{param.VectorSphere(2), []float64{1, 0, 0}, "seam"},
		{param.VectorHalfSphere(1), []float64{1, 0}, "the last entry is 0"},
		{param.VectorBall(3), []float64{0, 1, 0}, "has norm 1, and must have a norm below the radius 1"},
		{param.VectorOrdered(2), []float64{1, 1}, "not strictly increasing"},
		{param.VectorOrderedPositive(2), []float64{0, 1}, "entry [0] is 0"},
		{param.VectorOrderedBounded(2, 0, 1), []float64{0.5, 1}, "entry [1] is 1"},
		{param.VectorStationary(2), []float64{0.6, 0.5}, "not stationary"},
		{param.VectorStationary(2), []float64{0, 1}, "not stationary"},
		{param.MatrixLoadings(3, 2), matrix{{1, 0.5}, {1, 1}, {1, 1}}, "not lower trapezoidal: entry [0,1] is 0.5"},
		{param.MatrixLoadings(2, 1), matrix{{-1}, {1}}, "positive diagonal: entry [0,0] is -1"},
		{param.MatrixOrthonormal(2, 1), matrix{{3}, {4}}, "column 0 has norm 5"},
		{param.MatrixOrthonormal(3, 2), matrix{{1, 0.6}, {0, 0.8}, {0, 0}}, "columns 0 and 1 have the inner product 0.6"},
		{param.MatrixOrthonormal(2, 2), matrix{{0.6, 0.8}, {0.8, -0.6}}, "determinant −1"},
		{param.MatrixOrthonormal(3, 2), matrix{{0.6, 0.8}, {0.8, -0.6}, {0, 0}}, "seam"},
		{param.MatrixCorrelationToeplitz(3), matrix{{1, 0.5, 0}, {0.5, 1, 0.4}, {0, 0.4, 1}}, "not Toeplitz: entry [1,0] is 0.5 and entry [2,1] is 0.4"},
		{param.MatrixCorrelationToeplitz(3), matrix{{1, 0.9, 0}, {0.9, 1, 0.9}, {0, 0.9, 1}}, "not positive definite"},
		{param.MatrixDiag(2), matrix{{1, 0}, {0.1, 1}}, "not diagonal: entry [1,0] is 0.1"},
		{param.MatrixDiagPosDef(2), matrix{{1, 0}, {0, -1}}, "not positive definite: entry [1,1] is -1"},
		{param.MatrixSym(2), matrix{{0, 1e-20}, {0, 0}}, "not symmetric"},
		{param.MatrixSymPosDef(2), matrix{{1, 0.5}, {0.2, 1}}, "not symmetric"},
		{param.MatrixSymPosDef(2), matrix{{1, 1}, {1, 1}}, "not positive definite"},
		{param.MatrixSymPosDef(2, param.Shape(2)), []matrix{{{1, 0}, {0, 1}}, {{1, 2}, {2, 1}}}, "p[1]: the matrix is not positive definite"},
		{param.MatrixSymPosDef(2), []float64{1, 0, 0, 1}, "want a value of shape (2, 2), got shape (4)"},
		{param.MatrixSymPosDefCholesky(2), matrix{{1, 0.5}, {0, 1}}, "not lower triangular"},
		{param.MatrixCorrelation(2), matrix{{1, 0}, {0, 2}}, "entry [1,1] is 2, and the diagonal must be 1"},
		{param.MatrixCorrelation(2), matrix{{1, -1}, {-1, 1}}, "not positive definite"},
		{param.MatrixCorrelationCholesky(2), matrix{{1, 0}, {1, 0}}, "entry [1,1] is 0"},
		{param.MatrixCorrelationCholesky(2), matrix{{1, 0}, {3, 4}}, "row 1 has norm 5"},
		{pair, map[string]any{"mu": 0, "sigam": 1}, `p: no field "sigam" in a tuple of "mu", "sigma"`},
		{pair, map[string]float64{"mu": 0}, "p.sigma: the value is missing"},
		{pair, []any{0}, "got a tuple of 1 unnamed parts"},
		{pair, 1.5, "got float64"},
		{param.Tuple(param.Real()), map[string]any{"mu": 0}, `got a tuple of "mu"`},
		{param.Real(), constrain(t, pair, 0, 0), "want a leaf"},
		{pair, param.Values{}, "got a leaf"},
		{angle{}, 2, "2 is outside the set of angle"},
	} {
		x, err := param.Unconstrain(param.NamedTuple(param.Field("p", c.p)), []any{c.y})
		assert.ErrorContains(t, err, c.want)
		assert.Nil(t, x)
	}
}

func TestWrongSizes(t *testing.T) {
	p := param.NamedTuple(param.Field("w", param.VectorSimplex(2)))
	column := graph.Const(gorgonia.NewGraph(), []float64{1, 2}, 2, 1)
	_, err := param.Constrain(p, []float64{1})
	assert.EqualError(t, err, "param: want 2 reals, got 1")
	_, err = param.Constrain(nil, nil)
	assert.EqualError(t, err, "param: the Param is nil")
	_, err = p.Reals1dToParams(column)
	assert.EqualError(t, err, "param: want reals of shape (2), got shape (2, 1)")
	_, err = param.LogDetJacobian(p, nil)
	assert.EqualError(t, err, "param: want reals of shape (2), got nil")
	_, err = p.ParamsToReals1d(param.Branch(nil, param.Leaf(column)))
	assert.EqualError(t, err, "param: w: want a value of shape (3), got shape (2, 1)")
	_, err = p.ParamsToReals1d(param.Leaf(column))
	assert.EqualError(t, err, `param: want a tuple of "w", got a leaf`)
}

func TestMissingPartsAreBuilderErrors(t *testing.T) {
	n := param.Branch([]string{"a"}, param.Branch(nil, param.Nodes{}))
	v := constrain(t, param.MatrixSym(2, param.Shape(1)), 1, 2, 3)
	for want, misuse := range map[string]func(){
		`no field "b" in a tuple of "a"`: func() { n.Get("b") },
		"not a leaf":                     func() { n.Get("a") },
		"no part 1":                      func() { n.At(1) },
		"want a leaf":                    func() { n.Node() },
		"got 1 parts and 2 names":        func() { param.Branch([]string{"a", "b"}, n) },
		"want one entry":                 func() { v.Float() },
		"want at most two axes":          func() { v.Matrix() },
		"empty":                          func() { param.Values{}.Tensor() },
	} {
		assert.ErrorContains(t, graph.Try(misuse), want)
	}
}
