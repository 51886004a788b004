package optim

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Status says why a search stopped. The zero value is a failure.
type Status int

const (
	// Failed means that the objective returned an error or was not finite at the start.
	Failed Status = iota
	// Converged means that the point passed the test in the package's documentation.
	Converged
	// Diverged means that the value has levelled off while the point keeps
	// moving: the lowest value is approached at infinity.
	Diverged
	// Stalled means that no step lowers the value, although the point does not
	// pass the test: a kink, the edge of the domain, or a wrong derivative.
	Stalled
	// IterationLimit means that Settings.MaxIterations was reached.
	IterationLimit
	// Canceled means that the context was done.
	Canceled

	// running is the verdict on a point from which the search goes on.
	running Status = -1
)

// String describes the status in a few words.
func (s Status) String() string {
	switch s {
	case Failed:
		return "failed"
	case Converged:
		return "converged"
	case Diverged:
		return "ran off towards infinity"
	case Stalled:
		return "found no better point"
	case IterationLimit:
		return "reached the iteration limit"
	case Canceled:
		return "was canceled"
	}
	return fmt.Sprintf("Status(%d)", int(s))
}

// Progress is the state of a search. Its slices belong to the receiver.
type Progress struct {
	X        []float64 // the best point so far
	Value    float64   // the objective at X; NaN if the search ended before it had one
	Gradient []float64 // its gradient at X

	Iterations  int // iterations completed
	Gradients   int // calls of Gradient
	Hessians    int // calls of Hessian
	HessianVecs int // calls of HessianVec
}

// Result is the last state of a search, and why it is the last.
type Result struct {
	Progress
	Status Status
	// Hessian is the objective's own Hessian at X if the search computed it
	// there, and otherwise nil.
	Hessian *mat.SymDense
}
