package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/optim"
)

// searchLimit is the most reals for which a walk may run searches of its own.
const searchLimit = 60

// mostNoise is the largest rounding error in the objective through which a walk can see.
const mostNoise = 0.2

// leastRise is the smallest rise of the objective that a walk can see.
const leastRise = 1e-6

// walker explores the profile of the objective over the loose reals: it moves
// them, and lets the firm ones follow to their maximum.
type walker struct {
	*evaluator
	partition
	origin  sample
	level   float64   // a smaller rise of the objective is none
	gain    float64   // a smaller fall is none
	stdErrs []float64 // of the firm reals, and 0 for the loose ones
	alone   bool      // the firm reals need not follow, because the moving one hardly affects them
}

func newWalker(e *evaluator, p partition, s sample, noise float64) *walker {
	noise = min(noise, mostNoise)
	w := &walker{evaluator: e, partition: p, origin: s, level: max(leastRise, 30*noise), gain: max(1e-8, 10*noise)}
	for i := range s.x {
		w.stdErrs = append(w.stdErrs, p.firm.stdErrOfReal(i))
	}
	if settled, ok := w.correct(s); ok {
		w.origin = settled
	}
	return w
}

// steep returns the rise beyond which a walk has gone too far to see how the rise began.
func (w *walker) steep() float64 { return max(3*w.level, min(100*w.level, 1e-2)) }

// outcome is how a walk ended.
type outcome int

const (
	stayedFlat outcome = iota // the likelihood stayed at its maximum, as far as it could be followed
	fellAway                  // it fell away smoothly
	brokeOff                  // it fell at once and linearly, as from a kink or a slope
	improved                  // it rose
)

// stroll is the result of a walk.
type stroll struct {
	outcome
	whole bool   // it stayed flat for the whole length
	flat  sample // the farthest point known to be as good as the origin
	end   sample // where the likelihood had just fallen, or the better point
}

// route gives the values of the loose reals at each distance from the origin.
type route func(distance float64) []float64

// walk follows a route, in doubling steps, for the given length.
func (w *walker) walk(r route, length float64) stroll {
	s, blocked := w.walkBy(r, length, w.correct, 60)
	if (blocked || s.outcome == improved && s.end.value > w.origin.value-1e-3) && len(w.origin.x) <= searchLimit && len(w.loose) < len(w.origin.x) {
		if again, _ := w.walkBy(r, length, w.resettle, 24); blocked && again.outcome != stayedFlat || again.outcome == improved && again.end.value < s.end.value {
			return again
		}
	}
	return s
}

// walkBy is walk with one way to settle the firm reals. After a step too far it
// bisects, and so finds any better stretch that lies between flat and fallen.
// It reports whether the way was blocked.
func (w *walker) walkBy(r route, length float64, settle func(sample) (sample, bool), budget int) (s stroll, blocked bool) {
	s.flat = w.origin
	near, far := 0.0, math.Inf(1)
	var fallen sample // at far, if it could be settled
	for ; budget > 0 && (near < length || s.outcome == improved) && far > near*(1+1e-12) && w.ok(); budget-- {
		distance := min(max(2*near, 0.25), length, (near+far)/2)
		if s.outcome == improved { // go on while that pays
			distance = near + min(near, 1, (far-near)/2)
		}
		p, settled := settle(w.guess(s.flat.x, r(distance)))
		rise := p.value - w.origin.value
		switch {
		case s.outcome == improved && !(p.finite() && p.value < s.end.value-w.gain):
			return s, false
		case p.finite() && rise < -w.gain && -rise > 5*w.noise(p) && !w.pastPrecision(s.flat, p):
			s.outcome, s.end, s.flat, near = improved, p, p, distance
		case settled && math.Abs(rise) < w.level:
			s.flat, near = p, distance
		case settled && rise > 0 && rise < w.steep() && rise > 5*w.noise(p):
			s.outcome, s.end = w.onset(p, settle), p
			return s, false
		default:
			if far, fallen = distance, (sample{}); settled && rise > 0 {
				fallen = p
			}
		}
	}
	if s.outcome == stayedFlat && fallen.x != nil && near == 0 {
		s.outcome, s.end = brokeOff, fallen
	}
	s.whole = s.outcome == stayedFlat && near >= length
	return s, s.outcome == stayedFlat && !s.whole
}

