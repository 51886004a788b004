// Package kernel holds the vector loops of the engine, in AVX-512, AVX2 with FMA, and pure Go.
// The widest set that the processor has is chosen at start-up; the build tag purego leaves only Go.
//
// # Slices
//
// The length of dst, or of the first slice of a reduction, says how many elements are processed, and may be 0.
// A kernel panics if another slice is shorter. dst may be the very same slice as an input, but may not
// overlap one in any other way. No kernel allocates or keeps an argument. Any alignment works; slices that
// start on a multiple of 64 bytes are the fastest.
//
// # Results
//
// Every kernel gives the same bits on every path, for any alignment, and in its scalar form
// (the sign and payload of a NaN aside). Arithmetic is correctly rounded. The transcendental functions
// are within 2 ulp over the whole range, subnormal numbers included, and exact at zeros and infinities.
// Those of the gamma function and the normal distribution serve package special, which states and tests their accuracy.
//
// # Sources
//
// The files named *_gen* are printed by the module in gen, which has one formula for each kernel.
package kernel

//go:generate go run -C gen .
