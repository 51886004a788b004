package expm

import "math"

// Each squaring doubles the error in an eigenvalue of 1. The transition matrix of a Markov chain
// has one, so at rates of 1e16 its probabilities would lose every digit, and then overflow.
// But that eigenvalue is known: it is exact as long as the rows add up to 1.

// harmlessSquarings is the most that are left alone. They magnify an error at most 32 times.
const harmlessSquarings = 5

// isGenerator reports whether a holds the rates of a Markov chain: none is negative
// off the diagonal, and each row adds up to 0 but for the rounding of that sum.
func isGenerator(a []float64, n int) bool {
	for i := range n {
		sum := 0.0
		for j, v := range a[i*n:][:n] {
			if sum += v; v < 0 && j != i {
				return false
			}
		}
		if math.Abs(sum) > float64(n)*0x1p-52*math.Abs(a[i*n+i]) {
			return false
		}
	}
	return true
}

// normalize makes the rows of the exponential in one lane add up to 1.
func (s *Stack) normalize(lane int) {
	lanes := len(s.members)
	for i := 0; i < s.n && !s.pace.Stopped(s.n); i++ {
		row, leaving := s.sum[i*s.n*lanes+lane:], 0.0
		for j := range s.n {
			if j != i {
				leaving += row[j*lanes]
			}
		}
		total := leaving + row[i*lanes]
		for j := range s.n {
			row[j*lanes] /= total
		}
		s.excess[i*lanes+lane] = -leaving / total
	}
}
