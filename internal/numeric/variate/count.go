package variate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Below these sizes gonum counts single events, which is exact. Its methods for greater ones are not: that for
// the Poisson distribution never gives 0, and both compare logarithms of factorials that rounding can swamp.
// So a great count is split, at the time of one of its events, until what is left is small.
const (
	smallMean   = 10
	smallTrials = 25
)

// Bernoulli draws 1 with probability p, and otherwise 0.
func Bernoulli(r *rand.Rand, p float64) float64 { return distuv.Bernoulli{P: p, Src: r}.Rand() }

// Binomial draws the number of successes in n trials: of n uniform numbers, those below p.
func Binomial(r *rand.Rand, n, p float64) float64 {
	successes := 0.0
	for n >= smallTrials && 0 < p && p < 1 {
		rank := math.Ceil(n / 2)
		middle := Beta(r, rank, n+1-rank) // the uniform number of that rank
		if middle < p {
			successes += rank
			n, p = n-rank, (p-middle)/(1-middle)
		} else {
			n, p = rank-1, p/middle
		}
	}
	if p == 0 || p == 1 {
		return successes + n*p
	}
	if math.IsNaN(p) {
		return p
	}
	return successes + distuv.Binomial{N: n, P: p, Src: r}.Rand()
}

// Poisson draws the number of events, at a rate of 1, up to the time mean.
func Poisson(r *rand.Rand, mean float64) float64 {
	const share = 7. / 8 // of the expected events, so that the last of them is seldom late
	if math.IsInf(mean, 1) || math.IsNaN(mean) {
		return mean
	}
	events := 0.0
	for mean >= smallMean {
		rank := math.Floor(share * mean)
		time := Gamma(r, rank) // of the event of that rank
		if time >= mean {
			return events + Binomial(r, rank-1, mean/time)
		}
		events, mean = events+rank, mean-time
	}
	return events + distuv.Poisson{Lambda: mean, Src: r}.Rand()
}

// Category draws an index with a probability in proportion to its weight.
func Category(r *rand.Rand, weights []float64) int {
	left, last := r.Float64()*floats.Sum(weights), 0
	for i, w := range weights {
		if left < w {
			return i
		}
		if w > 0 {
			left, last = left-w, i
		}
	}
	return last // reached only by rounding
}

// Multinomial fills x with the counts of n trials. Each is binomial, given those after it.
func Multinomial(r *rand.Rand, x, p []float64, n float64) {
	for i, upTo := range slices.Backward(floats.CumSum(x, p)) {
		x[i] = 0
		if p[i] > 0 {
			x[i] = Binomial(r, n, p[i]/upTo)
		}
		n -= x[i]
	}
}
