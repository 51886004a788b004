package rowwise

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// minBlock is the fewest rows that repay a call of the vector kernels.
const minBlock = 64

// BlockSize returns the number of rows in a block, such that the block and its scores take a few megabytes.
func BlockSize(width, reals int) int {
	return min(max((1<<20)/(width+reals), minBlock), 1<<15)
}

// eachScore calls use with the scores at x of each block's rows, which it may change. They
// are derivatives along the columns of basis, or along the reals if that is nil. Changing the
// basis before products are formed keeps the condition number of a design from being squared.
func (l *Likelihood) eachScore(blocks Blocks, x []float64, basis *mat.Dense, use func(b *Block, scores *mat.Dense) error) error {
	var scores, along mat.Dense
	for b, err := range blocks {
		if err != nil {
			return err
		}
		e := l.Evaluator(b.Data.Rows)
		if err := e.Scores(&scores, b, x); err != nil {
			return e.Locate(err, b, x)
		}
		used := scores.Slice(0, len(b.Numbers), 0, len(x)).(*mat.Dense)
		if basis != nil {
			along.Reset()
			along.Mul(used, basis)
			used = &along
		}
		if err := use(b, used); err != nil {
			return err
		}
	}
	return nil
}

// scoreLength returns the length of a score in a basis.
func scoreLength(x []float64, basis *mat.Dense) int {
	if basis == nil {
		return len(x)
	}
	return basis.RawMatrix().Cols
}

// ScoreProducts returns the sum over all observations of s·sᵀ, where s is an
// observation's weighted score at x, along the columns of basis if that is not nil.
func (l *Likelihood) ScoreProducts(blocks Blocks, x []float64, basis *mat.Dense) (*mat.SymDense, error) {
	n := scoreLength(x, basis)
	sum, part := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	return sum, l.eachScore(blocks, x, basis, func(b *Block, scores *mat.Dense) error {
		for i := 0; b.Weigher.Any() && i < len(b.Numbers); i++ {
			count, weight := b.Weigher.At(i)
			floats.Scale(math.Sqrt(count)*weight, scores.RawRowView(i))
		}
		addProducts(sum, part, scores)
		return nil
	})
}

// addProducts adds rowsᵀ·rows to sum, by way of scratch so that rounding errors do not pile up.
func addProducts(sum, scratch *mat.SymDense, rows *mat.Dense) {
	scratch.SymOuterK(1, rows.T())
	sum.AddSym(sum, scratch)
}

// maxOpen is the most numbers (1 GiB) that the scores of unfinished clusters may take.
const maxOpen = 1 << 27

// ClusterProducts is like ScoreProducts for the total scores of clusters, which
// the named column labels. It also counts the clusters that have any weight. If
// the rows are grouped by cluster it holds one score at a time, and otherwise one for each cluster.
func (l *Likelihood) ClusterProducts(blocks Blocks, x []float64, basis *mat.Dense, column string, grouped bool) (sum *mat.SymDense, clusters int, err error) {
	n := scoreLength(x, basis)
	sum = mat.NewSymDense(n, nil)
	open := make(map[float64][]float64)
	finish := func(label float64) {
		sum.SymRankOne(sum, 1, mat.NewVecDense(n, open[label]))
		delete(open, label)
		clusters++
	}
	var last float64
	err = l.eachScore(blocks, x, basis, func(b *Block, scores *mat.Dense) error {
		labels, err := b.Data.Vector(column)
		if err != nil {
			return err
		}
		for i, label := range labels[:len(b.Numbers)] {
			if b.weights[i] == 0 {
				continue
			}
			if open[label] == nil {
				if grouped && len(open) > 0 {
					finish(last)
				}
				if len(open)*(n+8) > maxOpen {
					return fmt.Errorf("column %q has over %d clusters, whose scores pass the limit of 1 GiB", column, len(open))
				}
				open[label], last = make([]float64, n), label
			}
			floats.AddScaled(open[label], b.weights[i], scores.RawRowView(i))
		}
		return nil
	})
	for _, label := range slices.Sorted(maps.Keys(open)) {
		finish(label)
	}
	return sum, clusters, err
}
