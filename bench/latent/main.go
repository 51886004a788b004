// Command latent shows how the time and memory of a whole fit grow with the number of latent
// variables, on one thread. Each case runs in a process of its own, so that its peak is its own.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"time"

	"github.com/paramcook/paramcook/bench/internal/workload"
	"github.com/paramcook/paramcook/infer"
)

var models = []struct {
	title string
	draw  func(latent int) (infer.Model, infer.Data)
}{
	{"logistic, groups of 10", func(groups int) (infer.Model, infer.Data) { return workload.LogisticGroups(groups).Binomial() }},
	{"stochastic volatility", func(steps int) (infer.Model, infer.Data) { return workload.Returns(steps).Volatility() }},
}

func main() {
	log.SetFlags(0)
	model := flag.Int("model", -1, "run this model alone, counted from 0")
	latent := flag.Int("latent", 1e4, "its number of latent variables")
	flag.Parse()
	run := all
	if *model >= 0 && *model < len(models) && *latent > 1 {
		run = func() error { return one(*model, *latent) }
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
	fmt.Println("| model | latent variables | whole fit (s) | peak of the process (MB) |\n|---|--:|--:|--:|")
	for i := range models {
		for _, latent := range []int{1e4, 1e5, 1e6} {
			cmd := exec.Command(self, "-model", strconv.Itoa(i), "-latent", strconv.Itoa(latent))
			cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
			if err := cmd.Run(); err != nil {
				return err
			}
		}
	}
	return nil
}

func one(i, latent int) error {
	runtime.GOMAXPROCS(1)
	model, data := models[i].draw(latent)
	began := time.Now()
	if _, err := workload.FitLatent(model, data); err != nil {
		return err
	}
	fmt.Printf("| %s | %s | %s | %s |\n", models[i].title, workload.Digits(float64(latent), ""),
		workload.Digits(time.Since(began).Seconds(), ""), workload.Digits(workload.PeakMemory()/1e6, ""))
	return nil
}
