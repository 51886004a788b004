// Package columnar is how package dataset reads a file of typed values without
// importing the package that knows its format.
package columnar

// Source is a file that is not text. If the reader that dataset.OpenFunc opens is
// a Source, it is decoded instead of being split into rows.
type Source interface {
	Decode() (File, error)
}

// Sheet is a text that stands for a sheet of a workbook, with a line for each row.
type Sheet interface {
	// StoresFraction reports whether a column, counted from 0, has a stored number that is not whole.
	// Unless Options.Decimal says otherwise, that is written with a point, whatever mark the sheet's text has.
	StoresFraction(column int) bool
}

// File serves one pass.
type File interface {
	Columns() []Column
	Rows() int64
	// Numbers reads column j. A null, or a value among missing, gives NaN.
	Numbers(j int, missing []float64) Reader[float64]
	// Texts reads column j as the codes that code gives to its values, which it
	// may not keep. A null gives Null.
	Texts(j int, code func(text []byte) int32) Reader[int32]
	// Checksum covers the bytes that were read so far.
	Checksum() uint32
}

// Null is the code of a null.
const Null = -1

// Column describes a column, and says whether Numbers and Texts can read it.
type Column struct {
	Name, Type     string
	Numbers, Texts bool
}

// Reader fills dst with a column's next rows, or else returns the offset of
// the row at fault, which may lie past dst.
type Reader[T any] func(dst []T) (int, error)
