package parquet_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

func TestNumbers(t *testing.T) {
	for name, want := range map[string][]float64{
		"i8":   {-128, 127, 0, 1, -1, 2},
		"i16":  {-32768, 32767, 0, 1, -1, 2},
		"i32":  {math.MinInt32, math.MaxInt32, 0, 1, -1, 2},
		"i64":  {math.MinInt64, 1 << 53, 0, 1, -1, 1<<53 + 2},
		"u8":   {0, 255, 128, 1, 3, 2},
		"u16":  {0, 65535, 32768, 1, 3, 2},
		"u32":  {0, math.MaxUint32, 1 << 31, 1, 3, 2},
		"u64":  {0, 1<<64 - 2048, 1 << 63, 1, 3, 2},
		"f32":  {float64(float32(0.1)), float64(float32(-99.9)), math.Inf(1), 1, -1, 2},
		"f64":  {0.1, 5e-324, math.Inf(-1), 1, -1, 2},
		"d4":   {0.07, -99.99, 0, 1, -1, 2},
		"d18":  {0.000001, -123456789012.345678, 0, 1, -1, 2},
		"d38":  {0.1, -1234567890123.4567890123456789012345678, 0, 1, -1, 2},
		"flag": {1, 0, 0, 1, 1, 0},
	} {
		data, _, err := read(fixture(t, "types"), dataset.Options{}, dataset.Selection{"x": dataset.Vector(name)})
		require.NoError(t, err, name)
		assert.Equal(t, want, data["x"], name)
	}
}

func TestLevels(t *testing.T) {
	for name, want := range map[string][]string{
		"city":  {"Zürich", "Bern", "Bern", "Chur", "Zürich", "Bern"},
		"size":  {"small", "large", "small", "small", "large", "large"},
		"flag":  {"true", "false", "false", "true", "true", "false"},
		"day":   {"2024-06-28", "1969-12-31", "2024-06-28", "2024-06-28", "2024-06-28", "2024-06-28"},
		"i8":    {"-128", "127", "0", "1", "-1", "2"},
		"hugeu": {"1", "18446744073709551615", "2", "3", "4", "5"},
		"d4":    {"0.07", "-99.99", "0.00", "1.00", "-1.00", "2.00"},
		"f32":   {"0.1", "-99.9", "+Inf", "1", "-1", "2"},
	} {
		data, report, err := read(fixture(t, "types"), dataset.Options{}, dataset.Selection{"g": dataset.Codes(name)})
		require.NoError(t, err, name)
		var got []string
		for _, code := range data["g"].([]int) {
			got = append(got, report.Levels["g"][code])
		}
		assert.Equal(t, want, got)
	}
}

func TestAnErrorNamesTheColumnAndRow(t *testing.T) {
	for want, column := range map[string]dataset.Column{
		`row 4, column "huge": a float64 cannot hold 9007199254740993 exactly`:      dataset.Vector("huge"),
		`row 2, column "hugeu": a float64 cannot hold 18446744073709551615 exactly`: dataset.Vector("hugeu"),
		`row 3, column "huged": a float64 cannot hold -9007199254740993.00 exactly`: dataset.Matrix("i8", "huged"),
		`row 1, column "time": the type is TIMESTAMP`:                               dataset.Vector("time"),
		`row 1, column "city": the type is STRING`:                                  dataset.Vector("city"),
		`row 1, column "tags": the type is a list`:                                  dataset.Codes("tags"),
		`row 4, column "city": "Chur" is not one of the given levels`:               dataset.Codes("city", "Bern", "Zürich"),
		`no column "i7"; the columns are "i8", "i16"`:                               dataset.Vector("i7"),
	} {
		_, _, err := read(fixture(t, "types"), dataset.Options{DropBadRows: true}, dataset.Selection{"x": column})
		assert.ErrorContains(t, err, want)
	}
}

func TestAnInexactIntegerInADictionary(t *testing.T) {
	type row struct {
		N *int64 `parquet:"n,optional,dict"`
	}
	rows := make([]row, 9000)
	for i := range rows {
		if i%7 > 0 {
			rows[i].N = new(int64(i % 5))
		}
	}
	rows[8000].N = new(int64(math.MaxInt64))
	file, selection := write(t, rows, pq.PageBufferSize(1000)), dataset.Selection{"n": dataset.Vector("n")}
	_, _, err := read(file, dataset.Options{DropBadRows: true}, selection)
	assert.ErrorContains(t, err, `row 8001, column "n": a float64 cannot hold 9223372036854775807`)
	_, report, err := read(file, dataset.Options{DropBadRows: true, Missing: []string{"9223372036854775807"}}, selection)
	require.NoError(t, err)
	assert.Equal(t, 1286+1, report.Dropped)
}

