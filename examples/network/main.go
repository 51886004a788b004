// Network trains a small neural network with Gorgonia's own operations, Grad,
// tape machine and solver. Package param supplies one piece of the graph: a
// residual covariance that is positive definite after every step, whatever the
// solver does to its reals.
//
// The network explains the daily returns of the SMI, CAC and FTSE by that of the
// DAX. The data are log-returns in percent for 250 days from July 1991, from R's
// EuStockMarkets, provided by Erste Bank AG.
package main

import (
	_ "embed"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/param"
)

//go:embed eustock.csv
var eustock string

func readReturns() (x, y *mat.Dense, err error) {
	table, err := dataset.Read(strings.NewReader(eustock), nil)
	if err != nil {
		return nil, nil, err
	}
	data, _, err := table.Data(dataset.Selection{"x": dataset.Matrix("DAX"), "y": dataset.Matrix("SMI", "CAC", "FTSE")})
	if err != nil {
		return nil, nil, err
	}
	return data["x"].(*mat.Dense), data["y"].(*mat.Dense), nil
}

func main() {
	x, y, err := readReturns()
	if err != nil {
		log.Fatal(err)
	}
	for _, hidden := range []int{0, 2} {
		net, err := newNetwork(x, y, hidden)
		if err != nil {
			log.Fatal(err)
		}
		loss, err := net.train(600)
		if err != nil {
			log.Fatal(err)
		}
		sigma, err := param.Constrain(net.covariance, floats(net.reals))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d hidden units: loss %.4f per day, residual covariance\n%.4f\n", hidden, loss, mat.Formatted(sigma.Matrix()))
	}
}