// onset tells how the objective has come to rise at p.
func (w *walker) onset(p sample, settle func(sample) (sample, bool)) outcome {
	rise := p.value - w.origin.value
	var slope float64 // of the profile, over the whole way from the origin
	for k, i := range w.loose {
		if step := p.x[i] - w.origin.x[i]; step != 0 {
			slope += floats.Dot(p.gradient, w.follow[k]) * step
		}
	}
	if !w.carries(w.witness(p)) {
		if slope < 1.3*rise {
			return brokeOff
		}
		return fellAway
	}
	// The firm reals have made up for the move so far. A tail dies away
	// gradually behind p, but at the end of a ridge the rise is sudden.
	back := w.looseReals()
	for k, i := range w.loose {
		back[k] = p.x[i] - min(1, 2.2*rise/slope)*(p.x[i]-back[k])
	}
	if q, ok := settle(w.guess(p.x, back)); slope > 10*rise && ok && q.value-w.origin.value < 0.02*rise {
		return stayedFlat
	}
	return fellAway
}

// carries reports whether some firm real has been carried away from its estimate at p.
func (w *walker) carries(p witness) bool {
	for i := range p.x {
		if w.carried(p, i) {
			return true
		}
	}
	return false
}

func (w *walker) carried(p witness, i int) bool {
	return w.stdErrs[i] > 0 && math.Abs(p.x[i]-w.origin.x[i]) > p.slack*w.stdErrs[i]+8*eps*math.Abs(p.x[i])
}

// guess evaluates the better of two predictions of the point that has the given loose reals.
func (w *walker) guess(from, loose []float64) sample {
	p := w.at(w.predict(from, loose))
	if len(w.loose) < len(from) && !w.alone && !(p.value < w.origin.value+w.level) {
		if q := w.at(w.predictByRatios(loose)); q.finite() && !(p.value <= q.value) {
			return q
		}
	}
	return p
}

// predictByRatios is predict from the origin, in the logarithms of the reals
// that are large. The ridges of products and quotients are then straight.
func (w *walker) predictByRatios(loose []float64) []float64 {
	const large = 40 // beyond it, a real is in no exponential tail that float64 resolves
	x := slices.Clone(w.origin.x)
	move := make([]float64, len(x))
	for k, i := range w.loose {
		step := loose[k] - x[i]
		if math.Abs(x[i]) > large && loose[k]/x[i] > 0 {
			step = x[i] * math.Log(loose[k]/x[i])
		}
		floats.AddScaled(move, step, w.follow[k])
	}
	for i, v := range x {
		if x[i] += move[i]; math.Abs(v) > large {
			x[i] = v * math.Exp(move[i]/v)
		}
	}
	for k, i := range w.loose {
		x[i] = loose[k]
	}
	return x
}

// predict returns the point with the given loose reals, and the firm ones following from x.
func (w *walker) predict(x, loose []float64) []float64 {
	next := slices.Clone(x)
	for k, i := range w.loose {
		if loose[k] != x[i] {
			floats.AddScaled(next, loose[k]-x[i], w.follow[k])
			next[i] = loose[k]
		}
	}
	return next
}

// correct settles the firm reals by Newton's steps with the origin's
// information. It reports whether they converged.
func (w *walker) correct(p sample) (sample, bool) {
	if w.alone {
		return p, p.finite()
	}
	for range 30 {
		left := w.firm.distance(p.gradient)
		if !p.finite() || left < 1e-8 {
			break
		}
		q := w.at(added(p.x, -1, w.firm.times(p.gradient)))
		if !q.finite() || !(w.firm.distance(q.gradient) < 0.7*left) {
			break
		}
		p = q
	}
	if !p.finite() || w.firm.distance(p.gradient) > math.Sqrt(w.gain)/4 {
		return p, false
	}
	// A rise may be the firm reals' own, if they have lost their curvature on the way.
	rise := p.value - w.origin.value
	return p, rise < w.level || rise > w.steep() || len(w.loose) == len(p.x) || w.holds(p, w.firm, 0.5, testSteps(fineStep, w.firm.distance(p.gradient)))
}

// resettle is correct, helped by a search. It reports whether the firm reals
// reached a regular maximum.
func (w *walker) resettle(p sample) (sample, bool) {
	x := p.x
	p, ok := w.correct(p)
	if ok || !p.finite() {
		return p, ok
	}
	held := make([]bool, len(x))
	for _, i := range w.loose {
		held[i] = true
	}
	firm := freeExcept(x, held)
	inner := &evaluator{ctx: w.ctx, f: firm.restrict(w.f)}
	end, err := search(w.ctx, inner.f, firm.pick(x), &Options{MaxIterations: 30})
	if err != nil {
		return p, false
	}
	ok = end.Status == optim.Converged && end.Hessian != nil && inner.regular(end.sample(), end.Hessian) != nil
	if w.err == nil {
		if w.err = end.interruption; w.err == nil {
			w.err = inner.err
		}
	}
	return w.at(firm.point(end.X)), ok
}
