package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/paramcook/paramcook/bench/internal/workload"
)

// row holds the results of one benchmark, by side.
type row struct {
	benchmark
	results map[string]result
}

type column struct {
	title string
	cell  func(row) string
}

func micros(side, work string) column {
	return column{side, func(r row) string { return workload.Digits(1e6*r.results[side].time(work), "") }}
}

// gain compares us with the faster of TMB and PyTorch.
func gain(work string) column {
	return column{"faster by", func(r row) string {
		best := r.results["TMB"].time(work)
		if torch := r.results["PyTorch"].time(work); math.IsNaN(best) || torch < best {
			best = torch
		}
		return workload.Digits(best/r.results[us].time(work), "×")
	}}
}

func secondThread(work string) column {
	return column{"two threads", func(r row) string {
		return workload.Digits(r.results[us].time(work)/r.results[us].time(work+"2"), "×")
	}}
}

func printTables(w io.Writer, rows []row) {
	overC := column{"time over C", func(r row) string {
		return workload.Digits(r.results[us].time("gradient")/r.results["C"].time("gradient"), "×")
	}}
	printTable(w, "gradient", rows, micros(us, "gradient"), micros("TMB", "gradient"), micros("PyTorch", "gradient"),
		gain("gradient"), micros("C", "gradient"), overC, micros("Gorgonia", "gradient"), secondThread("gradient"))
	printTable(w, "hessian", rows, micros(us, "hessian"), micros("TMB", "hessian"), micros("PyTorch", "hessian"),
		gain("hessian"), secondThread("hessian"))
	printTable(w, "fit", rows, micros(us, "fit"), micros("TMB", "fit"), gain("fit"))
}

var titles = map[string]string{"gradient": "value and gradient", "hessian": "Hessian", "fit": "whole fit"}

func printTable(w io.Writer, work string, rows []row, columns ...column) {
	fmt.Fprint(w, "\n| ", titles[work])
	for _, c := range columns {
		fmt.Fprint(w, " | ", c.title)
	}
	fmt.Fprint(w, " |\n|---", strings.Repeat("|--:", len(columns)), "|\n")
	for _, r := range rows {
		if math.IsNaN(r.results[us].time(work)) {
			continue
		}
		fmt.Fprint(w, "| ", r.benchmark)
		for _, c := range columns {
			fmt.Fprint(w, " | ", c.cell(r))
		}
		fmt.Fprintln(w, " |")
	}
}
