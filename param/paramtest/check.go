package paramtest

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/param"
)

const (
	points = 4 // random ones, besides the default start
	reach  = 2 // of their reals
)

// Check tests p at its default start and at a few seeded points with reals
// within ±2. It returns an error for the first law that fails:
//
//   - size: p takes Size() reals, and its inverse returns as many;
//   - membership: the value is finite, is one that param.Unconstrain accepts, and
//     meets each of the conditions, in which you can spell out a custom set;
//   - round trip: the reals come back to 1e-9, plus what rounding the value costs;
//   - derivatives: the first and second agree with finite differences, and the
//     Jacobian of the inverse undoes that of the map;
//   - log-Jacobian: param.LogDetJacobian is that of the Jacobian, in value and
//     slope. This is left out if a custom part does not offer one.
//
// It forms whole Jacobians, so its time is cubic in Size(): test small instances.
func Check(p param.Param, conditions ...func(param.Values) error) error {
	leaves, err := layout.Of(p)
	if err != nil {
		return fmt.Errorf("paramtest: size: %w", err)
	}
	s, err := compile(p, leaves)
	if err != nil {
		return fmt.Errorf("paramtest: size: %w", err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	x := leaves.Start()
	for range 1 + points {
		if err := s.checkAt(x, uniform(random, len(x), 1), conditions); err != nil {
			return fmt.Errorf("paramtest: %w (at the reals %v)", err, x)
		}
		x = uniform(random, len(x), reach)
	}
	return nil
}

func uniform(random *rand.Rand, n int, limit float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = limit * (2*random.Float64() - 1)
	}
	return x
}

// point is the value of a Param at the reals x, and the Jacobians there.
type point struct {
	x, y             []float64
	forward, inverse mat.Dense
}

func (s *subject) checkAt(x, direction []float64, conditions []func(param.Values) error) error {
	values, err := param.Constrain(s.param, x)
	if err != nil {
		return fmt.Errorf("size: %w", err)
	}
	back, err := s.checkMember(values, conditions)
	if err != nil {
		return fmt.Errorf("membership: %w", err)
	}
	at := &point{x: x, y: values.Floats()}
	if err := errors.Join(s.forward.Jacobian(&at.forward, x), s.inverse.Jacobian(&at.inverse, at.y)); err != nil {
		return fmt.Errorf("derivatives: %w", err)
	}
	if err := at.checkRoundTrip(back); err != nil {
		return fmt.Errorf("round trip: %w", err)
	}
	if err := s.checkDerivatives(at, direction); err != nil {
		return fmt.Errorf("derivatives: %w", err)
	}
	if err := s.checkLogDet(at, direction); err != nil {
		return fmt.Errorf("log-Jacobian: %w", err)
	}
	return nil
}

// checkMember returns the reals of values.
func (s *subject) checkMember(values param.Values, conditions []func(param.Values) error) ([]float64, error) {
	arrays, _ := layout.Flatten(values)
	for k, leaf := range s.leaves {
		for i, v := range arrays[k].Floats() {
			if lower, upper := leaf.Range(i); !(lower <= v && v <= upper) || math.IsInf(v, 0) {
				return nil, fmt.Errorf("%s is %v, and must be finite and from %v to %v", numbers.Printable(leaf.Name(i)), v, lower, upper)
			}
		}
	}
	for _, condition := range conditions {
		if err := condition(values); err != nil {
			return nil, err
		}
	}
	back, err := param.Unconstrain(s.param, values)
	if err != nil {
		return nil, fmt.Errorf("the round trip is refused: %w", err)
	}
	return back, nil
}

// rounding is a generous bound on the relative error of a computed entry.
const rounding = 0x1p-46

// blur returns by how much the rounding of the entries y can move the real i.
func (at *point) blur(i int, y func(entry int) float64) float64 {
	sum := 0.0
	for j, slope := range at.inverse.RawRowView(i) {
		sum += math.Abs(slope * y(j))
	}
	if math.IsInf(sum, 0) || math.IsNaN(sum) {
		return 0
	}
	return rounding * sum
}

func (at *point) checkRoundTrip(back []float64) error {
	for i, want := range at.x {
		if !(math.Abs(back[i]-want) <= 1e-9+at.blur(i, func(j int) float64 { return at.y[j] })) {
			return fmt.Errorf("real %d is %v, and comes back as %v", i, want, back[i])
		}
	}
	return nil
}

// largest returns the greatest magnitude in v.
func largest(v []float64) float64 { return max(slices.Max(v), -slices.Min(v)) }
