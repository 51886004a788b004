package infer_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/infer"
)

// storedResults returns what commit 8cd5a99 wrote to testdata/v1, by file name,
// with json.Marshal. Users keep such files, so these are never rewritten. The
// literals are positional because users' are, which a new field would break.
func storedResults() map[string]any {
	nan, inf, minusZero := math.NaN(), math.Inf(1), math.Copysign(0, -1)
	return map[string]any{
		"estimates.json": []infer.Estimate{
			{"Sigma[0,1]", 0.25, 0.05, 0.15200180077299728, 0.3479981992270027},
			{"df", 31.5, nan, -inf, inf},
			{`β "<a&b>"`, minusZero, 5e-324, -math.MaxFloat64, 1e21},
			{"MARCH1", 1e-7, 1e-6, -123456789, 1e20},
			{},
		},
		"tests.json": []infer.Test{{28.92043, 1, 7.541372e-8}, {inf, 3, 0}, {nan, 0, nan}},
		"curves.json": []infer.Curve{
			{infer.Estimate{"xi", -0.05, 0.098, -0.218, inf}, []float64{-0.5, -0.05, 0.3}, []float64{-inf, 4.339058, nan}, 2.418329},
			{infer.Estimate{}, []float64{}, nil, -inf},
		},
		"contributions.json": []infer.Contribution{
			{65, -4.339058, []float64{0.1, -2e-9}, []float64{-1300.5, 0.3, -inf}, []float64{inf, nan, 7}},
			{1, -inf, []float64{nan}, nil, []float64{}},
			{},
		},
		"progress.json": []infer.Progress{{0, -inf, []float64{0, minusZero}}, {12, -42.092802, []float64{6.2349, inf, nan}}, {3, nan, nil}},
	}
}

func readStored(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join("testdata", "v1", name))
	require.NoError(t, err)
	return string(text)
}

func TestStoredJSON(t *testing.T) {
	for name, want := range storedResults() {
		stored, got := readStored(t, name), reflect.New(reflect.TypeOf(want))
		require.NoError(t, json.Unmarshal([]byte(stored), got.Interface()), name)
		// Go syntax has every digit, tells -0 from 0 and nil from empty, and equates NaNs.
		assert.Equal(t, fmt.Sprintf("%#v", want), fmt.Sprintf("%#v", got.Elem()), name)

		written, err := json.Marshal(want)
		require.NoError(t, err, name)
		assert.Equal(t, stored, string(written), name)
	}
}

func TestStoredCSV(t *testing.T) {
	stored, want := readStored(t, "estimates.csv"), storedResults()["estimates.json"].([]infer.Estimate)
	rows, err := csv.NewReader(strings.NewReader(stored)).ReadAll()
	require.NoError(t, err)
	var got []infer.Estimate
	for _, row := range rows[1:] {
		e := infer.Estimate{Name: strings.TrimPrefix(row[0], "'")}
		for i, v := range []*float64{&e.Value, &e.StdErr, &e.Lower, &e.Upper} {
			*v, err = strconv.ParseFloat(row[1+i], 64)
			require.NoError(t, err)
		}
		got = append(got, e)
	}
	assert.Equal(t, fmt.Sprintf("%#v", want), fmt.Sprintf("%#v", got))

	var written strings.Builder
	require.NoError(t, infer.WriteCSV(&written, want))
	assert.Equal(t, stored, written.String())
}
