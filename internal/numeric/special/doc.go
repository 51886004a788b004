// Package special holds scalar special functions that keep their relative
// accuracy, a few units in the last place, far into the tails.
//
// Below, φ and Φ are the standard normal density and distribution function.
// Every function returns NaN for NaN and its limit at an infinite argument.
package special
