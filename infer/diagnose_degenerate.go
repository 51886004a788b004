package infer

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// examine judges a point that is not a regular maximum, by walking each loose
// real both ways. It returns a better point instead if it meets one.
//
// A real is at a boundary if the likelihood stays at its maximum on one side
// and falls away on the other. If the likelihood falls on neither side, the
// real is on a ridge. If it falls on both, the reals may yet run off together,
// as in complete separation; otherwise the maximum is one with no curvature.
func (w *walker) examine(information *mat.SymDense) (d diagnosis, better []float64) {
	n := len(w.origin.x)
	d = regularDiagnosis(information, w.firm)
	d.runaway, d.adrift = make([]float64, n), make([]bool, n)
	var enclosed []int // places in w.loose
	walks := make([][2]stroll, len(w.loose))
	for k, i := range w.loose {
		// In a large model, to settle the firm reals costs far more than a gradient.
		w.alone = n > searchLimit && w.uncoupled(i, information)
		up, down := w.bothWays(k, information.At(i, i))
		if better = w.best(up, down); better != nil {
			return d, w.alsoBetter(better, k+1, information)
		}
		walks[k] = [2]stroll{up, down}
		d.enclosed = d.enclosed || up.outcome != stayedFlat && down.outcome != stayedFlat
		switch {
		case up.outcome == brokeOff && !down.whole || down.outcome == brokeOff && !up.whole:
			d.unsettled = append(d.unsettled, i)
		case up.outcome == fellAway && down.outcome == fellAway:
			enclosed = append(enclosed, k)
		case up.outcome != stayedFlat:
			d.runaway[i] = -1
			d.edges = append(d.edges, w.witness(up.end), w.witness(down.flat))
		case down.outcome != stayedFlat:
			d.runaway[i] = 1
			d.edges = append(d.edges, w.witness(down.end), w.witness(up.flat))
		default:
			d.addRidge(w, k, w.witness(up.flat), w.witness(down.flat))
			if w.cancels(k, up.flat.x[i]-w.origin.x[i]) {
				d.collinear++
			}
		}
	}
	w.alone = false
	if len(w.loose) > 1 {
		if better = w.jointly(); better != nil {
			return d, better
		}
	}
	if len(enclosed) > 0 {
		moving := make([]bool, len(w.loose))
		for k, i := range w.loose {
			moving[k] = !d.adrift[i]
		}
		out, in := w.walk(w.scaling(moving, 1), 1), w.walk(w.scaling(moving, -1), 32)
		if better = w.best(out, in); better != nil {
			return d, better
		}
		together := out.outcome == stayedFlat && in.outcome == fellAway
		if together {
			d.edges = append(d.edges, w.witness(in.end), w.witness(out.flat))
		}
		for _, k := range enclosed {
			up, down := w.witness(walks[k][0].end), w.witness(walks[k][1].end)
			if i := w.loose[k]; together {
				d.runaway[i] = math.Copysign(1, w.origin.x[i])
				d.edges = append(d.edges, up, down)
			} else {
				d.addRidge(w, k, up, down)
			}
		}
	}
	// A firm real runs off too if it follows one that does.
	for _, edge := range d.edges {
		for i := range edge.x {
			if d.runaway[i] == 0 && w.carried(edge, i) {
				d.runaway[i] = math.Copysign(1, w.origin.x[i])
			}
		}
	}
	return d, nil
}

// uncoupled reports whether real i is all but uncorrelated with every firm real.
func (w *walker) uncoupled(i int, information *mat.SymDense) bool {
	for j, stdErr := range w.stdErrs {
		if v := information.At(i, j); stdErr > 0 && v*v > 1e-6*math.Abs(information.At(i, i)*information.At(j, j)) {
			return false
		}
	}
	return true
}

// alsoBetter goes on from the better point x with the uncoupled loose reals
// from place k on, so that many reals in flat tails leave them together.
func (w *walker) alsoBetter(x []float64, k int, information *mat.SymDense) []float64 {
	w.alone = true
	for ; k < len(w.loose) && len(x) > searchLimit; k++ {
		if i := w.loose[k]; w.uncoupled(i, information) {
			w.origin = w.at(x)
			if next := w.best(w.bothWays(k, information.At(i, i))); next != nil {
				x = next
			}
		}
	}
	return x
}

