package digits

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTo(t *testing.T) {
	assert.Equal(t, []string{"0.00", "-1.50", "+Inf", "NaN"}, To(-2, -1e-9, -1.5, math.Inf(1), math.NaN()))
	assert.Equal(t, []string{"0", "2.0e-07", "3e-08"}, To(-8, -1e-17, 2e-7, 3e-8))
	assert.Equal(t, []string{"1700000000.25"}, To(-2, 1.7e9+0.25))
	assert.Equal(t, []string{"0.10000000000000"}, To(-40, 0.1, 1)[:1])
	assert.Equal(t, "0", Plain(math.Copysign(0, -1)))
}

func TestToKeepsItsPlace(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 20000 {
		place := random.IntN(80) - 40
		values := []float64{random.NormFloat64() * math.Pow10(place+random.IntN(14)-1), random.NormFloat64() * math.Pow10(place)}
		for i, text := range To(place, values...) {
			got, err := strconv.ParseFloat(text, 64)
			require.NoError(t, err)
			require.InDelta(t, values[i], got, 0.51*math.Pow10(place), "%s to 1e%d", text, place)
		}
	}
}