func TestMissingValues(t *testing.T) {
	for _, c := range []struct {
		column  dataset.Column
		missing []string
		first   string
		want    any
	}{
		{dataset.Vector("gaps"), nil, `row 3, column "gaps"`, []float64{1, 2, -999, 6}},
		{dataset.Vector("gaps"), []string{"-999", "1"}, `row 1, column "gaps"`, []float64{2, 6}},
		{dataset.Vector("f32"), []string{"-99.9", "0.1", "Inf"}, `row 1, column "f32"`, []float64{1, -1, 2}},
		{dataset.Vector("site.height"), nil, `row 2, column "site.height"`, []float64{1, 4, 5, 6}},
		{dataset.Codes("words"), nil, `row 2, column "words"`, []int{0, 1, 0}},
		{dataset.Codes("words"), []string{}, `row 2, column "words"`, []int{1, 0, 2, 1}},
	} {
		opts, selection := dataset.Options{Missing: c.missing}, dataset.Selection{"x": c.column}
		_, _, err := read(fixture(t, "types"), opts, selection)
		assert.ErrorContains(t, err, c.first+": the value is null or otherwise missing; set Options.DropBadRows")
		opts.DropBadRows = true
		data, report, err := read(fixture(t, "types"), opts, selection)
		require.NoError(t, err)
		assert.Equal(t, c.want, data["x"])
		assert.Equal(t, 6, report.Rows+report.Dropped)
	}
}

func TestNamesAndNumeric(t *testing.T) {
	type row struct {
		Index int64 `parquet:"__index_level_0__"`
		Y     float32
		Site  string
		Old   bool
	}
	table, err := open(write(t, []row{{}}), dataset.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"__index_level_0__", "Y", "Site", "Old"}, table.Names())
	numeric, err := table.Numeric()
	require.NoError(t, err)
	assert.Equal(t, []string{"Y", "Old"}, numeric)
}

func TestDecimalsAreRoundedAsByStrconv(t *testing.T) {
	type row struct {
		D [16]byte `parquet:"d,decimal(23:38)"`
		E int64    `parquet:"e,decimal(5:18)"`
	}
	random := rand.New(rand.NewPCG(1, 1))
	rows, want := make([]row, 2000), map[string][]float64{}
	add := func(key string, unscaled any, scale int) {
		v, err := strconv.ParseFloat(fmt.Sprint(unscaled, "e-", scale), 64)
		require.NoError(t, err)
		want[key] = append(want[key], v)
	}
	for i := range rows {
		d := big.NewInt(random.Int64() - 1<<62)
		d.Mul(d, big.NewInt(random.Int64()>>random.IntN(63)))
		new(big.Int).Mod(d, new(big.Int).Lsh(big.NewInt(1), 128)).FillBytes(rows[i].D[:])
		rows[i].E = (random.Int64N(2e18) - 1e18) >> random.IntN(20)
		add("d", d, 23)
		add("e", rows[i].E, 5)
	}
	data, _, err := read(write(t, rows), dataset.Options{}, dataset.Selection{"d": dataset.Vector("d"), "e": dataset.Vector("e")})
	require.NoError(t, err)
	assert.Equal(t, want["d"], data["d"])
	assert.Equal(t, want["e"], data["e"])
}

// withFooter returns a file whose footer has been edited.
func withFooter(t *testing.T, file []byte, edit func(*format.FileMetaData)) []byte {
	end := len(file) - 8
	start := end - int(binary.LittleEndian.Uint32(file[end:]))
	var footer format.FileMetaData
	require.NoError(t, thrift.Unmarshal(new(thrift.CompactProtocol), file[start:end], &footer))
	edit(&footer)
	edited, err := thrift.Marshal(new(thrift.CompactProtocol), &footer)
	require.NoError(t, err)
	return append(binary.LittleEndian.AppendUint32(append(file[:start:start], edited...), uint32(len(edited))), "PAR1"...)
}

func TestHalfFloats(t *testing.T) {
	type row struct{ H [2]byte }
	file := withFooter(t, write(t, []row{{[2]byte{0, 0x3c}}, {[2]byte{0xff, 0xfb}}, {[2]byte{1, 0}}, {[2]byte{0, 0x7e}}, {[2]byte{0, 0x7c}}}),
		func(footer *format.FileMetaData) { footer.Schema[1].LogicalType.Value = new(format.Float16Type) })
	data, _, err := read(file, dataset.Options{DropBadRows: true}, dataset.Selection{"h": dataset.Vector("h")})
	require.NoError(t, err)
	assert.Equal(t, []float64{1, -65504, 0x1p-24, math.Inf(1)}, data["h"])
}
