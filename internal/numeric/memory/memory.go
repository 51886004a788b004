// Package memory decides whether an allocation that grows with a model may be made, since Go cannot recover from one that fails.
//
// An allocation must fit the budget of its call, if the call's context has one, and also what the process has left.
// The text of every error is a predicate, such as "passes the memory limit of 2 GiB", to which the caller adds the subject.
// No function here asks whether the context is done.
package memory

import (
	"context"
	"unsafe"
)

const (
	entrySize = 8
	// small is a size that is always allowed and never charged, as asking would cost more than allocating.
	small = 512 << 10
	// maxRequest is the most that is asked for at once, as for all that one evaluation of a function keeps.
	maxRequest = 16 << 30
	// maxMatrix is the most for one Hessian, Jacobian, covariance or factor. Its entries can be numbered in 32 bits.
	maxMatrix = 2 << 30
	// matricesAtOnce is the number of such matrices that a fit may hold.
	matricesAtOnce = 4
)

// Floats returns n zeros, which are charged to the budget of ctx until they are garbage.
func Floats(ctx context.Context, n int) ([]float64, error) { return Make[float64](ctx, n) }

// Make is [Floats] for any type.
func Make[T any](ctx context.Context, n int) ([]T, error) {
	bytes := float64(n) * float64(unsafe.Sizeof(*new(T)))
	if bytes <= small {
		return make([]T, n), nil
	}
	var made []T
	_, err := allocate(ctx, bytes, func() *T {
		made = make([]T, n)
		return &made[0]
	})
	return made, err
}

// Build returns the result of build, which allocates as much as n float64s in many pieces.
// They are charged to the budget of ctx until that result is garbage.
func Build[T any](ctx context.Context, n int, build func() *T) (*T, error) {
	bytes := bytesOf(n, 1)
	if bytes <= small {
		return build(), nil
	}
	return allocate(ctx, bytes, build)
}

// Check returns an error unless rows·columns more float64s would fit now. It charges nothing.
func Check(ctx context.Context, rows, columns int) error {
	bytes := bytesOf(rows, columns)
	if bytes <= small {
		return nil
	}
	release, err := reserve(ctx, bytes)
	if err == nil {
		release()
	}
	return err
}

// CheckAlone returns an error unless n float64s would fit if nothing else were held. It is for what is allocated later.
func CheckAlone(ctx context.Context, n int) error { return checkCap(ctx, bytesOf(n, 1), maxRequest, 1) }

// Adopt charges data that are allocated already to the budget of ctx, until they are garbage.
func Adopt(ctx context.Context, data []float64) {
	if b, bytes := budgetOf(ctx), int64(cap(data))*entrySize; b != nil && bytes > small {
		b.add(chargeFor(&data[0], bytes))
	}
}

// CheckMatrix is [Check] for one matrix, which may take only a part of the limit.
func CheckMatrix(ctx context.Context, rows, columns int) error {
	if err := checkCap(ctx, bytesOf(rows, columns), maxMatrix, matricesAtOnce); err != nil {
		return err
	}
	return Check(ctx, rows, columns)
}

// bytesOf returns a float64, which cannot overflow.
func bytesOf(rows, columns int) float64 { return float64(rows) * float64(columns) * entrySize }

// checkCap refuses a size above most, or above one part in so many of the lowest limit, whatever else is in use.
func checkCap(ctx context.Context, bytes float64, most, parts int64) error {
	if bytes <= small {
		return nil
	}
	lowest := limit{bytes: most}
	for _, l := range []limit{budgetOf(ctx).limit(), runtimeLimit(), physicalLimit(), addressLimit(), dataLimit()} {
		if l.bytes/parts < lowest.bytes {
			lowest = limit{l.bytes / parts, l.source}
		}
	}
	if bytes > float64(lowest.bytes) {
		return lowest.refusal()
	}
	return nil
}

// reserve keeps other goroutines from counting on some bytes, until release is called.
func reserve(ctx context.Context, bytes float64) (release func(), err error) {
	if err := checkCap(ctx, bytes, maxRequest, 1); err != nil {
		return nil, err
	}
	b, size := budgetOf(ctx), int64(bytes)
	if err := b.reserve(size); err != nil {
		return nil, err
	}
	if err := reserveInProcess(size); err != nil {
		b.release(size)
		return nil, err
	}
	return func() {
		b.release(size)
		releaseInProcess(size)
	}, nil
}

func allocate[T any](ctx context.Context, bytes float64, build func() *T) (*T, error) {
	release, err := reserve(ctx, bytes)
	if err != nil {
		return nil, err
	}
	defer release()
	owner := build()
	if b := budgetOf(ctx); b != nil {
		b.add(chargeFor(owner, int64(bytes)))
	}
	return owner, nil
}
