// Package expm computes the exponentials of a stack of matrices, and their
// directional derivatives of any order.
//
// The method is scaling and squaring, eᴬ = (e^(A/2ˢ))^(2ˢ), with a Taylor polynomial
// evaluated as Paterson and Stockmeyer (1973) do. It has no solve, so the small entries
// of a Markov chain's transition matrix keep their relative accuracy. Derivatives come
// from the same arithmetic on A + ε₁E₁ + … + εₖEₖ, where each εᵢ² is 0.
package expm

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

const (
	// degree leaves a remainder of 1/21! ≈ 2e-20 at norm 1. The spare terms serve the
	// derivatives, and the entries that are 0 in the first powers of the matrix.
	degree = 20
	// statesPerFactor is the most rows of a matrix for each of the 2ˢ factors. An entry that
	// first appears in power n − 1 then takes few powers from each, however small the norm.
	statesPerFactor = 4
)

// Limits for matrices that run side by side in vector kernels. They affect speed only.
const (
	minLanes = 8
	maxLanes = 128
	maxOrder = 12
	maxArea  = 2048 // entries of one coefficient in all lanes: three of them fill the first-level cache
)

// Stack holds the memory for the exponentials of one shape of stack. It is not safe for concurrent use.
//
// Its arrays hold a coefficient for each subset of the εᵢ, by bit mask. A coefficient is a
// row-major matrix, each entry of which is a run of lanes, one for each matrix in hand.
type Stack struct {
	n, subsets int
	sideBySide bool
	squarings  []int // by matrix; −1 if it is not finite
	members    []int // the matrices in hand
	chains     []int // the lanes whose rows are kept adding up to 1

	powers    [4][]float64 // of the scaled matrix, from the first
	sum, next []float64
	excess    []float64 // the diagonal of sum's first coefficient, minus 1

	ctx  context.Context // of the call in progress
	pace guard.Pace
}

// Scratch returns about the number of float64s that [New] allocates. For small matrices side by side it is a bound.
func Scratch(count, n, directions int) int {
	const arrays = len(Stack{}.powers) + 2
	return count + arrays*max(n*n, min(count*n*n, maxArea))<<directions
}

// New returns the Stack of count n×n matrices, to be differentiated along so many directions.
func New(count, n, directions int) *Stack {
	s := &Stack{n: n, subsets: 1 << directions, sideBySide: count >= minLanes && n <= maxOrder, squarings: make([]int, count)}
	lanes := 1
	if s.sideBySide {
		lanes = min(count, maxLanes, maxArea/(n*n)/minLanes*minLanes)
	}
	size := s.subsets * n * n * lanes
	for i := range s.powers {
		s.powers[i] = memory.Uncleared(size)
	}
	s.sum, s.next, s.excess = memory.Uncleared(size), memory.Uncleared(size), make([]float64, n*lanes)
	s.members, s.chains = make([]int, 0, lanes), make([]int, 0, lanes)
	return s
}

// Derivative sets each matrix of dst to ∂ᵏ/∂t₁…∂tₖ exp(A + Σ tᵢEᵢ) at t = 0, where A is the matching
// matrix of a and Eᵢ that of directions[i]. An A that is not finite gives NaN.
// Once ctx is done, it soon returns and leaves any values in dst.
func (s *Stack) Derivative(ctx context.Context, dst, a []float64, directions [][]float64) {
	s.ctx, s.pace, s.members = ctx, guard.NewPace(ctx), s.members[:0]
	defer func() { s.ctx, s.pace = nil, guard.Pace{} }()
	area := s.n * s.n
	for m := 0; m < len(s.squarings) && !s.pace.Stopped(area); m++ {
		if s.squarings[m] = squaringsOf(a[m*area:][:area], s.n); s.squarings[m] < 0 {
			kernel.Fill(dst[m*area:][:area], math.NaN())
		}
	}
	// Matrices run together only if they are scaled alike, so none affects another's bits.
	for squarings := range slices.Max(s.squarings) + 1 {
		for m, wanted := range s.squarings {
			if s.pace.Stopped(1) {
				return
			}
			if wanted == squarings {
				s.members = append(s.members, m)
			}
			if len(s.members) == cap(s.members) || m == len(s.squarings)-1 && len(s.members) > 0 {
				s.run(dst, a, directions, squarings)
				s.members = s.members[:0]
			}
		}
	}
}

// squaringsOf returns the s for which a/2ˢ has a norm of at most 1, or −1 if there is none.
func squaringsOf(a []float64, n int) int {
	norm := float64(n) / statesPerFactor
	for i := range n {
		sum := 0.0
		for _, v := range a[i*n:][:n] {
			sum += math.Abs(v)
		}
		norm = max(norm, sum)
	}
	if !(norm <= math.MaxFloat64) {
		return -1
	}
	_, exponent := math.Frexp(math.Nextafter(norm, 0))
	return max(exponent, 0)
}

