package printing

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTableAtAnyMagnitude(t *testing.T) {
	var rows [][]string
	for _, c := range []struct {
		name          string
		value, stdErr float64
	}{
		{"df", 6.17999, 0.43224},
		{"β", -0.0789785, 0.02078},
		{"round", 1, 0.09996},
		{"large", 197408.5, 131577.9},
		{"huge", 3.21234e12, 4.5e9},
		{"tiny", 5.61777e-9, 6.1124e-9},
		{"sharp", 1.5576, 2.5e-13},
		{"exact", 1, 0},
	} {
		rows = append(rows, append([]string{c.name}, Estimate(c.value, c.stdErr, c.value-2*c.stdErr, 0)[:3]...))
	}
	assert.Equal(t, `
                    Estimate     Std. error                   2.5%
df          6.180                  0.432          5.316
β          -0.0790                 0.0208        -0.1205
round       1.000                  0.100          0.800
large  197408                 131578         -65747
huge        3.21234e+12            4.50e+09       3.20334e+12
tiny        5.62e-09               6.11e-09      -6.61e-09
sharp       1.55760000000000       2.50e-13       1.55759999999950
exact       1                      0              1
`, "\n"+Table([]string{"", "Estimate", "Std. error", "2.5%"}, rows))
}
