package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// result holds what one side reported, by name: the numbers value, gradient,
// hessian and maximum, and times in seconds, whose names end in -time.
type result map[string][]float64

// parseResult reads lines that each hold a name and its numbers.
func parseResult(text string) (result, error) {
	r := make(result)
	for line := range strings.Lines(text) {
		fields := strings.Fields(line)
		for i := 1; i < len(fields); i++ {
			v, err := strconv.ParseFloat(fields[i], 64)
			if err != nil {
				return nil, fmt.Errorf("unexpected output %q", line)
			}
			r[fields[0]] = append(r[fields[0]], v)
		}
	}
	return r, nil
}

// tolerances are relative to the largest entry. PyTorch's trigamma has about ten digits.
var tolerances = map[string]float64{"value": 1e-10, "gradient": 1e-9, "hessian": 1e-8, "maximum": 1e-8}

func (r result) agreesWith(ours result) error {
	for name, tolerance := range tolerances {
		got, want := r[name], ours[name]
		if got == nil {
			continue
		}
		if len(got) != len(want) {
			return fmt.Errorf("the %s has %d entries, but ours has %d", name, len(got), len(want))
		}
		if gap := floats.Distance(got, want, math.Inf(1)) / floats.Norm(want, math.Inf(1)); floats.HasNaN(got) || !(gap <= tolerance) {
			return fmt.Errorf("the %s differs from ours by %.2g of its largest entry", name, gap)
		}
	}
	return nil
}

// time returns the median seconds that the named work took, or NaN if it was not run.
func (r result) time(work string) float64 {
	if t := r[work+"-time"]; t != nil {
		return slices.Sorted(slices.Values(t))[len(t)/2]
	}
	return math.NaN()
}
