package param

import (
	"errors"
	"fmt"
	"math"
)

// The tests that the sets make of an element's entries, which are finite.

// tolerance is the relative error allowed in an equality: two last bits of a float32.
const tolerance = 0x1p-22

var inf = math.Inf(1)

func near(got, want, scale float64) bool { return math.Abs(got-want) <= tolerance*scale }

// checkInside tests that v is in an open interval.
func checkInside(v, lower, upper float64) error {
	switch {
	case v > lower && v < upper:
		return nil
	case lower == 0 && upper == inf:
		return fmt.Errorf("is %v, and must be positive", v)
	case upper == inf:
		return fmt.Errorf("is %v, and must be above %v", v, lower)
	case lower == -inf:
		return fmt.Errorf("is %v, and must be below %v", v, upper)
	}
	return fmt.Errorf("is %v, and must be strictly between %v and %v", v, lower, upper)
}

func checkAllInside(y []float64, lower, upper float64) error {
	for i, v := range y {
		if err := checkInside(v, lower, upper); err != nil {
			return fmt.Errorf("entry [%d] %w", i, err)
		}
	}
	return nil
}

func checkIncreasing(y []float64) error {
	for i := 1; i < len(y); i++ {
		if y[i] <= y[i-1] {
			return fmt.Errorf("the vector is not strictly increasing: entry [%d] is %v, after %v", i, y[i], y[i-1])
		}
	}
	return nil
}

func checkNorm(y []float64, want float64) error {
	if got := norm(y); !near(got, want, want) {
		return fmt.Errorf("has norm %.12g, and must have norm %v", got, want)
	}
	return nil
}

func norm(y []float64) (n float64) {
	for _, v := range y {
		n = math.Hypot(n, v)
	}
	return n
}

// square is a row-major square matrix.
type square struct {
	n    int
	data []float64
}

func (m square) at(i, j int) float64 { return m.data[i*m.n+j] }

// scale returns the size that the diagonal suggests for entry (i, j).
func (m square) scale(i, j int) float64 {
	return math.Sqrt(math.Abs(m.at(i, i))) * math.Sqrt(math.Abs(m.at(j, j)))
}

func (m square) checkSymmetric() error {
	for i := range m.n {
		for j := range i {
			if a, b := m.at(j, i), m.at(i, j); !near(a, b, max(math.Abs(a), m.scale(i, j))) {
				return fmt.Errorf("the matrix is not symmetric: entry [%d,%d] is %v and entry [%d,%d] is %v", j, i, a, i, j, b)
			}
		}
	}
	return nil
}

// checkCorrelation tests all that a correlation matrix must be, except positive definite.
func (m square) checkCorrelation() error {
	for i := range m.n {
		if !near(m.at(i, i), 1, 1) {
			return fmt.Errorf("entry [%d,%d] is %v, and the diagonal must be 1", i, i, m.at(i, i))
		}
	}
	return m.checkSymmetric()
}

// checkZero tests that the matrix, to be of the named kind, is 0 wherever zero says so.
func (m square) checkZero(kind string, zero func(i, j int) bool) error {
	for k, v := range m.data {
		if i, j := k/m.n, k%m.n; zero(i, j) && !near(v, 0, m.scale(i, j)) {
			return fmt.Errorf("the matrix is not %s: entry [%d,%d] is %v, and must be 0", kind, i, j, v)
		}
	}
	return nil
}

func (m square) checkDiagonal() error {
	return m.checkZero("diagonal", func(i, j int) bool { return i != j })
}

func (m square) checkFactor() error {
	if err := m.checkZero("lower triangular", func(i, j int) bool { return i < j }); err != nil {
		return err
	}
	return m.checkPositiveDiagonal("the matrix is not a Cholesky factor")
}

const notPositiveDefinite = "the matrix is not positive definite"

func (m square) checkPositiveDiagonal(otherwise string) error {
	for i := range m.n {
		if err := checkInside(m.at(i, i), 0, inf); err != nil {
			return fmt.Errorf("%s: entry [%d,%d] %w", otherwise, i, i, err)
		}
	}
	return nil
}

// errTooExtreme is what is wrong with a point of the set whose reals are not finite.
var errTooExtreme = errors.New("the value is too close to the boundary, or too large, to have finite reals")
