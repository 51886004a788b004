package dist_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	descriptors "github.com/paramcook/paramcook/internal/family"
)

// brokenRequirements returns the requirements that f states and args do not meet.
func brokenRequirements(t *testing.T, f family, args []array) (broken []descriptors.Requirement) {
	marks, g, inputs := make(descriptors.Marks), gorgonia.NewGraph(), make(map[*ir.Node][]float64)
	lowering := expr.NewLowering(&ir.Graph{Notes: marks})
	var nodes []node
	for _, a := range args {
		n, input := expr.Input(g, "arg", a.Shape...), lowering.Graph.Input(a.Shape...)
		nodes, lowering.Nodes[n], inputs[input] = append(nodes, n), input, a.Data
	}
	for _, n := range ir.Sorted(lowering.Lower(f.build(nodes))) {
		if requirement, isMark := marks[n.Op]; isMark {
			holds, err := ir.Eval(n.Args[1], inputs)
			require.NoError(t, err)
			if holds[0] == 0 {
				broken = append(broken, requirement)
			}
		}
	}
	return broken
}

func TestEveryBadArgumentBreaksAStatedRequirement(t *testing.T) {
	for name, r := range ranges {
		assert.Empty(t, brokenRequirements(t, families[name], arrays(r.good...)), name)
		for i, values := range r.bad {
			if name == "Mixture" && i == 0 { // the fault is in the components
				continue
			}
			for _, v := range values {
				broken := brokenRequirements(t, families[name], arrays(with(r.good, i, v)...))
				require.NotEmpty(t, broken, "%s with %v as argument %d", name, v, i)
				assert.Equal(t, "dist."+name, broken[0].Function)
				assert.Equal(t, i == 0, broken[0].Argument == "x", "%s with %v as argument %d: %v", name, v, i, broken)
			}
		}
	}
}