// run computes the matrices in hand.
func (s *Stack) run(dst, a []float64, directions [][]float64, squarings int) {
	area, lanes := s.n*s.n, len(s.members)
	load := func(subset int, from []float64, factor float64) {
		to := s.coefficient(s.powers[0], subset)
		for lane, m := range s.members {
			for start, end := range s.pace.Pieces(area) {
				for e := start; e < end; e++ {
					to[e*lanes+lane] = factor * from[m*area+e]
				}
			}
		}
	}
	guard.Clear(&s.pace, s.used(s.powers[0]))
	load(0, a, math.Ldexp(1, -squarings))
	for i, e := range directions {
		load(1<<i, e, 1)
	}
	s.taylor()
	s.chains = s.chains[:0]
	for lane, m := range s.members {
		if squarings > harmlessSquarings && isGenerator(a[m*area:], s.n) {
			s.chains = append(s.chains, lane)
		}
	}
	for range squarings {
		if s.pace.Stopped(len(s.sum)) {
			return
		}
		s.square()
		for _, lane := range s.chains {
			s.normalize(lane)
		}
	}
	result := s.coefficient(s.sum, s.subsets-1)
	for lane, m := range s.members {
		for start, end := range s.pace.Pieces(area) {
			for e := start; e < end; e++ {
				dst[m*area+e] = result[e*lanes+lane]
			}
		}
	}
}

// terms holds 1/1!, 1/2!, … in fours.
var terms = func() (terms [degree / 4][4]float64) {
	factorial := 1.0
	for j := range degree {
		factorial *= float64(j + 1)
		terms[j/4][j%4] = 1 / factorial
	}
	return terms
}()

// taylor sets sum and excess to the exponential of the first power, by Horner's rule in the fourth.
func (s *Stack) taylor() {
	for j := 1; j < len(s.powers); j++ {
		guard.Clear(&s.pace, s.used(s.powers[j]))
		s.addProduct(s.powers[j], s.powers[j-1], s.powers[0])
	}
	for i := len(terms) - 1; i >= 0; i-- {
		guard.Clear(&s.pace, s.used(s.next))
		if i < len(terms)-1 {
			s.addProduct(s.next, s.sum, s.powers[3])
		}
		for from, to := range s.pace.Pieces(len(s.used(s.sum))) {
			powers := [4][]float64{s.powers[0][from:], s.powers[1][from:], s.powers[2][from:], s.powers[3][from:]}
			kernel.Axpy4(s.sum[from:to], &terms[i], &powers, s.next[from:])
		}
	}
	for i := range s.n {
		copy(s.entry(s.excess, 0, i), s.entry(s.sum, i, i))
		kernel.AddScalar(s.entry(s.sum, i, i), s.entry(s.sum, i, i), 1)
	}
}

// square doubles the matrix that sum is the exponential of, but not its directions.
//
// A diagonal entry near 1 is carried as its excess over 1. Otherwise a large entry
// elsewhere, which makes the scaled matrix tiny, would cost it a bit for every squaring.
func (s *Stack) square() {
	guard.Clear(&s.pace, s.used(s.next))
	s.addProduct(s.next, s.sum, s.sum)
	const callTime = 32 // of a kernel on a few lanes, in cheap operations
	for i := 0; i < s.n && !s.pace.Stopped(callTime*s.n); i++ {
		excess, diagonal := s.entry(s.excess, 0, i), s.entry(s.next, i, i)
		kernel.MulAdd(excess, excess, s.entry(s.sum, i, i), excess) // d² − 1 = (d − 1)·d + (d − 1)
		for k := range s.n {
			if k != i {
				kernel.MulAdd(excess, s.entry(s.sum, i, k), s.entry(s.sum, k, i), excess)
			}
		}
		for lane, v := range excess {
			if math.Abs(v) < 0.5 {
				diagonal[lane] = 1 + v
			} else {
				excess[lane] = diagonal[lane] - 1
			}
		}
	}
	s.sum, s.next = s.next, s.sum
	for subset := 1; subset < s.subsets && !s.pace.Stopped(s.n*s.n); subset++ {
		c := s.coefficient(s.sum, subset)
		kernel.MulScalar(c, c, math.Ldexp(1, -bits.OnesCount(uint(subset))))
	}
}

// addProduct adds a·b to dst.
func (s *Stack) addProduct(dst, a, b []float64) {
	for subset := range s.subsets {
		for left := range subset + 1 {
			if left&^subset == 0 {
				s.addMatMul(s.coefficient(dst, subset), s.coefficient(a, left), s.coefficient(b, subset^left))
			}
		}
	}
}

// addMatMul is addProduct for single coefficients.
func (s *Stack) addMatMul(dst, a, b []float64) {
	n := s.n
	if s.pace.Stopped(n * len(dst)) {
		return
	}
	if !s.sideBySide {
		dense.AddMul(dense.New(dst, n, n).Until(s.ctx), dense.New(a, n, n), dense.New(b, n, n))
		return
	}
	for i := range n {
		for k := range n {
			left := s.entry(a, i, k)
			for j := range n {
				sum := s.entry(dst, i, j)
				kernel.MulAdd(sum, left, s.entry(b, k, j), sum)
			}
		}
	}
}

// used returns the part of an array that the matrices in hand fill.
func (s *Stack) used(x []float64) []float64 { return x[:s.subsets*s.n*s.n*len(s.members)] }

func (s *Stack) coefficient(x []float64, subset int) []float64 {
	size := s.n * s.n * len(s.members)
	return x[subset*size:][:size]
}

// entry returns the lanes of entry (i, j) of the first coefficient of x.
func (s *Stack) entry(x []float64, i, j int) []float64 {
	return x[(i*s.n+j)*len(s.members):][:len(s.members)]
}
