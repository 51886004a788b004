package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"regexp"
	"runtime"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/bench/internal/workload"
	"github.com/paramcook/paramcook/infer"
)

// Numbers of points of the Gaussian process.
const (
	derivativePoints = 1000 // beside PyTorch
	fitPoints        = 400  // beside nlme's gls
	memoryPoints     = 2000
)

// compareProcess prints the table of the Gaussian process, which has peers of its own.
func compareProcess(w io.Writer, pattern *regexp.Regexp, wanted []string, folder string) error {
	if !pattern.MatchString(workload.GaussianProcess.Title) {
		return nil
	}
	log.Print("running ", workload.GaussianProcess.Title)
	torch := programs()[slices.IndexFunc(programs(), func(p program) bool { return p.name == "PyTorch" })]
	torch.files, torch.run = []string{"process.py"}, []string{torch.run[0], "process.py"}
	nlme := program{
		name: "nlme", install: "apt-get install r-cran-nlme", files: []string{"process.R"},
		probe: []string{"Rscript", "-e", "library(nlme)"}, run: []string{"Rscript", "process.R"},
	}
	fmt.Fprint(w, "\n| Gaussian process | paramcook | peer | its time | faster by |\n|---|--:|---|--:|--:|\n")
	for _, c := range []struct {
		points int
		peer   program
		works  []string
	}{{derivativePoints, torch, []string{"gradient", "hessian"}}, {fitPoints, nlme, []string{"fit"}}} {
		problem := workload.GaussianProcess.Problem(c.points, 1)
		ours, err := measureOurs(benchmark{core: slices.Contains(c.works, "fit")}, problem)
		if err != nil {
			return err
		}
		var theirs result
		if slices.Contains(wanted, c.peer.name) {
			if theirs, err = c.peer.measureProcess(problem, folder); err == nil {
				err = theirs.agreesWith(ours)
			}
			if err != nil {
				return fmt.Errorf("the Gaussian process in %s: %w", c.peer.name, err)
			}
		}
		for _, work := range c.works {
			our, their := ours.time(work), theirs.time(work)
			fmt.Fprintf(w, "| %s, %d points | %s | %s | %s | %s |\n", titles[work], c.points,
				workload.Digits(1e6*our, ""), c.peer.name, workload.Digits(1e6*their, ""), workload.Digits(their/our, "×"))
		}
	}
	return printProcessMemory(w)
}

// measureProcess runs p on the problem, or returns a nil result if p is not installed.
func (p program) measureProcess(problem workload.Problem, folder string) (result, error) {
	if _, err := command("", p.probe...); err != nil {
		log.Printf("%s is missing. On Debian: `%s`.", p.name, p.install)
		return nil, nil
	}
	home, err := p.prepare()
	if err != nil {
		return nil, err
	}
	if err := writeProblem(folder, problem); err != nil {
		return nil, err
	}
	rows, _ := problem.Table.Dims()
	output, err := command(home, append(slices.Clone(p.run), strconv.Itoa(rows), folder)...)
	if err != nil {
		return nil, err
	}
	return parseResult(output)
}

// printProcessMemory reports all that a Hessian and a fit allocate, which bounds their peaks.
func printProcessMemory(w io.Writer) error {
	allocated := func() float64 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return float64(stats.TotalAlloc)
	}
	small, large := workload.GaussianProcess.Problem(derivativePoints, 1), workload.GaussianProcess.Problem(memoryPoints, 1)
	start := allocated()
	p, err := small.Model.Compile(small.Data)
	if err != nil {
		return err
	}
	if err := p.Hessian(new(mat.SymDense), small.Point); err != nil {
		return err
	}
	middle := allocated()
	fit, err := infer.MLE(context.Background(), large.Model, large.Data, nil)
	if err != nil {
		return err
	}
	if _, err := fit.Estimates(0.95); err != nil {
		return err
	}
	fmt.Fprintf(w, "\nIn all, compiling and a Hessian on %d points allocate %s matrices, and a whole fit on %d points %s.\n",
		derivativePoints, workload.Digits((middle-start)/(8*derivativePoints*derivativePoints), ""),
		memoryPoints, workload.Digits((allocated()-middle)/1e6, " MB"))
	return nil
}
