package dist_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/testkit/third"
)

// direction returns changes of an argument, relative ones if it is small, that keep it a simplex, symmetric or triangular if it is.
func (a array) direction(seed int) []float64 {
	changes, side := make([]float64, len(a.Data)), len(a.Data)
	if len(a.Shape) == 2 {
		side = a.Shape[1]
	}
	for k, v := range a.Data {
		changes[k] = v / (1 + math.Abs(v)) * math.Cos(float64(seed+(k/side+1)*(k%side+1))) / 4
	}
	if len(a.Data) > 1 && math.Abs(floats.Sum(a.Data)-1) < 1e-9 {
		floats.AddScaled(changes, -floats.Sum(changes), a.Data)
	}
	return changes
}

func TestThirdDerivativesMatchDifferences(t *testing.T) {
	confirmed := make(map[string]bool)
	for _, c := range references(t) {
		f := families[c.Name]
		var at, direction []float64
		for i, a := range c.Args[f.discrete:] {
			at, direction = append(at, a.Data...), append(direction, a.direction(i)...)
		}
		t.Run(fmt.Sprint(c.Name, c.Args), func(t *testing.T) {
			if third.Check(t, func(x node) node { return graph.Sum(f.build(layout{fixed: f.discrete}.nodes(x, c.Args))) }, at, direction) {
				confirmed[c.Name] = true
			}
		})
	}
	require.Len(t, confirmed, len(families)-len(inTailsJSON)) // those have third derivatives among their references
}
