package infer_test

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/infer"
)

// awkwardFloats returns the edges of float64, then random bit patterns.
func awkwardFloats() []float64 {
	values := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), 5e-324, math.MaxFloat64, 0.1, 1e21}
	for random := rand.New(rand.NewPCG(1, 2)); len(values) < 200; {
		if v := math.Float64frombits(random.Uint64()); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// visitFields fills every field of v, so that one added later cannot be left out
// of the JSON unnoticed. With a nil next it only reads. It returns what v holds.
func visitFields(v reflect.Value, next func() float64) (held []any) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			held = append(held, visitFields(v.Field(i), next)...)
		}
		return held
	case reflect.Slice:
		if next != nil {
			v.Set(reflect.MakeSlice(v.Type(), 3, 3))
		}
		for i := range v.Len() {
			held = append(held, visitFields(v.Index(i), next)...)
		}
		return held
	case reflect.Float64:
		if next != nil {
			v.SetFloat(next())
		}
		return []any{math.Float64bits(v.Float())}
	}
	if next != nil && v.CanInt() {
		v.SetInt(7)
	} else if next != nil {
		v.SetString(`Σ["0",1]`)
	}
	return []any{v.Interface()}
}

func TestJSONKeepsEveryBit(t *testing.T) {
	values := awkwardFloats()
	for _, zero := range []any{infer.Estimate{}, infer.Test{}, infer.Curve{}, infer.Contribution{}, infer.Progress{}} {
		kind := reflect.TypeOf(zero)
		for i := range values {
			sent, received := reflect.New(kind).Elem(), reflect.New(kind)
			want := visitFields(sent, func() float64 { i++; return values[i%len(values)] })
			text, err := json.Marshal(sent.Interface())
			require.NoError(t, err)
			require.NoError(t, json.Unmarshal(text, received.Interface()))
			require.Equal(t, want, visitFields(received.Elem(), nil), "%s", text)
		}
		text, err := json.Marshal(zero)
		require.NoError(t, err)
		received := reflect.New(kind)
		require.NoError(t, json.Unmarshal(text, received.Interface()))
		assert.Equal(t, zero, received.Elem().Interface())
	}
}

func TestJSONFromElsewhere(t *testing.T) {
	e := infer.Estimate{Name: "kept"}
	require.NoError(t, json.Unmarshal([]byte(`{"value": 2, "StdErr": null}`), &e))
	assert.Equal(t, "kept", e.Name)
	assert.Equal(t, 2.0, e.Value)
	assert.True(t, math.IsNaN(e.StdErr), "null is not 0")
	for _, bad := range []string{`"many"`, `1e999`, `true`, `[1]`} {
		assert.ErrorContains(t, json.Unmarshal([]byte(`{"Value": `+bad+`}`), &e), bad+" is not a float64")
	}
}

func writeAndRead(t *testing.T, estimates ...infer.Estimate) [][]string {
	var b strings.Builder
	require.NoError(t, infer.WriteCSV(&b, estimates))
	rows, err := csv.NewReader(strings.NewReader(b.String())).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, len(estimates)+1)
	return rows[1:]
}

func TestCSVKeepsEveryBit(t *testing.T) {
	assert.Empty(t, writeAndRead(t))
	for _, v := range awkwardFloats() {
		for _, cell := range writeAndRead(t, infer.Estimate{Value: v, StdErr: v, Lower: v, Upper: v})[0][1:] {
			got, err := strconv.ParseFloat(cell, 64)
			require.NoError(t, err)
			require.Equal(t, math.Float64bits(v), math.Float64bits(got), cell)
		}
	}
}

func TestCSVNamesStayText(t *testing.T) {
	for _, name := range []string{
		"=1+1", "+a", "-a", "@a", "\t=a", "\r=a", "\n=a", " =a", "＝a", "'a", "#N/A", "(1)", "$5", ".5", "5%",
		"1e5", "007", "1-2", "12:30", "MARCH1", "Sept2", "dec-1", "May 5, 2020", "TRUE", "false", "NA", "nan", "Inf", "None",
	} {
		assert.Equal(t, "'"+name, writeAndRead(t, infer.Estimate{Name: name})[0][0])
	}
	for _, name := range []string{"", "mu", "Sigma[0,1]", "[0].a", "β", "_x", `a "b"`, "a\nb", "a;=b", "margin1", "decay2", "may", "march[1]", "info"} {
		assert.Equal(t, name, writeAndRead(t, infer.Estimate{Name: name})[0][0])
	}
}

func TestCSVReturnsWriteErrors(t *testing.T) {
	full := errors.New("disk full")
	r, w := io.Pipe()
	r.CloseWithError(full)
	for _, n := range []int{0, 5000} {
		assert.ErrorIs(t, infer.WriteCSV(w, make([]infer.Estimate, n)), full)
	}
}

func ExampleWriteCSV() {
	err := infer.WriteCSV(os.Stdout, []infer.Estimate{
		{Name: "Sigma[0,1]", Value: 0.25, StdErr: 0.05, Lower: 0.152, Upper: 0.348},
		{Name: "MARCH1", Value: 31.5, StdErr: math.NaN(), Lower: 2.75, Upper: math.Inf(1)},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// Name,Value,StdErr,Lower,Upper
	// "Sigma[0,1]",0.25,0.05,0.152,0.348
	// "'MARCH1",31.5,NaN,2.75,Inf
}

func ExampleEstimate_MarshalJSON() {
	e := infer.Estimate{Name: "df", Value: 31.5, StdErr: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}
	if err := json.NewEncoder(os.Stdout).Encode(e); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"Name":"df","Value":31.5,"StdErr":"NaN","Lower":"-Infinity","Upper":"Infinity"}
}
