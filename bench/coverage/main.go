// Coverage simulates the Gumbel and Student models of Leger's Parametrization
// Cookbook and a logistic mixed model, and reports how often 95% intervals hold the true values.
//
// Usage:
//
//	go run ./bench/coverage [-replicates 2000] [-rows 1000] [-seed 1] [-profile=false] [-run REGEXP]
//
// The output is Markdown. It depends on the seed, and not on the number of cores.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"regexp"
)

func main() {
	var d design
	flag.IntVar(&d.replicates, "replicates", 2000, "number of samples from each model")
	flag.IntVar(&d.rows, "rows", 1000, "size of each sample")
	flag.Uint64Var(&d.seed, "seed", 1, "seed of the samples")
	flag.BoolVar(&d.profile, "profile", true, "include profile intervals, which take most of the time")
	only := flag.String("run", "", "run only the studies whose name matches this regular expression")
	flag.Parse()
	log.SetFlags(0)
	if d.replicates < 2 || d.rows < 1 {
		log.Fatalf("coverage: -replicates is %d and -rows is %d, want at least 2 and 1", d.replicates, d.rows)
	}
	pattern, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal("coverage: ", err)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	for _, s := range []study{gumbel(), student(), mixed(0), mixed(15)} {
		if !pattern.MatchString(s.name) {
			continue
		}
		replicates, err := d.simulate(ctx, s)
		if err != nil {
			log.Fatal("coverage: ", err)
		}
		fmt.Println(d.report(s, replicates))
	}
}
