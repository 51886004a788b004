package paramtest

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func (s *subject) checkLogDet(at *point, direction []float64) error {
	if s.logDet == nil {
		return nil
	}
	gradient := make([]float64, len(at.x))
	got, err := s.logDet.Gradient(gradient, at.x)
	if err != nil {
		return err
	}
	want := s.logDets(&at.forward)
	if !slices.ContainsFunc(want, func(w float64) bool { return math.Abs(got-w) <= 1e-8*max(1, math.Abs(w)) }) {
		return fmt.Errorf("it is %v, where the Jacobian gives %v", got, want[0])
	}
	return checkSlope(s.logDet.Eval, mat.NewDense(1, len(gradient), gradient), at.x, direction)
}

// logDets returns the log-Jacobians that the Jacobian allows. There can be
// several, because a custom Param is free to use the surface measure or not.
func (s *subject) logDets(jacobian *mat.Dense) []float64 {
	totals := []float64{0}
	row := 0
	for leaves := s.leaves; len(leaves) > 0; {
		leaf, rows := leaves[0], 0
		for ; len(leaves) > 0 && leaves[0].Offset == leaf.Offset; leaves = leaves[1:] {
			rows += leaves[0].Len()
		}
		block := jacobian.Slice(row, row+rows, leaf.Offset, leaf.Offset+leaf.Size)
		row += rows
		free, surface := logVolume(block), logVolume(block.T())
		if leaf.Surface {
			free = surface
		}
		others := slices.Clone(totals)
		floats.AddConst(free, totals)
		if leaf.Custom && math.Abs(free-surface) > 1e-9 {
			floats.AddConst(surface, others)
			totals = append(totals, others...)
		}
	}
	return totals
}

// logVolume returns the log of the volume spanned by those rows of m that are
// independent of the rows before them, or −Inf if m does not have full rank.
func logVolume(m mat.Matrix) float64 {
	rows, cols := m.Dims()
	var basis [][]float64
	sum := 0.0
	for i := 0; i < rows && len(basis) < cols; i++ {
		v := mat.Row(nil, i, m)
		before := floats.Norm(v, 2)
		for range 2 { // Gram–Schmidt, twice for accuracy
			for _, b := range basis {
				floats.AddScaled(v, -floats.Dot(v, b), b)
			}
		}
		needed := rows-i <= cols-len(basis)
		if after := floats.Norm(v, 2); after > 1e-10*before || needed && after > 0 {
			floats.Scale(1/after, v)
			basis = append(basis, v)
			sum += math.Log(after)
		}
	}
	if len(basis) < min(rows, cols) {
		return math.Inf(-1)
	}
	return sum
}
