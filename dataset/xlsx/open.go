package xlsx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/internal/columnar"
)

// Options chooses a sheet and says how to read it. Nil and zero fields mean good defaults.
type Options struct {
	// Sheet is the name of the sheet, in any case. The default is the first that is neither hidden nor empty.
	Sheet string
	// Read is as for a text, but Encoding, Delimiter and Comment are ignored. Decimal is for numbers that were typed as text.
	Read dataset.Options
	// MaxUnpackedBytes limits the workbook once it is unpacked, and the sheet with its empty cells filled in. The default is 256 MiB.
	MaxUnpackedBytes int64
}

// defaultMaxBytes holds some six million numbers. A larger table is better saved as CSV or Parquet, which need no memory.
const defaultMaxBytes = 256 << 20

// Open reads a sheet of an .xlsx or .xlsm file.
func Open(path string, opts *Options) (*dataset.Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("dataset: %w", err)
	}
	defer file.Close()
	return read(file, path, opts)
}

// Read is like [Open] for a workbook that is not in a file.
func Read(r io.Reader, opts *Options) (*dataset.Table, error) {
	if r == nil {
		return nil, errors.New("dataset: the reader is nil")
	}
	return read(r, "the workbook", opts)
}

func read(r io.Reader, name string, opts *Options) (*dataset.Table, error) {
	own := *cmp.Or(opts, &Options{})
	if own.MaxUnpackedBytes < 0 {
		return nil, fmt.Errorf("dataset: Options.MaxUnpackedBytes is %d, want at least 0", own.MaxUnpackedBytes)
	}
	s, err := readSheet(r, own.Sheet, cmp.Or(own.MaxUnpackedBytes, defaultMaxBytes))
	if err != nil {
		return nil, fmt.Errorf("dataset: %s: %w", name, err)
	}
	text, fractions := s.csv(own.Read.Decimal), s.fractions()
	name = fmt.Sprintf("%s, sheet %q", name, s.name)
	own.Read.Encoding, own.Read.Delimiter, own.Read.Comment = "", ',', 0
	return dataset.OpenFunc(func() (io.ReadCloser, error) { return source{bytes.NewReader(text), name, fractions}, nil }, &own.Read)
}

// source is the text of a sheet, during one pass.
type source struct {
	io.Reader
	name      string
	fractions map[int]bool
}

var _ columnar.Sheet = source{}

func (s source) Name() string { return s.name }

func (s source) StoresFraction(column int) bool { return s.fractions[column] }

func (source) Close() error { return nil }
