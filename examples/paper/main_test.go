package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/testkit/fittest"
	"github.com/paramcook/paramcook/optim"
)

// The paper, which works in float32, prints 3.4136 for the upper end 3.413652.
func Example() {
	main()
	// Output:
	// Newton, 95% intervals
	//   Student df     [5.8149, 9.1722]
	//   Student det Σ  [2.1326, 3.4137]
	//   Gumbel β       [1.8766, 2.0662]
	// Gradient descent, 95% intervals
	//   Student df     [5.8149, 9.1722]
	//   Student det Σ  [2.1326, 3.4137]
	//   Gumbel β       [1.8766, 2.0662]
}

func TestMatchesReference(t *testing.T) {
	df, det, err := student(t.Context(), optim.Newton{})
	require.NoError(t, err)
	fittest.Load(t, "student").CheckEntries(t, "df", df)
	fittest.Load(t, "student").CheckEntries(t, "det(Sigma)", det)

	lower, upper, err := gumbel(t.Context(), optim.Newton{})
	require.NoError(t, err)
	beta := infer.Estimate{Value: (lower + upper) / 2, StdErr: (upper - lower) / 2 / 1.959963984540054}
	fittest.Load(t, "gumbel").CheckEntries(t, "beta", beta)
}
