package param_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/param"
)

func TestErrorsQuoteNamesWithControlCharacters(t *testing.T) {
	for name, want := range map[string]string{"a\x1b[31m\nb": `"a\x1b[31m\nb": `, "\xff": `"\xff": `, "größe σ": "größe σ: "} {
		p := param.NamedTuple(param.Field(name, param.RealPositive()))
		for _, value := range []any{-1, math.NaN(), "text"} {
			_, err := param.Unconstrain(p, map[string]any{name: value})
			assert.ErrorContains(t, err, want)
		}
		values, err := param.Constrain(p, []float64{0})
		require.NoError(t, err)
		assert.Contains(t, values.String(), want)
	}
}
