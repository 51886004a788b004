package rowwise

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// minBlock is the fewest rows that repay a call of the vector kernels.
const minBlock = 64

// BlockSize returns the number of rows in a block, such that the block and its scores take a few megabytes.
func BlockSize(width, reals int) int {
	return min(max((1<<20)/(width+reals), minBlock), 1<<15)
}

// RoundedSize returns the size of a block that holds so many rows, so that all numbers of rows share a few programs.
// It is a power of 2 up to 4,096, beyond which the rows that fill it up begin to cost more than a plan, and are at most a fifth.
func RoundedSize(rows int) int {
	step := 1 << bits.Len(uint(max(rows, minBlock)-1))
	if step > 4096 {
		step /= 8
	}
	return (rows + step - 1) / step * step
}

// Scores are the gradients of the rows' log-likelihoods at one point.
type Scores struct {
	Likelihood *Likelihood
	Blocks     Blocks
	X          []float64
	// Basis, if not nil, has the directions of the derivatives as its columns. Changing the
	// basis before products are formed keeps the condition number of a design from being squared.
	Basis *mat.Dense
}

// Each calls use with the scores of each block's rows, which it may change. They are unweighted, but 0 where the weight is.
func (s Scores) Each(ctx context.Context, use func(b *Block, scores *mat.Dense) error) error {
	var all mat.Dense
	for b, err := range s.Blocks {
		if err != nil {
			return err
		}
		p, err := s.Likelihood.bind(ctx, b, eachRow)
		if err != nil {
			return err
		}
		if err := p.Jacobian(&all, s.X); err != nil {
			return s.Likelihood.locate(ctx, err, b, s.X)
		}
		scores := all.Slice(0, len(b.Numbers), 0, len(s.X)).(*mat.Dense)
		if s.Basis != nil {
			if scores, err = dense.Product(ctx, scores, s.Basis); err != nil {
				return err
			}
		}
		if err := use(b, scores); err != nil {
			return err
		}
	}
	return nil
}

// Products returns the sum over all observations of s·sᵀ, where s is an observation's weighted score.
func (s Scores) Products(ctx context.Context) (*mat.SymDense, error) {
	sum := new(mat.SymDense)
	return sum, s.Each(ctx, func(b *Block, scores *mat.Dense) error {
		for i := 0; b.Weigher.Any() && i < len(b.Numbers); i++ {
			count, weight := b.Weigher.At(i)
			floats.Scale(math.Sqrt(count)*weight, scores.RawRowView(i))
		}
		return addProducts(ctx, sum, scores)
	})
}

// addProducts adds rowsᵀ·rows to sum, which may be empty.
func addProducts(ctx context.Context, sum *mat.SymDense, rows *mat.Dense) error {
	part, err := dense.Gram(ctx, rows.T())
	switch {
	case err != nil:
	case sum.IsEmpty():
		*sum = *part
	default:
		sum.AddSym(sum, part)
	}
	return err
}

// ClusterProducts is like Products for the total scores of clusters, which the named column labels. It also counts the clusters
// that have any weight. If the rows are grouped by cluster it holds the scores of one block's clusters, and otherwise of all.
func (s Scores) ClusterProducts(ctx context.Context, column string, grouped bool) (sum *mat.SymDense, clusters int, err error) {
	sum = new(mat.SymDense)
	open := make(map[float64][]float64)
	finish := func(labels []float64) error {
		for some := range slices.Chunk(labels, minBlock) {
			var totals []float64
			for _, label := range some {
				totals = append(totals, open[label]...)
				delete(open, label)
			}
			if err := addProducts(ctx, sum, mat.NewDense(len(some), len(totals)/len(some), totals)); err != nil {
				return err
			}
		}
		clusters += len(labels)
		return nil
	}
	err = s.Each(ctx, func(b *Block, scores *mat.Dense) error {
		labels, err := b.Data.Vector(column)
		if err != nil {
			return err
		}
		const perLabel = 8 // what the map takes for each, in float64s
		length := scores.RawMatrix().Cols
		if err := memory.CheckMatrix(ctx, len(open), length+perLabel); err != nil {
			return fmt.Errorf("column %q has over %d clusters, and a score for each %w", column, len(open), err)
		}
		for i, label := range labels[:len(b.Numbers)] {
			if b.weights[i] == 0 {
				continue
			}
			if open[label] == nil {
				open[label] = make([]float64, length)
			}
			floats.AddScaled(open[label], b.weights[i], scores.RawRowView(i))
		}
		if !grouped {
			return nil
		}
		mayGoOn := func(label float64) bool { return label == labels[len(b.Numbers)-1] }
		return finish(slices.DeleteFunc(slices.Sorted(maps.Keys(open)), mayGoOn))
	})
	if err == nil {
		err = finish(slices.Sorted(maps.Keys(open)))
	}
	return sum, clusters, err
}
