package infer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// The examples of docs/verdicts.md, which quotes them.

// judge fits a formula in a real a and a positive b to some numbers y, and prints the verdict and the standard errors.
func judge(text string, y ...float64) {
	params := param.NamedTuple(param.Field("a", param.Real()), param.Field("b", param.RealPositive()))
	fit, verdict := infer.MLE(context.Background(), infer.Model{Params: params, LogLik: formula.LogLik(text)}, infer.Data{"y": y}, nil)
	if fit == nil {
		log.Fatal(verdict)
	}
	fmt.Println(verdict)
	estimates, _ := fit.Estimates(0.95) // a fit that has not converged has none
	for _, e := range estimates {
		fmt.Printf("SE of %s: %.3f\n", e.Name, e.StdErr)
	}
}

func ExampleMLE_regular() {
	judge("Normal(y, a, b)", 1, 2, 3, 6)
	// Output:
	// <nil>
	// SE of a: 0.935
	// SE of b: 0.661
}

func ExampleMLE_varianceAtZero() {
	judge("Normal(y, a, Sqrt(9 + b))", 1, 2, 3, 6)
	// Output:
	// infer: an estimate is at a boundary: b tends to 0
	// SE of a: 1.500
	// SE of b: NaN
}

func ExampleMLE_notIdentified() {
	judge("Normal(y, a + b, 1)", 1, 2, 3, 6)
	// Output:
	// infer: the parameters are not identified: the data do not determine a and b
	// SE of a: NaN
	// SE of b: NaN
}

func ExampleMLE_unbounded() {
	judge("Normal(y, a, b)", 2, 2, 2, 2)
	// Output:
	// infer: an estimate is at a boundary: b tends to 0, and the likelihood grows without limit
	// SE of a: NaN
	// SE of b: NaN
}

func ExampleMLE_notConverged() {
	judge("-Abs(y - a)/b - Log(2*b)", 1, 2, 6)
	// Output:
	// infer: the fit did not converge: the search is stuck in a, where the log-likelihood may have a kink, an edge of its domain, or too much rounding error
}
