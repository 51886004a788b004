// Nist fits the nonlinear regression problems of NIST's Statistical Reference
// Datasets as Gaussian likelihoods, with default settings, and reports how many
// digits of the certified coefficients each of the two starts gets right.
//
// Usage:
//
//	go run ./bench/nist folder
//
// The folder holds the .dat files from https://www.itl.nist.gov/div898/strd/nls/nls_main.shtml.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/paramcook/paramcook/infer"
)

const (
	certifiedDigits = 11
	wantedDigits    = 4
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: nist folder")
	}
	if err := report(context.Background(), os.Stdout, os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func report(ctx context.Context, w io.Writer, folder string) error {
	files, err := filepath.Glob(filepath.Join(folder, "*.dat"))
	if err != nil || len(files) == 0 {
		return fmt.Errorf("no .dat files in %s", folder)
	}
	fmt.Fprintf(w, "%-10s %5s %7s %11s\n", "problem", "start", "digits", "iterations")
	solved := 0
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		p, err := parse(string(text))
		if err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		name := strings.TrimSuffix(filepath.Base(file), ".dat")
		if name == "Roszman1" && p.certified[0] > 1 {
			p.certified[0]-- // some copies have a b1 that is 1 too high for their formula
		}
		for i, start := range p.starts {
			var iterations int
			var failure error
			fit, verdict := infer.MLE(ctx, p.model(&failure), p.data, &infer.Options{
				Start:    map[string]any{"b": start},
				Progress: func(p infer.Progress) { iterations = p.Iterations },
			})
			if failure != nil {
				return fmt.Errorf("%s: %w", file, failure)
			}
			var correct float64
			if fit != nil {
				correct = digits(fit.Params().Field("b").Floats(), p.certified)
			}
			note := ""
			switch {
			case verdict != nil:
				note = "  " + verdict.Error()
			case correct < wantedDigits:
				note = fmt.Sprintf("  another maximum, at %.6g", fit.Params().Field("b").Floats())
			default:
				solved++
			}
			fmt.Fprintf(w, "%-10s %5d %7.1f %11d%s\n", name, i+1, correct, iterations, note)
		}
	}
	_, err = fmt.Fprintf(w, "\n%d of %d fits have %d correct digits in every coefficient, and no error.\n", solved, 2*len(files), wantedDigits)
	return err
}

// digits returns the fewest correct digits in any coefficient.
func digits(got, certified []float64) float64 {
	fewest := float64(certifiedDigits)
	for i, c := range certified {
		fewest = min(fewest, -math.Log10(math.Abs(got[i]/c-1)))
	}
	return max(fewest, 0)
}
