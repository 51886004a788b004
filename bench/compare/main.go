// Command compare times paramcook beside TMB, PyTorch, hand-written C and
// Gorgonia's tape machine, on the same data and after checking that all give the
// same numbers. It prints Markdown tables. A peer that is not installed is
// reported as missing, with the command that installs it.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"
	"strings"

	"github.com/paramcook/paramcook/bench/internal/workload"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// benchmarks lists the problems. The core ones are also run in C, and fitted.
var benchmarks = []benchmark{
	{workload.Gumbel, 1e3, 1, true},
	{workload.Gumbel, 1e6, 1, true},
	{workload.Student, 1e3, 3, true},
	{workload.Student, 1e5, 3, true},
	{workload.Logistic, 1e5, 20, true},
	{workload.Mixture, 1e5, 4, false},
	{workload.Logistic, 1e5, 200, false},
	{workload.NegativeBinomial, 1e5, 5, false},
	{workload.Beta, 1e5, 5, false},
	{workload.Probit, 1e5, 5, false},
	{workload.GARCH, 1e4, 1, true},
	{workload.Kalman, 1e4, 1, false},
	{workload.HiddenMarkov, 1e4, 1, false},
}

type benchmark struct {
	family    workload.Family
	rows, dim int
	core      bool
}

func (b benchmark) String() string { return b.family.Label(b.rows, b.dim) }

func main() {
	log.SetFlags(0)
	only := flag.String("run", "", "run only the benchmarks whose label matches this regular expression")
	with := flag.String("peers", "TMB,PyTorch,C,Gorgonia,nlme,lme4", "the peers to run, separated by commas")
	flag.Parse()
	pattern, err := regexp.Compile(*only)
	if err == nil {
		err = run(pattern, strings.Split(*with, ","))
	}
	if err != nil {
		log.Fatal(err)
	}
}

func run(pattern *regexp.Regexp, wanted []string) error {
	folder, err := os.MkdirTemp("", "paramcook-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	peers, notes, err := preparePeers(wanted)
	if err != nil {
		return err
	}

	var rows []row
	for _, b := range benchmarks {
		if !pattern.MatchString(b.String()) {
			continue
		}
		log.Print("running ", b)
		problem := b.family.Problem(b.rows, b.dim)
		r := row{benchmark: b, results: make(map[string]result)}
		if r.results[us], err = measureOurs(b, problem); err != nil {
			return fmt.Errorf("%v: %w", b, err)
		}
		if err := writeProblem(folder, problem); err != nil {
			return err
		}
		for _, p := range peers {
			got, err := p.measure(b, problem, folder)
			if err == nil {
				err = got.agreesWith(r.results[us])
			}
			if err != nil {
				return fmt.Errorf("%v in %s: %w", b, p.name, err)
			}
			r.results[p.name] = got
		}
		rows = append(rows, r)
	}
	fmt.Printf("%s, %s/%s, %s kernels. Times are in microseconds.\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.Level())
	printTables(os.Stdout, rows)
	for _, note := range notes {
		fmt.Println("\n" + note)
	}
	if err := compareProcess(os.Stdout, pattern, wanted, folder); err != nil {
		return err
	}
	return compareLatent(os.Stdout, pattern, wanted, folder)
}
