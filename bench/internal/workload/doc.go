// Package workload holds the models, seeded data and timer that the benchmarks share.
// The models are written as a user would write them.
package workload
