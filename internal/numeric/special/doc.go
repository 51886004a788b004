// Package special holds scalar special functions that keep their relative
// accuracy, a few units in the last place, far into the tails.
//
// Those of type taylor.Function are written on Taylor numbers, so that one piece of
// code gives their values, to 12 digits or more, and their partial derivatives.
//
// Below, φ and Φ are the standard normal density and distribution function.
// Every function returns NaN for NaN and its limit at an infinite argument.
package special
