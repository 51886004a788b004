// Package variate draws random numbers where gonum's distuv has no sampler, or one that fails at extreme parameters.
// The parameters must be within their ranges. Matrices are row-major.
package variate