// addRidge records that the likelihood is flat along loose real k.
func (d *diagnosis) addRidge(w *walker, k int, ends ...witness) {
	d.adrift[w.loose[k]] = true
	d.ridges = append(d.ridges, w.follow[k])
	d.ties = append(d.ties, ends...)
}

// cancels reports whether a step of loose real k matters, but not if the firm reals follow in a straight line.
func (w *walker) cancels(k int, step float64) bool {
	alone := slices.Clone(w.origin.x)
	alone[w.loose[k]] += step
	return w.at(alone).value > w.origin.value+1 && w.at(added(w.origin.x, step, w.follow[k])).value < w.origin.value+w.level
}

// bothWays walks loose real k, which has the given curvature of its own, up and down.
func (w *walker) bothWays(k int, curvature float64) (up, down stroll) {
	x := w.origin.x[w.loose[k]]
	unit := 1.0
	if curvature > 1 && finite(curvature) {
		unit = max(1/math.Sqrt(curvature), min(math.Abs(x), 1))
	}
	// Steps are even in asinh(x/unit), and so cross any number of powers of ten.
	from := math.Asinh(x / unit)
	walk := func(sign, reach float64) stroll {
		return w.walk(func(distance float64) []float64 {
			loose := w.looseReals()
			loose[k] = unit * math.Sinh(from+sign*distance)
			return loose
		}, math.Asinh(reach/unit)-sign*from)
	}
	// Going much farther than the search did invites rounding error, so only
	// a real that has shown no effect at all is taken there.
	reach := max(4*math.Abs(x), 50*unit)
	up, down = walk(1, reach), walk(-1, reach)
	if up.outcome == stayedFlat && down.outcome == stayedFlat && !(math.Abs(curvature)*reach*reach > 100*w.level) {
		reach = max(reach, 1e30)
		if far := walk(1, reach); far.outcome != stayedFlat {
			up = far
		}
		if far := walk(-1, reach); far.outcome != stayedFlat {
			down = far
		}
	}
	return up, down
}

// jointly looks for a better point that no loose real can reach alone: towards
// the default start, where tails end, and in a few random directions, which
// leave saddles that have no curvature.
func (w *walker) jointly() []float64 {
	all := make([]bool, len(w.loose))
	for k := range all {
		all[k] = true
	}
	routes := []route{w.scaling(all, -1)}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2 {
		direction := make([]float64, len(w.loose))
		for k := range direction {
			direction[k] = rng.NormFloat64()
		}
		for _, sign := range []float64{1, -1} {
			routes = append(routes, func(distance float64) []float64 { return added(w.looseReals(), sign*distance/8, direction) })
		}
	}
	for _, r := range routes {
		if s, _ := w.walkBy(r, 32, w.correct, 20); s.outcome == improved {
			return s.end.x
		}
	}
	return nil
}

// scaling is the route that multiplies the marked loose reals by exp(rate·distance).
func (w *walker) scaling(marked []bool, rate float64) route {
	return func(distance float64) []float64 {
		loose := w.looseReals()
		for k := range loose {
			if marked[k] {
				loose[k] *= math.Exp(rate * distance)
			}
		}
		return loose
	}
}

func (w *walker) looseReals() []float64 {
	loose := make([]float64, len(w.loose))
	for k, i := range w.loose {
		loose[k] = w.origin.x[i]
	}
	return loose
}

// best returns the best point that the walks found, or nil if none improved on the origin.
func (w *walker) best(walks ...stroll) []float64 {
	best := sample{value: math.Inf(1)}
	for _, s := range walks {
		if s.outcome == improved && s.end.value < best.value {
			best = s.end
		}
	}
	return best.x
}

// witness is a point at which the likelihood is all but at its maximum. An
// estimable quantity differs there by less than slack standard errors.
type witness struct {
	x     []float64
	slack float64
}

func (w *walker) witness(p sample) witness {
	distance := math.Sqrt(2 * math.Abs(p.value-w.origin.value))
	if !w.alone {
		distance += w.firm.distance(p.gradient) + w.firm.distance(w.origin.gradient)
	}
	return witness{p.x, min(1e-4+10*distance, 0.5)}
}
