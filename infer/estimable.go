package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// loss is why a quantity has no standard error.
type loss int

const (
	notLost      loss = iota
	undetermined      // it changes along a ridge
	dependent         // it depends on reals that are at a boundary
	atBoundary        // it moves as the boundary is approached
)

// markLost finds the quantities that a degenerate fit does not determine:
// those that differ between points at which the likelihood is as high.
func (f *Fit) markLost(q *quantities) error {
	q.lost, q.loss = make([]bool, len(q.values)), make([]loss, len(q.values))
	if f.observed == nil || f.verdict() == nil {
		return nil
	}
	stdErrs := f.observed.stdErrs(q.jacobian)
	mark := func(i int, why loss) { q.lost[i], q.loss[i] = true, max(q.loss[i], why) }
	q.before = slices.Clone(q.values)
	for why, witnesses := range map[loss][]witness{atBoundary: f.edges, undetermined: f.ties} {
		for _, w := range witnesses {
			values, err := q.program.Eval(f.free.point(w.x))
			if err != nil {
				return err
			}
			for i, v := range values {
				if math.Abs(v-q.values[i]) <= w.slack*stdErrs[i]+8*eps*math.Abs(v) {
					continue
				}
				if why == atBoundary && q.loss[i] != atBoundary {
					q.before[i] = v
				}
				mark(i, why)
			}
		}
	}
	for _, ridge := range f.ridges {
		// The test is finer where reals that each matter cancel exactly: a move
		// of one standard error, were the others known, must change nothing.
		var size float64
		var moved int
		for i, v := range ridge {
			if v != 0 {
				size, moved = max(size, math.Abs(v)*math.Sqrt(math.Abs(f.information.At(i, i)))), moved+1
			}
		}
		if moved < 2 || !(math.Abs(floats.Dot(ridge, mulVec(f.information, ridge))) < 1e-8*size*size) {
			continue
		}
		for i, stdErr := range stdErrs {
			if math.Abs(floats.Dot(q.jacobian.RawRowView(i), ridge)) > 1e-6*size*stdErr {
				mark(i, undetermined)
			}
		}
	}
	for k, held := range f.withheld {
		for i := range q.values {
			if held && q.jacobian.At(i, k) != 0 {
				mark(i, dependent)
			}
		}
	}
	if !slices.Contains(f.withheld, true) {
		return nil
	}
	// Deep in a tail a derivative rounds to 0, though the quantity is no constant.
	x := slices.Clone(f.end.X)
	for k, held := range f.withheld {
		if held {
			x[k] = 0.3 + 0.1*math.Sin(float64(k))
		}
	}
	values, err := q.program.Eval(f.free.point(x))
	for i, v := range values {
		if !(math.Abs(v-q.values[i]) <= 8*eps*math.Abs(v)) {
			mark(i, dependent)
		}
	}
	return err
}
