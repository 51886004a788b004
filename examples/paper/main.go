// Paper repeats the two worked examples of Jean-Benoist Leger's Parametrization
// Cookbook, on the samples that its random seeds give: a Student fit through
// packages param and infer, and a Gumbel fit through functions and optim alone.
package main

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
)

func main() {
	for _, m := range []struct {
		name   string
		method optim.Method
	}{{"Newton", optim.Newton{}}, {"Gradient descent", optim.GradientDescent{}}} {
		df, det, err := student(context.Background(), m.method)
		if err != nil {
			log.Fatal(err)
		}
		lower, upper, err := gumbel(context.Background(), m.method)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s, 95%% intervals\n", m.name)
		fmt.Printf("  Student df     [%.4f, %.4f]\n", df.Lower, df.Upper)
		fmt.Printf("  Student det Σ  [%.4f, %.4f]\n", det.Lower, det.Upper)
		fmt.Printf("  Gumbel β       [%.4f, %.4f]\n", lower, upper)
	}
}

// read returns the data "x" of an embedded sample.
func read(sample string, x dataset.Column) (infer.Data, error) {
	table, err := dataset.Read(strings.NewReader(sample), nil)
	if err != nil {
		return nil, err
	}
	data, _, err := table.Data(dataset.Selection{"x": x})
	return data, err
}
