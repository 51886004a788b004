// Package memory holds the limits against which every allocation that grows with a model is
// checked first, since Go cannot recover from one that fails.
package memory

import (
	"fmt"
	"runtime/debug"
)

// Limit is a limit on the size of some arrays of float64.
type Limit struct {
	bytes int64 // where GOMEMLIMIT allows it
	share int64 // it is at most one part in so many of GOMEMLIMIT
}

var (
	// Matrix is for one Hessian, Jacobian, covariance or factor. A fit holds up to four at once.
	Matrix = Limit{2 << 30, 4}
	// Evaluation is for all that one evaluation of a function keeps.
	Evaluation = Limit{16 << 30, 1}
)

const (
	entrySize = 8
	// small is a number of entries that is always allowed, without asking the runtime.
	small = 1 << 16
)

func (l Limit) current() int64 { return min(l.bytes, debug.SetMemoryLimit(-1)/l.share) }

// Allows reports whether a matrix of the given size is within the limit.
func (l Limit) Allows(rows, columns int) bool {
	entries := float64(rows) * float64(columns)
	return entries <= small || entries*entrySize <= float64(l.current())
}

// String returns the limit, and says if GOMEMLIMIT has lowered it.
func (l Limit) String() string {
	if bytes := l.current(); bytes < l.bytes {
		return fmt.Sprintf("%d MiB, which follows from GOMEMLIMIT", bytes>>20)
	}
	return fmt.Sprintf("%d GiB", l.bytes>>30)
}
