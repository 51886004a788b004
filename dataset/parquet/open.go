package parquet

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/internal/columnar"
)

// Open reads the schema of a file. The Table's methods open the file again.
func Open(path string, opts *dataset.Options) (*dataset.Table, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, fmt.Errorf("dataset: %s: %w", path, err)
	}
	return dataset.OpenFunc(func() (io.ReadCloser, error) {
		file, err := os.Open(absolute)
		if err != nil {
			return nil, err
		}
		info, err := file.Stat()
		if err != nil {
			file.Close()
			return nil, err
		}
		return &source{io.NewSectionReader(file, 0, info.Size()), file, path}, nil
	}, opts)
}

// OpenFunc is like [Open] for bytes that are not in a local file. Each call of
// open must give the same bytes, and their number. A reader that has a method Close
// is closed after each pass, and one that has a method Name goes by it in errors and reports.
func OpenFunc(open func() (r io.ReaderAt, size int64, err error), opts *dataset.Options) (*dataset.Table, error) {
	if open == nil {
		return nil, errors.New("dataset: the function to open the table is nil")
	}
	return dataset.OpenFunc(func() (io.ReadCloser, error) {
		r, size, err := open()
		if err != nil {
			return nil, err
		} else if r == nil {
			return nil, errors.New("the reader is nil")
		}
		s := &source{io.NewSectionReader(r, 0, max(0, size)), io.NopCloser(nil), ""}
		if closer, ok := r.(io.Closer); ok {
			s.Closer = closer
		}
		if named, ok := r.(interface{ Name() string }); ok {
			s.name = named.Name()
		}
		return s, nil
	}, opts)
}

// source is an open file, which package dataset asks to decode itself.
type source struct {
	*io.SectionReader
	io.Closer
	name string
}

var _ columnar.Source = (*source)(nil)

func (s *source) Name() string { return s.name }
