package special

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func plain(f func(float64) float64) func(int, float64) float64 {
	return func(_ int, x float64) float64 { return f(x) }
}

var byName = map[string]func(int, float64) float64{
	"Lgamma":         plain(Lgamma),
	"Polygamma":      Polygamma,
	"ErfInv":         plain(ErfInv),
	"LogNormalCDF":   plain(LogNormalCDF),
	"InvMills":       plain(InvMills),
	"InvMillsExcess": plain(InvMillsExcess),

	"Stirling":      Stirling,
	"StirlingStep":  func(n int, a float64) float64 { return StirlingStep(n, a, 2.5, Stirling(n, a)) },
	"PolygammaStep": func(n int, a float64) float64 { return PolygammaStep(n, a, 2.5) },

	"LogNormalQuantile":  plain(LogNormalQuantile),
	"LogisticToNormal":   plain(LogisticToNormal),
	"LogCosTanh":         plain(LogCosTanh),
	"LogGammaRatio":      func(n int, z float64) float64 { return LogGammaRatio(float64(n)/2, z) },
	"GammaQuantileRatio": func(n int, p float64) float64 { return GammaQuantileRatio(float64(n)/2, p) },
}

func TestAgainstMpmath(t *testing.T) {
	f, err := os.Open("testdata/reference.csv")
	require.NoError(t, err)
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	require.NoError(t, err)
	worst := map[string]float64{}
	for _, row := range rows {
		var v [3]float64
		for i := range v {
			v[i], err = strconv.ParseFloat(row[i+1], 64)
			require.NoError(t, err)
		}
		n, x, want := int(v[0]), v[1], v[2]
		got := byName[row[0]](n, x)
		if got == want {
			continue
		}
		ulps := math.Abs(got-want) / (math.Nextafter(math.Abs(want), math.Inf(1)) - math.Abs(want))
		limit := 5.0
		if row[0] == "Polygamma" { // a power n+1 multiplies the rounding of its base
			limit += 2 * float64(n)
		}
		assert.Truef(t, ulps <= limit, "%s(%d, %v) = %v, want %v: %v ulp", row[0], n, x, got, want, ulps)
		worst[row[0]] = max(worst[row[0]], ulps)
	}
	t.Log("worst errors in ulp:", worst)
}

func TestSpecialValues(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for i, c := range [][2]float64{
		{Lgamma(0), inf}, {Lgamma(-3), inf}, {Lgamma(-inf), inf}, {Lgamma(inf), inf}, {Lgamma(1), 0}, {Lgamma(2), 0},
		{Polygamma(0, 0), -inf}, {Polygamma(0, -2), nan}, {Polygamma(1, -2), inf}, {Polygamma(2, 0), -inf},
		{Polygamma(0, inf), inf}, {Polygamma(3, inf), 0}, {Polygamma(-1, 1), nan},
		{ErfInv(0), 0}, {ErfInv(1), inf}, {ErfInv(-1), -inf}, {ErfInv(1.5), nan},
		{LogNormalCDF(inf), 0}, {LogNormalCDF(-inf), -inf}, {LogNormalCDF(-1e200), -inf},
		{LogNormalQuantile(0), inf}, {LogNormalQuantile(-inf), -inf}, {LogNormalQuantile(1), nan},
		{LogisticToNormal(0), 0}, {LogisticToNormal(-inf), -inf}, {LogCosTanh(0), 0}, {LogCosTanh(inf), -inf},
		{LogGammaRatio(2, 0), 0}, {LogGammaRatio(2, inf), -inf}, {GammaQuantileRatio(1, 0), 0}, {GammaQuantileRatio(2, 1), inf},
		{InvMills(inf), 0}, {InvMills(-inf), inf}, {InvMills(-1e300), 1e300},
		{InvMillsExcess(inf), inf}, {InvMillsExcess(-inf), 0}, {InvMillsExcess(-0x1p900), 0x1p-900},
	} {
		assert.Truef(t, c[0] == c[1] || math.IsNaN(c[0]) && math.IsNaN(c[1]), "case %d: got %v, want %v", i, c[0], c[1])
	}
	for name, f := range byName {
		assert.True(t, math.IsNaN(f(1, nan)), name)
	}
}
