package rowwise

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/infer/internal/table"
)

// Resampler draws observations, or clusters of them, with replacement. Rows without weight are never drawn.
type Resampler struct {
	weigher Weigher
	units   int   // observations or clusters
	ends    []int // by row, the observations up to and including it; nil if each row is one
	cluster []int // by row, or nil; -1 for a row without weight
}

// NewResampler returns the resampler of the observations in the first rows of t or, if labels is not nil, of their clusters.
func NewResampler(ctx context.Context, t *table.Table, rows int, weights Weights, labels []float64) (_ *Resampler, err error) {
	r := new(Resampler)
	if r.weigher, err = weights.On(t); err != nil {
		return nil, err
	}
	if labels != nil {
		r.cluster, r.units, err = numberClusters(ctx, labels, func(row int) bool {
			count, _ := r.weigher.At(row)
			return count > 0
		})
		return r, err
	}
	for row := range rows {
		count, _ := r.weigher.At(row)
		r.units += int(count)
		if weights.Any() {
			r.ends = append(r.ends, r.units)
		}
	}
	return r, nil
}

// Units returns the number of observations or clusters.
func (r *Resampler) Units() int { return r.units }

// Draw stores how many times each row occurs in one resample.
func (r *Resampler) Draw(counts []float64, random *rand.Rand) {
	clear(counts)
	switch {
	case r.cluster != nil:
		drawn := make([]float64, r.units)
		for range r.units {
			drawn[random.IntN(r.units)]++
		}
		for row, c := range r.cluster {
			if count, _ := r.weigher.At(row); c >= 0 {
				counts[row] = drawn[c] * count
			}
		}
	case r.units > max(1<<20, 64*len(counts)):
		r.drawBinomials(counts, random)
	default:
		// Observation by observation, frequency weights give the very draws that repeated rows would.
		for range r.units {
			row := random.IntN(r.units)
			if r.ends != nil {
				row, _ = slices.BinarySearch(r.ends, row+1)
			}
			counts[row]++
		}
	}
}

// drawBinomials takes a time that does not grow with the frequency weights.
func (r *Resampler) drawBinomials(counts []float64, random *rand.Rand) {
	draws, remaining := float64(r.units), float64(r.units)
	for row := range counts {
		count, _ := r.weigher.At(row)
		switch {
		case count == 0 || draws == 0:
		case count >= remaining:
			counts[row] = draws
		default:
			counts[row] = distuv.Binomial{N: draws, P: count / remaining, Src: random}.Rand()
		}
		draws, remaining = draws-counts[row], remaining-count
	}
}

// Sample keeps a block's worth of the rows that it is shown, each with the same chance.
type Sample struct {
	block  *Block
	seen   int
	random *rand.Rand
}

// Add shows s the rows of b that have any weight.
func (s *Sample) Add(b *Block) {
	if s.block == nil {
		s.block, _ = NewBlock(b.Data.Blank(b.Data.Rows), b.Weigher.Weights)
		s.random = rand.New(rand.NewPCG(1, 2))
	}
	for i, number := range b.Numbers {
		if b.weights[i] == 0 {
			continue
		}
		at := s.seen
		s.seen++
		if at >= b.Data.Rows {
			at = s.random.IntN(s.seen)
		} else {
			s.block.Numbers = append(s.block.Numbers, 0)
		}
		if at < b.Data.Rows {
			s.block.Data.Take(at, b.Data, []int{i})
			s.block.Numbers[at] = number
		}
	}
}

// Whole reports whether the sample holds every row that it was shown.
func (s *Sample) Whole() bool { return s.seen > 0 && s.seen == len(s.block.Numbers) }

// Block returns the sample, or nil if it is empty, and the mean frequency weight
// of its rows. Its sampling weights average 1. It is valid until the next Add.
func (s *Sample) Block() (*Block, float64) {
	if s.seen == 0 {
		return nil, 0
	}
	var tally Tally
	b := s.block
	if b.Weigher.Count(&tally, len(b.Numbers), 0) == nil {
		b.Weigher.Weights, _ = b.Weigher.Normalized(tally)
	}
	b.Seal()
	if len(b.Numbers) < b.Data.Rows/2 { // a short block is worth a program of its own
		b = b.Part(len(b.Numbers), 0, len(b.Numbers))
	}
	return b, tally.Observations / float64(len(b.Numbers))
}
