// Command stream fits a logistic regression to generated rows that are never
// held in memory, and reports the passes, the time and the peak memory.
//
//	go run ./bench/stream -rows 1e8
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/signal"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/bench/internal/workload"
	"github.com/paramcook/paramcook/infer"
)

// source generates the same rows on every pass, in one reused chunk.
type source struct {
	rows, dim  int
	passes     int
	generating time.Duration
}

func (s *source) chunks(yield func(infer.Data, error) bool) {
	const length = 50_000
	s.passes++
	draw := workload.Logistic.Rows(s.dim, rand.New(rand.NewPCG(1, 2)))
	x, y, row := make([]float64, length*s.dim), make([]float64, length), make([]float64, s.dim+1)
	for done := 0; done < s.rows; done += length {
		began, n := time.Now(), min(length, s.rows-done)
		for i := range n {
			draw(row)
			copy(x[i*s.dim:], row[:s.dim])
			y[i] = row[s.dim]
		}
		s.generating += time.Since(began)
		if !yield(infer.Data{"x": mat.NewDense(n, s.dim, x[:n*s.dim]), "y": y[:n]}, nil) {
			return
		}
	}
}

func main() {
	log.SetFlags(0)
	rows := flag.Float64("rows", 1e8, "number of rows")
	dim := flag.Int("dim", 5, "number of coefficients")
	flag.Parse()
	if !(*rows >= 1 && *rows < math.MaxInt) || *dim < 1 {
		log.Fatalf("-rows is %v and -dim is %d, want both at least 1", *rows, *dim)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	s, began := &source{rows: int(*rows), dim: *dim}, time.Now()
	fit, err := infer.MLEChunks(ctx, workload.Logistic.Model(*dim), s.chunks, nil)
	elapsed := time.Since(began)
	fmt.Print(fit)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("\ndata:        %.0f MB\n", float64(s.rows)*float64(s.dim+1)*8/1e6)
	fmt.Printf("passes:      %d\n", s.passes)
	fmt.Printf("time:        %.1f s, of which %.1f s generated the rows\n", elapsed.Seconds(), s.generating.Seconds())
	fmt.Printf("peak memory: %.0f MB\n", workload.PeakMemory()/1e6)
}
