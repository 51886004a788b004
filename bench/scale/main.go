// Command scale shows how time and memory grow with the rows and the parameters,
// on one thread. Each case runs in a process of its own, so that its peak is its own.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/bench/internal/workload"
	"github.com/paramcook/paramcook/infer"
)

var cases = []struct {
	family    workload.Family
	rows, dim int
}{
	{workload.Gumbel, 1e5, 1}, {workload.Gumbel, 1e6, 1}, {workload.Gumbel, 1e7, 1},
	{workload.Student, 1e5, 3}, {workload.Student, 1e6, 3}, {workload.Student, 1e7, 3}, {workload.Student, 1e5, 13},
	{workload.Logistic, 1e5, 20}, {workload.Logistic, 1e6, 20}, {workload.Logistic, 1e7, 20}, {workload.Logistic, 1e5, 200},
}

func main() {
	log.SetFlags(0)
	only := flag.Int("case", -1, "run this case alone, counted from 0")
	flag.Parse()
	run := all
	if *only >= 0 && *only < len(cases) {
		run = func() error { return one(*only) }
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func all() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	fmt.Println("| model, rows | parameters | gradient (ms) | Hessian (ms) | fit (ms) | data (MB) | peak beyond the copy (MB) |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|")
	for i := range cases {
		cmd := exec.Command(self, "-case", strconv.Itoa(i))
		cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
		if err := cmd.Run(); err != nil {
			return err
		}
	}
	return nil
}

func one(i int) error {
	runtime.GOMAXPROCS(1)
	c := cases[i]
	problem := c.family.Problem(c.rows, c.dim)
	data := float64(8 * len(problem.Table.RawMatrix().Data))

	before, began := workload.PeakMemory(), time.Now()
	fit, err := infer.MLE(context.Background(), problem.Model, problem.Data, nil)
	if err != nil {
		return err
	}
	if _, err := fit.Estimates(0.95); err != nil {
		return err
	}
	fitTime, beyond := time.Since(began).Seconds(), workload.PeakMemory()-before-data

	p, err := problem.Model.Compile(problem.Data)
	if err != nil {
		return err
	}
	g, h := make([]float64, p.Size()), new(mat.SymDense)
	gradientTime, err := workload.Seconds(func() error {
		_, err := p.Gradient(g, problem.Point)
		return err
	})
	if err != nil {
		return err
	}
	hessianTime, err := workload.Seconds(func() error { return p.Hessian(h, problem.Point) })
	if err != nil {
		return err
	}
	ms := func(seconds float64) string { return workload.Digits(1e3*seconds, "") }
	fmt.Printf("| %s | %d | %s | %s | %s | %s | %.0f |\n", c.family.Label(c.rows, c.dim), p.Size(),
		ms(gradientTime), ms(hessianTime), ms(fitTime), workload.Digits(data/1e6, ""), beyond/1e6)
	return nil
}
