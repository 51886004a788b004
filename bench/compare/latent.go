package main

import (
	"fmt"
	"io"
	"log"
	"math"
	"regexp"
	"runtime"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/bench/internal/workload"
	"github.com/paramcook/paramcook/infer"
)

// latentBenchmarks lists the models with latent variables. R has the data of all but the one that is drawn.
var latentBenchmarks = []struct {
	title, name string
	model       func(workload.Grouped) (infer.Model, infer.Data)
	groupings   int
	draw        func() workload.Grouped
}{
	{"sleepstudy", "sleepstudy", workload.Grouped.Slopes, 1, nil},
	{"cbpp", "cbpp", workload.Grouped.Binomial, 1, nil},
	{"stochastic volatility, 1,859 states", "volatility", workload.Grouped.Volatility, 0, nil},
	{"logistic, 10⁴ groups of 10", "logistic", workload.Grouped.Binomial, 1, func() workload.Grouped { return workload.LogisticGroups(1e4) }},
	{"InstEval, 2,972 × 1,128 crossed", "insteval", workload.Grouped.Crossed, 2, nil},
}

// lme4Tolerance replaces that of a maximum. By default glmer finds the modes only roughly.
const lme4Tolerance = 1e-5

// compareLatent prints the table of whole fits with latent variables.
func compareLatent(w io.Writer, pattern *regexp.Regexp, wanted []string, folder string) error {
	r := program{
		name: "latent", install: "apt-get install r-cran-lme4 r-cran-tmb r-cran-rcppeigen r-base-dev", files: []string{"latent.R", "latent.cpp"},
		probe: []string{"Rscript", "-e", "library(lme4); library(TMB); library(RcppEigen)"}, build: []string{"Rscript", "latent.R"},
	}
	var home string
	for _, b := range latentBenchmarks {
		if !pattern.MatchString("latent: " + b.title) {
			continue
		}
		if home == "" {
			_, err := command("", r.probe...)
			if err != nil {
				fmt.Fprintf(w, "\nThe models with latent variables need lme4, for its data too, and TMB. On Debian: `%s`.\n", r.install)
				return nil
			} else if home, err = r.prepare(); err != nil {
				return err
			}
			fmt.Fprint(w, "\n| whole fit with latent variables | paramcook | TMB | faster by | lme4 | faster by |\n|---|--:|--:|--:|--:|--:|\n")
		}
		log.Print("running ", b.title)
		ask := func(args ...string) (result, error) {
			output, err := command(home, append([]string{"Rscript", "latent.R", b.name}, args...)...)
			if err != nil {
				return nil, fmt.Errorf("%s in R: %w", b.title, err)
			}
			return parseResult(output)
		}
		var data workload.Grouped
		if b.draw != nil {
			data = b.draw()
		} else if columns, err := ask(); err != nil {
			return err
		} else {
			data = grouped(columns, b.groupings)
		}
		table := tableOf(data)
		if err := writeProblem(folder, workload.Problem{Table: table}); err != nil {
			return err
		}
		ours, err := measureLatent(b.model(data))
		if err != nil {
			return fmt.Errorf("%s: %w", b.title, err)
		}
		row := fmt.Sprintf("| %s | %s |", b.title, workload.Digits(1e6*ours.time("fit"), ""))
		for _, peer := range []struct {
			name      string
			tolerance float64
		}{{"TMB", tolerances["maximum"]}, {"lme4", lme4Tolerance}} {
			var theirs result
			if slices.Contains(wanted, peer.name) {
				if theirs, err = ask(peer.name, strconv.Itoa(len(data.Y)), folder); err != nil {
					return err
				}
			}
			if got, want := theirs["maximum"], ours["maximum"][0]; got != nil && !(math.Abs(got[0]/want-1) <= peer.tolerance) {
				return fmt.Errorf("%s: the maximum is %v in %s, but ours is %v", b.title, got[0], peer.name, want)
			}
			row += fmt.Sprintf(" %s | %s |", workload.Digits(1e6*theirs.time("fit"), ""), workload.Digits(theirs.time("fit")/ours.time("fit"), "×"))
		}
		fmt.Fprintln(w, row)
	}
	return nil
}

func measureLatent(model infer.Model, data infer.Data) (result, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var maximum float64
	seconds, err := workload.Seconds(func() (err error) {
		maximum, err = workload.FitLatent(model, data)
		return err
	})
	return result{"maximum": {maximum}, "fit-time": {seconds}}, err
}

// grouped reads the columns that latent.R prints. Those of x, and of groups, follow each other.
func grouped(columns result, groupings int) workload.Grouped {
	g := workload.Grouped{Y: columns["y"], Trials: columns["trials"]}
	g.X = slices.Collect(slices.Chunk(columns["x"], len(columns["x"])/len(g.Y)))
	g.Groups = slices.Collect(slices.Chunk(columns["groups"], len(g.Y)))[:groupings]
	return g
}

// tableOf lays out the data for latent.R: the response, the trials, two groupings and the design matrix.
func tableOf(g workload.Grouped) *mat.Dense {
	table := mat.NewDense(len(g.Y), 4+len(g.X[0]), nil)
	for j, column := range append([][]float64{g.Y, g.Trials}, g.Groups...) {
		table.SetCol(j, column)
	}
	for i, x := range g.X {
		copy(table.RawRowView(i)[4:], x)
	}
	return table
}
