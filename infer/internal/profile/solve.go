package profile

import (
	"errors"
	"math"
	"slices"

	"github.com/paramcook/paramcook/optim"
)

// large is the size of a variable above which terms of the loss may have begun to cancel.
const large = 1e4

// mostLog is the logarithm of a size at which they have lost nearly all digits.
const mostLog = 30

// solve minimises a penalty. It tries a guess if that looks better than the safe
// point, then that point, and then the same drawn back from its flat tails.
func (s *side) solve(f penalty, guess, safe point) point {
	cost := func(p point) float64 { return p.rise + f.cost(s.sign*p.value) }
	best := point{x: safe.x, value: math.NaN(), rise: math.NaN()}
	try := func(start []float64) bool {
		if start == nil || !s.ok() {
			return false
		}
		x, settled, err := s.Minimize(f, start)
		if err != nil {
			if !errors.Is(err, optim.ErrStart) {
				s.err = err
			}
			return false
		}
		p := s.at(x)
		if p.rough = s.rough(x); !settled || p.rough {
			s.failures++
		}
		p.settled, p.slope = settled && !p.rough, -f.pull(s.sign*p.value)/math.Abs(f.unit)
		if p.finite() && (!best.finite() || best.rough || !p.rough && cost(p) < cost(best)+10*flat) {
			best = p
		}
		return best.settled
	}
	if guess.finite() && cost(guess) < cost(safe) && try(guess.x) || try(safe.x) {
		return best
	}
	for _, allowed := range []float64{1e-3, 0.03, 1} {
		if try(s.drawBack(safe, allowed)) {
			break
		}
	}
	return best
}

// drawBack moves each variable of p as near to 0 as a small rise of the loss
// allows. A search from deep in a flat tail sees no slope, or only rounding
// error. It returns nil if none can move.
func (s *side) drawBack(p point, allowed float64) []float64 {
	x := slices.Clone(p.x)
	for i, v := range p.x {
		for size := 2.0; size < math.Abs(v)/2; size *= max(2, size/large) {
			x[i] = math.Copysign(size, v)
			if q := s.at(x); q.finite() && q.rise < p.rise+allowed {
				break
			}
			x[i] = v
		}
	}
	if slices.Equal(x, p.x) {
		return nil
	}
	return x
}

// rough reports whether rounding error swamps the loss at x. Where all digits
// have cancelled the loss is smooth again, so it also looks short of that.
func (s *side) rough(x []float64) bool {
	grown := false
	for i, v := range x {
		size, was := math.Abs(v), math.Abs(s.Estimate[i])
		grown = grown || size > max(large, 1.5*was) || size > max(math.Log(large), was+0.5) && was < mostLog
	}
	if !grown {
		return false
	}
	if s.tolerable == 0 {
		s.tolerable = max(3*flat, 10*s.noise(s.Loss, s.Estimate))
	}
	var last []float64
	for _, most := range []float64{math.Inf(1), 1e13, mostLog, mostLog - 4} {
		short := slices.Clone(x)
		for i, v := range x {
			short[i] = math.Copysign(min(math.Abs(v), max(most, math.Abs(s.Estimate[i]))), v)
		}
		if !slices.Equal(short, last) && s.noise(s.Loss, short) > s.tolerable+1e6*eps*math.Abs(s.at(short).rise) {
			return true
		}
		last = short
	}
	return false
}
