package parquet_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

var damages = flag.Int("damages", 40, "random damages to each file")

func TestATruncatedFileIsAnError(t *testing.T) {
	file := fixture(t, "zstd")
	for size := 4; size < len(file); size += 7 {
		_, _, err := read(file[:size], dataset.Options{DropBadRows: true}, longSelection)
		require.Error(t, err, size)
	}
}

// Only parquet-go writes checksums, and they do not cover the footer, so only
// damage to its pages must leave the values as they are.
func TestDamageIsAnErrorOrLosesNoRow(t *testing.T) {
	files, random := longFiles(t), rand.New(rand.NewPCG(1, 1))
	for _, name := range slices.Sorted(maps.Keys(files)) {
		want, _, err := read(files[name], dataset.Options{DropBadRows: true}, longSelection)
		require.NoError(t, err)
		for range *damages {
			file := bytes.Clone(files[name])
			at := random.IntN(len(file) - 5)
			if random.IntN(4) == 0 {
				copy(file[at:], "\xff\xff\xff\xff\x07") // the largest length
			} else {
				file[at] ^= byte(1 + random.IntN(255))
			}
			got, report, err := read(file, dataset.Options{DropBadRows: true}, longSelection)
			if err == nil {
				require.Equal(t, 5000, report.Rows+report.Dropped, "%s at byte %d", name, at)
				footer := len(file) - 8 - int(binary.LittleEndian.Uint32(file[len(file)-8:]))
				require.True(t, strings.HasPrefix(name, "DuckDB") || at >= footer || assert.ObjectsAreEqual(want, got), "%s at byte %d", name, at)
			}
		}
	}
}

func TestAFooterThatMiscountsLosesNoRow(t *testing.T) {
	for _, edit := range []func(*format.FileMetaData){
		func(f *format.FileMetaData) { f.RowGroups = f.RowGroups[1:] },
		func(f *format.FileMetaData) { f.NumRows--; f.RowGroups[0].NumRows-- },
		func(f *format.FileMetaData) { f.NumRows++; f.RowGroups[0].NumRows++ },
		func(f *format.FileMetaData) { f.NumRows -= f.RowGroups[0].NumRows; f.RowGroups[0].NumRows = 0 },
	} {
		_, _, err := read(withFooter(t, fixture(t, "zstd"), edit), dataset.Options{DropBadRows: true}, longSelection)
		assert.Error(t, err)
	}
}

func TestAListLongerThanTheFooterIsNotAllocated(t *testing.T) {
	const footer = "\x15\x02\x19\xfc\xff\xff\xff\xff\x07" // version 1, and 2³¹ − 1 elements of schema
	_, err := open([]byte("PAR1"+footer+"\x09\x00\x00\x00PAR1"), dataset.Options{})
	assert.ErrorContains(t, err, "damaged")
}
