package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A straight line in disguise: the least-squares fit of y on x is 0.5 + 2.5·x.
const line = `Data:          1 Response  (y)
Model:         2 Parameters (b1 and b2)

               y = -b1**2*(-1) + exp[log[b2]]*x
                   / (2**-1 * 2)  +  e

  b1 =   1     2       7.0710678119E-01  1E0
  b2 =   1     .5E1    2.5000000000E+00  1E0

Data:   y   x
      1E0   0
      2E0   1
      6E0   2
`

func run(t *testing.T, text string) (string, error) {
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "Line.dat"), []byte(text), 0o600))
	var out strings.Builder
	err := report(t.Context(), &out, folder)
	return out.String(), err
}

func TestReport(t *testing.T) {
	out, err := run(t, line)
	require.NoError(t, err)
	assert.Contains(t, out, "2 of 2 fits")

	out, err = run(t, strings.Replace(line, "2.5000000000E+00", "2.5250000000E+00", 1))
	require.NoError(t, err)
	assert.Regexp(t, `Line +1 +2\.0 .*another maximum(?s).*0 of 2 fits`, out)

	_, err = run(t, strings.Replace(line, "exp", "sinh", 1))
	assert.ErrorContains(t, err, `unexpected "sinh"`)
}
