package cluster

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/parquet"
	"github.com/paramcook/paramcook/internal/decimalmark"
)

// lasting is an error that another attempt would meet again, such as a bad row.
type lasting struct{ error }

func (e lasting) Unwrap() error { return e.error }

// withLocal calls use with a file that can be read at any offset, and its size.
// Beam reads remote files only from start to end, so those are copied to the local disk.
func withLocal(ctx context.Context, name string, use func(*os.File, int64) error) error {
	return onSystemOf(ctx, name, func(s filesystem.Interface) error {
		in, err := s.OpenRead(ctx, name)
		if err != nil {
			return fmt.Errorf("opening %s: %w", name, err)
		}
		defer in.Close()
		file, ok := in.(*os.File)
		if !ok {
			if file, err = os.CreateTemp("", "paramcook-"); err != nil {
				return err
			}
			defer os.Remove(file.Name())
			defer file.Close()
			if _, err := io.Copy(file, in); err != nil {
				return fmt.Errorf("copying %s: %w", name, err)
			}
		}
		info, err := file.Stat()
		if err != nil {
			return err
		} else if info.IsDir() {
			return lasting{fmt.Errorf("%s is a folder, but the pattern must match only files", name)}
		}
		return use(file, info.Size())
	})
}

// maxEmptyBytes is the most of a file that is read to learn that it is blank. Writers leave at most a line end.
const maxEmptyBytes = 64

// isEmpty reports whether a file has no bytes, or none but blanks once gzip has unpacked it.
func isEmpty(file io.ReaderAt, size int64) bool {
	var text io.Reader = io.NewSectionReader(file, 0, size)
	if unpacked, err := gzip.NewReader(io.NewSectionReader(file, 0, size)); err == nil {
		text = unpacked
	}
	head, err := io.ReadAll(io.LimitReader(text, maxEmptyBytes))
	return err == nil && len(head) < maxEmptyBytes && len(bytes.Trim(head, " \t\r\n\ufeff")) == 0
}

// namedReader reads a file anew, gives its name to errors, and keeps its decimal marks.
type namedReader struct {
	*io.SectionReader
	name  string
	marks *[]decimalmark.Column
}

func (r namedReader) RecordMarks(marks []decimalmark.Column) { *r.marks = marks }

func (r namedReader) Name() string { return r.name }
func (r namedReader) Close() error { return nil }

// visit is what a file shows besides its data.
type visit struct {
	isEmpty bool                 // so it has no table
	marks   []decimalmark.Column // of the columns that were read
}

// withTable calls use with the table in a file, unless that is empty. Any error is lasting, unless reading failed or ctx is done.
func (t *task) withTable(ctx context.Context, name string, use func(*dataset.Table) error) (v visit, err error) {
	err = withLocal(ctx, name, func(file *os.File, size int64) error {
		v.isEmpty = isEmpty(file, size)
		if v.isEmpty {
			return nil
		}
		open := func() namedReader { return namedReader{io.NewSectionReader(file, 0, size), name, &v.marks} }
		var table *dataset.Table
		var err error
		if magic, _ := io.ReadAll(io.LimitReader(open(), 4)); string(magic) == "PAR1" {
			table, err = parquet.OpenFunc(func() (io.ReaderAt, int64, error) { return open(), size, nil }, &t.Read)
		} else {
			table, err = dataset.OpenFunc(func() (io.ReadCloser, error) { return open(), nil }, &t.Read)
		}
		if err == nil {
			table, err = dataset.Concat(table) // which allows a file without rows
		}
		if err == nil {
			err = use(table)
		}
		if err == nil || ctx.Err() != nil || errors.As(err, new(*fs.PathError)) {
			return err
		}
		return lasting{err}
	})
	return v, err
}
