package taylor

import (
	"context"
	"math"
)

// Args holds the arguments of a function. Those that it does not take are 0.
type Args[T any] = [4]T

// Function computes the derivative at x in the arguments whose positions are listed
// in wrt, or the value if none is. There may be at most [MaxOrder] of them.
type Function func(x []float64, wrt ...int) float64

// Stoppable is a [Function] that may give up, and return anything, once its context is done.
type Stoppable func(ctx context.Context, x []float64, wrt ...int) float64

// Define returns the function that an algorithm computes. Go cannot pass on a generic function, so the
// algorithm is given once for each order, as in Define(f, f, f, f). It is not run on NaN, which gives NaN.
func Define(f0 func(Args[Real]) Real, f1 func(Args[first]) first, f2 func(Args[second]) second, f3 func(Args[third]) third) Function {
	return func(x []float64, wrt ...int) float64 { return derive(x, wrt, f0, f1, f2, f3) }
}

func derive(x []float64, wrt []int,
	f0 func(Args[Real]) Real, f1 func(Args[first]) first, f2 func(Args[second]) second, f3 func(Args[third]) third) float64 {
	for _, v := range x {
		if math.IsNaN(v) {
			return v
		}
	}
	switch len(wrt) {
	case 0:
		return float64(f0(constants[Real](x)))
	case 1:
		args := constants[first](x)
		args[wrt[0]].d = 1
		y := f1(args)
		return unlessNaN(y.d, y.v)
	case 2:
		args := constants[second](x)
		args[wrt[0]].v.d, args[wrt[1]].d.v = 1, 1
		y := f2(args)
		return unlessNaN(y.d.d, y.Value())
	case 3:
		args := constants[third](x)
		args[wrt[0]].v.v.d, args[wrt[1]].v.d.v, args[wrt[2]].d.v.v = 1, 1, 1
		y := f3(args)
		return unlessNaN(y.d.d.d, y.Value())
	}
	panic("taylor: the order of a derivative is above MaxOrder")
}

// DefinePair is like [Define], for an algorithm with two results.
func DefinePair(f0 func(Args[Real]) (Real, Real), f1 func(Args[first]) (first, first),
	f2 func(Args[second]) (second, second), f3 func(Args[third]) (third, third)) (pair [2]Stoppable) {
	for i := range pair {
		g0, g1, g2, g3 := result(f0, i), result(f1, i), result(f2, i), result(f3, i)
		pair[i] = func(_ context.Context, x []float64, wrt ...int) float64 { return derive(x, wrt, g0, g1, g2, g3) }
	}
	return pair
}

// longPair is an algorithm with two results, which may take long and so asks a context.
type longPair[T any] = func(context.Context, Args[T]) (T, T)

// DefineLongPair is [DefinePair] for such an algorithm.
func DefineLongPair(f0 longPair[Real], f1 longPair[first], f2 longPair[second], f3 longPair[third]) (pair [2]Stoppable) {
	for i := range pair {
		pair[i] = func(ctx context.Context, x []float64, wrt ...int) float64 {
			return derive(x, wrt,
				func(x Args[Real]) Real { return both(f0(ctx, x))[i] },
				func(x Args[first]) first { return both(f1(ctx, x))[i] },
				func(x Args[second]) second { return both(f2(ctx, x))[i] },
				func(x Args[third]) third { return both(f3(ctx, x))[i] })
		}
	}
	return pair
}

func both[T any](a, b T) [2]T { return [2]T{a, b} }

func result[T any](f func(Args[T]) (T, T), i int) func(Args[T]) T {
	return func(x Args[T]) T { return both(f(x))[i] }
}

// Constant returns v with no derivatives.
func Constant[T Number[T]](v float64) T {
	var zero T
	return zero.WithValue(v)
}

func constants[T Number[T]](x []float64) (args Args[T]) {
	for i, v := range x {
		args[i] = Constant[T](v)
	}
	return args
}

// unlessNaN returns the derivative, but NaN where the function has no value.
func unlessNaN(derivative, value float64) float64 {
	if math.IsNaN(value) {
		return value
	}
	return derivative
}
