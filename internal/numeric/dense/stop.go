package dense

import "context"

// stopEvery is the number of rows or columns of work between two looks at a context.
const stopEvery = 64

// Until returns the same view, for work that may be cut short. Once ctx is done, an operation
// that writes to this view, or to a part of it, soon returns and leaves any values there.
func (m Matrix) Until(ctx context.Context) Matrix {
	m.ctx = ctx
	return m
}

// stopped reports whether the work on m is to end.
func (m *Matrix) stopped() bool { return m.ctx != nil && m.ctx.Err() != nil }

// stoppedAt is stopped for a loop with short steps, which asks at only some of them.
func (m *Matrix) stoppedAt(step int) bool { return step%stopEvery == stopEvery-1 && m.stopped() }
