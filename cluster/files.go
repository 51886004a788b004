package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/parquet"
	"github.com/paramcook/paramcook/internal/decimalmark"
)

// lasting is an error that another attempt would meet again, such as a bad row.
type lasting struct{ error }

func (e lasting) Unwrap() error { return e.error }

// onSystemOf calls use with the file system that has a path.
func onSystemOf[T any](ctx context.Context, path string, use func(filesystem.Interface) (T, error)) (result T, err error) {
	system, err := filesystem.New(ctx, path)
	if err != nil {
		return result, lasting{err}
	}
	defer system.Close()
	return use(system)
}

// list returns the sorted names that match a pattern.
func list(ctx context.Context, pattern string) ([]string, error) {
	names, err := onSystemOf(ctx, pattern, func(s filesystem.Interface) ([]string, error) { return s.List(ctx, pattern) })
	if err != nil {
		return nil, fmt.Errorf("listing %q: %w", pattern, err)
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

func readFile(ctx context.Context, name string) ([]byte, error) {
	return onSystemOf(ctx, name, func(s filesystem.Interface) ([]byte, error) { return filesystem.Read(ctx, s, name) })
}

func writeFile(ctx context.Context, name string, data []byte) error {
	_, err := onSystemOf(ctx, name, func(s filesystem.Interface) (bool, error) { return true, filesystem.Write(ctx, s, name, data) })
	return err
}

func exists(ctx context.Context, name string) bool {
	_, err := readFile(ctx, name)
	return err == nil
}

// remove removes a file, if it exists and its file system can.
func remove(ctx context.Context, name string) {
	onSystemOf(ctx, name, func(s filesystem.Interface) (bool, error) {
		remover, ok := s.(filesystem.Remover)
		return ok && remover.Remove(ctx, name) == nil, nil
	})
}

// withLocal calls use with a file that can be read at any offset, and its size.
// Beam reads remote files only from start to end, so those are copied to the local disk.
func withLocal(ctx context.Context, name string, use func(*os.File, int64) error) error {
	_, err := onSystemOf(ctx, name, func(s filesystem.Interface) (bool, error) {
		in, err := s.OpenRead(ctx, name)
		if err != nil {
			return false, fmt.Errorf("opening %s: %w", name, err)
		}
		defer in.Close()
		file, ok := in.(*os.File)
		if !ok {
			if file, err = os.CreateTemp("", "paramcook-"); err != nil {
				return false, err
			}
			defer os.Remove(file.Name())
			defer file.Close()
			if _, err := io.Copy(file, in); err != nil {
				return false, fmt.Errorf("copying %s: %w", name, err)
			}
		}
		info, err := file.Stat()
		if err != nil {
			return false, err
		} else if info.IsDir() {
			return false, lasting{fmt.Errorf("%s is a folder, but the pattern must match only files", name)}
		}
		return true, use(file, info.Size())
	})
	return err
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

// withTable calls use with the table in a file, and returns the decimal marks of the columns
// that it has read. Any error is lasting, unless reading failed or ctx is done.
func (t *task) withTable(ctx context.Context, name string, use func(*dataset.Table) error) (marks []decimalmark.Column, err error) {
	err = withLocal(ctx, name, func(file *os.File, size int64) error {
		open := func() namedReader { return namedReader{io.NewSectionReader(file, 0, size), name, &marks} }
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
	return marks, err
}
