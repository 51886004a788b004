package infer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// litters is a logistic model with an effect for each litter of pups. The numbers are made up.
func litters(opts *infer.Options) *infer.Fit {
	model := infer.Model{
		Params: param.NamedTuple(
			param.Field("beta", param.Real(param.Shape(2))),
			param.Field("sd", param.RealPositive()),
			param.Field("u", infer.Latent(param.Real(param.Shape(10)))),
		),
		LogLik: formula.LogLik(`BinomialLogit(alive, born, beta[0] + beta[1]*treated + u) + Normal(u, 0, sd)`),
	}
	fit, err := infer.MLE(context.Background(), model, infer.Data{
		"alive":   []int{9, 10, 6, 12, 4, 2, 8, 0, 5, 7},
		"born":    []int{10, 10, 9, 12, 8, 9, 10, 7, 10, 8},
		"treated": []int{0, 0, 0, 0, 0, 1, 1, 1, 1, 1},
	}, opts)
	if err != nil {
		log.Fatal(err)
	}
	return fit
}

func ExampleLatent() {
	fmt.Print(litters(nil))
	// Output:
	// Maximum-likelihood fit of 3 free parameters to 10 rows
	// Integrated out: u (10 reals), by the Laplace approximation
	// Log-likelihood: -20.431
	// Converged in 4 iterations.
	//
	//          Estimate  Std. error    2.5%  97.5%
	// beta[0]     2.164       0.921   0.359  3.969
	// beta[1]    -2.32        1.25   -4.76   0.13
	// sd          1.570       0.616   0.362  2.778
}

func ExampleFit_LatentEstimates() {
	effects, err := litters(nil).LatentEstimates(0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s is %.2f ± %.2f\n", effects[7].Name, effects[7].Value, effects[7].StdErr)
	// Output:
	// u[7] is -1.92 ± 1.19
}

func ExampleFit_LaplaceError() {
	fit := litters(nil)
	logLik, stdErrs, err := fit.LaplaceError(15)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("quadrature adds %.3f, and moves the estimates by %.2f standard errors\n", logLik, stdErrs)
	fmt.Printf("%.3f\n", litters(&infer.Options{Quadrature: 15}).LogLik()-fit.LogLik())
	// Output:
	// quadrature adds 0.143, and moves the estimates by 0.07 standard errors
	// 0.146
}
