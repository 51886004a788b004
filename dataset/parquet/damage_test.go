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

func TestAFooterNeedNotKnowTheUnpackedSize(t *testing.T) {
	for name, file := range longFiles(t) {
		want, _, err := read(file, dataset.Options{DropBadRows: true}, longSelection)
		require.NoError(t, err)
		for _, times := range []int64{0, 1} {
			edited := withFooter(t, file, func(f *format.FileMetaData) {
				for _, group := range f.RowGroups {
					for j := range group.Columns {
						chunk := &group.Columns[j].MetaData
						chunk.TotalUncompressedSize = times * chunk.TotalCompressedSize
					}
				}
			})
			got, _, err := read(edited, dataset.Options{DropBadRows: true}, longSelection)
			require.NoError(t, err, name)
			require.Equal(t, want, got, name)
		}
	}
}

// replaceInFooter edits the bytes of a footer, for what format.FileMetaData cannot express.
func replaceInFooter(t *testing.T, file []byte, before, after string) []byte {
	end := len(file) - 8
	start := end - int(binary.LittleEndian.Uint32(file[end:]))
	require.Contains(t, string(file[start:end]), before)
	footer := bytes.ReplaceAll(file[start:end], []byte(before), []byte(after))
	return slices.Concat(file[:start], footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte("PAR1"))
}

func TestAKeyOfTheMetadataNeedsNoValue(t *testing.T) {
	type row struct{ X float64 }
	file := withFooter(t, write(t, []row{{1.5}, {-2}}), func(f *format.FileMetaData) {
		f.KeyValueMetadata = []format.KeyValue{{Key: "key", Value: "value"}}
		f.RowGroups[0].Columns[0].MetaData.KeyValueMetadata = f.KeyValueMetadata
	})
	file = replaceInFooter(t, file, "key\x18\x05value", "key")
	data, _, err := read(file, dataset.Options{}, dataset.Selection{"x": dataset.Vector("X")})
	require.NoError(t, err)
	assert.Equal(t, []float64{1.5, -2}, data["x"])
}

func TestAnUnknownTypeSparesTheOtherColumns(t *testing.T) {
	type row struct {
		X    float64
		Text string
	}
	// The logical type is field 10 after the converted type, and its member 1 becomes 60.
	file := replaceInFooter(t, write(t, []row{{1.5, "a"}}), "Text\x25\x00\x4c\x1c", "Text\x6c\x0c\x78")
	data, _, err := read(file, dataset.Options{}, dataset.Selection{"x": dataset.Vector("X")})
	require.NoError(t, err)
	assert.Equal(t, []float64{1.5}, data["x"])
}

func TestAnEncryptedColumnIsAnError(t *testing.T) {
	file := withFooter(t, fixture(t, "zstd"), func(f *format.FileMetaData) { f.EncryptionAlgorithm.Value = new(format.AesGcmV1) })
	_, err := open(file, dataset.Options{})
	assert.ErrorContains(t, err, "encrypted")
}

func TestAListLongerThanTheFooterIsNotAllocated(t *testing.T) {
	const footer = "\x15\x02\x19\xfc\xff\xff\xff\xff\x07" // version 1, and 2³¹ − 1 elements of schema
	_, err := open([]byte("PAR1"+footer+"\x09\x00\x00\x00PAR1"), dataset.Options{})
	assert.ErrorContains(t, err, "damaged")
}
