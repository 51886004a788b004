package dist_test

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

type reference struct {
	Name           string
	Args           []array
	Want, Rounding []float64
}

func references(t *testing.T) (cases []reference) {
	text, err := os.ReadFile("testdata/reference.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &cases))
	return cases
}

func size(args []array) (n int) {
	for _, a := range args {
		n += len(a.Data)
	}
	return n
}

// lastVariables returns the positions, in a jet of n variables, of the jet of the last m.
func lastVariables(n, m int) []int {
	positions := []int{0}
	for i := n - m; i < n; i++ {
		positions = append(positions, 1+i)
	}
	end := 1 + n + n*(n+1)/2
	for i := end - m*(m+1)/2; i < end; i++ {
		positions = append(positions, i)
	}
	return positions
}

// tolerances asks for 11 correct digits in each number, apart from what a few roundings
// would change: of the arguments, and of the Hessian scaled to a unit diagonal.
// There is no absolute tolerance, so the tails count in full.
func (c reference) tolerances(n int) []float64 {
	allowed := make([]float64, len(c.Want))
	for k, want := range c.Want {
		allowed[k] = 1e-11*math.Abs(want) + 64*c.Rounding[k]
	}
	at := func(i, j int) int { return 1 + n + i*n - i*(i+1)/2 + j }
	for i := range n {
		for j := i + 1; j < n; j++ {
			allowed[at(i, j)] += 1e-14 * math.Sqrt(math.Abs(c.Want[at(i, i)])) * math.Sqrt(math.Abs(c.Want[at(j, j)]))
		}
	}
	return allowed
}

func TestValuesGradientsAndHessiansMatchMpmath(t *testing.T) {
	seen := make(map[string]bool)
	for _, c := range references(t) {
		f := families[c.Name]
		seen[c.Name] = true
		allowed := c.tolerances(size(c.Args[f.discrete:]))
		for _, l := range everyLayout {
			got, shared := l.jet(t, f, c.Args), size(c.Args[max(l.fixed, f.discrete):])
			at := lastVariables(size(c.Args[l.fixed:]), shared)
			for i, k := range lastVariables(size(c.Args[f.discrete:]), shared) {
				if !(math.Abs(got[at[i]]-c.Want[k]) <= allowed[k]) {
					t.Errorf("%s%v, layout %v: number %d is %v, want %v ± %v", c.Name, c.Args, l, k, got[at[i]], c.Want[k], allowed[k])
				}
			}
		}
	}
	require.Len(t, seen, len(families)-len(inTailsJSON))
}
