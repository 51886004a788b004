package cli

import (
	"flag"
	"io"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

func parse(args ...string) (*Input, error) {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	in := Flags(flags)
	return in, flags.Parse(args)
}

func TestFlags(t *testing.T) {
	in, err := parse("-csv", "a.csv", "-columns", `a, "b, c"`, "-encoding", "latin1", "-delimiter", "tab",
		"-decimal", ",", "-header", "none", "-footer", "2", "-missing", "-999,x", "-drop")
	require.NoError(t, err)
	assert.Equal(t, &Input{Path: "a.csv", Columns: []string{"a", "b, c"}, Options: dataset.Options{
		Encoding: "latin1", Delimiter: '\t', Decimal: ',', Header: dataset.None, Footer: 2, Missing: []string{"-999", "x"}, DropBadRows: true,
	}}, in)
	for _, bad := range []string{"-columns=", "-delimiter=ab", "-header=-3", "-footer=x"} {
		_, err := parse(bad)
		assert.Error(t, err, bad)
	}
}

func TestEveryOptionHasAFlag(t *testing.T) {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	Flags(flags)
	for field := range reflect.TypeFor[dataset.Options]().Fields() {
		assert.NotNil(t, flags.Lookup(asFlags.Replace("Options." + field.Name)[1:]), field.Name)
	}
}

func TestDroppedRowsAreTold(t *testing.T) {
	in, err := parse("-drop")
	require.NoError(t, err)
	x, notes, err := in.read("id,x\na,1\nb,NA\nc,3\n")
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 3}, x.RawMatrix().Data)
	assert.Equal(t, []string{"x"}, in.Columns)
	assert.Equal(t, "Left out: id\nDropped 1 of 3 rows.\n", notes)
}

func TestInfinityIsRefusedWithAWayOut(t *testing.T) {
	const text = "x,y\n1,2\n3,-inf\n"
	_, _, err := new(Input).read(text)
	assert.ErrorContains(t, err, `column "y" is infinite in row 2 of the data; give -missing Inf,-Inf -drop`)
	in, err := parse("-missing", "Inf,-Inf", "-drop")
	require.NoError(t, err)
	x, _, err := in.read(text)
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 2}, x.RawMatrix().Data)
}
