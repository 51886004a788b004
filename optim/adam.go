package optim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Adam is the method of Kingma and Ba, on shuffled mini-batches if the
// objective is a [BatchObjective] and otherwise on the whole of it.
//
// An iteration is one pass over the rows, and at least 50 steps. It ends with
// the whole objective: if that fell, the rate grows a little, and if not, the
// iteration is undone and the rate is cut. Each batch's gradient is corrected by
// its error at the start of the iteration (as in SVRG), so the sampling noise
// dies away and Adam converges to the same point as the other methods.
type Adam struct {
	// Rate is the first learning rate, in the units of the variables; the default is 0.05.
	Rate float64
	// BatchSize is the number of rows in a batch; the default is 256.
	BatchSize int
	// Seed fixes the order of the rows: equal seeds give equal results.
	Seed uint64
}

func (a Adam) check(Objective) error {
	if a.Rate < 0 || !vector.Finite(a.Rate) {
		return fmt.Errorf("optim: Adam.Rate is %v, want a finite number that is not negative", a.Rate)
	}
	if a.BatchSize < 0 {
		return fmt.Errorf("optim: Adam.BatchSize is %d, want at least 0", a.BatchSize)
	}
	return nil
}

func (a Adam) minimize(s *search) Status {
	state := &adamState{rate: cmp.Or(a.Rate, 0.05), size: cmp.Or(a.BatchSize, 256)}
	if f, ok := s.f.(BatchObjective); ok && f.Rows() > state.size {
		state.batches, state.rng = f, rand.New(rand.NewPCG(a.Seed, 0))
		state.order = state.rng.Perm(f.Rows())
	}
	return descend(s, state, 3000)
}

type adamState struct {
	rate float64

	batches BatchObjective // nil if every step uses all rows
	size    int
	rng     *rand.Rand
	order   []int // a permutation of the rows
	used    int   // how many of them have been drawn
}

// restart has nothing to do: every iteration starts afresh, and Adam's own
// second moments scale the gradient.
func (a *adamState) restart([]float64) {}

func (a *adamState) step(s *search) bool {
	for range 20 {
		p := s.eval(a.pass(s))
		s.suspectNoise(p)
		if s.decrease(s.at, p) > 0 {
			s.move(p)
			a.rate *= 1.25
			return true
		}
		if !s.OK() || slices.Equal(p.x, s.at.x) {
			break
		}
		a.rate /= 4
	}
	return false
}

// pass returns the point that one iteration's steps reach.
func (a *adamState) pass(s *search) []float64 {
	const beta1, beta2 = 0.9, 0.999
	x := slices.Clone(s.at.x)
	mean, rms := make([]float64, len(x)), make([]float64, len(x))
	g := s.at.gradient
	for k, steps := 1, max(50, len(a.order)/a.size); ; k++ {
		rate := a.rate * math.Sqrt(1-math.Pow(beta2, float64(k))) / (1 - math.Pow(beta1, float64(k)))
		for i := range x {
			mean[i] = beta1*mean[i] + (1-beta1)*g[i]
			rms[i] = math.Hypot(math.Sqrt(beta2)*rms[i], math.Sqrt(1-beta2)*g[i])
			if rms[i] > 0 {
				x[i] -= rate * mean[i] / rms[i]
			}
		}
		if k == steps {
			return x
		}
		if g = a.gradient(s, x); !vector.Finite(g...) {
			return x
		}
	}
}

// gradient estimates the whole objective's gradient at x from the next batch.
func (a *adamState) gradient(s *search, x []float64) []float64 {
	if a.batches == nil {
		return s.eval(x).gradient
	}
	if a.used+a.size > len(a.order) {
		a.rng.Shuffle(len(a.order), func(i, j int) { a.order[i], a.order[j] = a.order[j], a.order[i] })
		a.used = 0
	}
	rows := a.order[a.used : a.used+a.size]
	a.used += a.size
	batch := func(x []float64) []float64 {
		g := make([]float64, len(x))
		s.call(new(int), g, x, func() error {
			_, err := a.batches.BatchGradient(g, x, rows)
			return err
		})
		return g
	}
	change := batch(x)
	floats.Sub(change, batch(s.at.x))
	return vector.Added(s.at.gradient, float64(len(a.order))/float64(a.size), change)
}
