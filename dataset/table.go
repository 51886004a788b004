package dataset

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
)

// Table is a file whose header has been read, or several that [Concat] has
// joined. It holds no open file, is immutable, and is safe for concurrent use.
type Table struct {
	files  []*file
	joined bool
}

var errNotOpened = errors.New("dataset: the Table was not opened")

// Open reads the start of a file, which may be compressed with gzip. The Table's
// methods read it again. A pipe, which allows no second reading, is kept as by [Read].
func Open(path string, opts *Options) (*Table, error) {
	f := &file{path: path}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, f.wrap(err)
	}
	in, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("dataset: %w", err)
	}
	defer in.Close()
	if info, err := in.Stat(); err != nil || !info.Mode().IsRegular() {
		return f.keep(in, opts)
	}
	f.open = func() (io.ReadCloser, error) { return os.Open(absolute) }
	return f.table(opts)
}

// OpenFunc is like [Open] for text that is not in a file. Each call of open must
// start the same bytes anew. If the reader has a method Name, as an *os.File
// has, errors and reports call the table by it.
func OpenFunc(open func() (io.ReadCloser, error), opts *Options) (*Table, error) {
	if open == nil {
		return nil, errors.New("dataset: the function to open the table is nil")
	}
	return (&file{open: open}).table(opts)
}

// Read reads r to its end and keeps the bytes in memory. For more than fits
// there, use [Open] or [OpenFunc].
func Read(r io.Reader, opts *Options) (*Table, error) {
	if r == nil {
		return nil, errors.New("dataset: the reader is nil")
	}
	return new(file).keep(r, opts)
}

func (f *file) keep(r io.Reader, opts *Options) (*Table, error) {
	kept := &spool{stream: r}
	f.open = func() (io.ReadCloser, error) { return io.NopCloser(kept.replay()), nil }
	t, err := f.table(opts)
	if err != nil {
		return nil, err
	}
	// Splitting the rows, rather than copying the bytes, stops at an endless one.
	if _, err := f.scan(math.MaxInt, func(*record, role) error { return nil }); err != nil {
		return nil, f.wrap(err)
	}
	return t, nil
}

// Concat returns a table that has the rows of the given ones in turn, with the
// levels coded alike in all. Each keeps its format and options, and needs only the
// selected columns, in any order. One that has no name is called "table 2" or so.
//
// A table without rows is no error here, and if none has any, [Table.Chunks] gives no chunks.
func Concat(tables ...*Table) (*Table, error) {
	if len(tables) == 0 {
		return nil, errors.New("dataset: Concat has no tables")
	}
	all := &Table{joined: true}
	for i, t := range tables {
		if t == nil || len(t.files) == 0 {
			return nil, fmt.Errorf("dataset: table %d of Concat is nil or was not opened", i+1)
		}
		for _, f := range t.files {
			if f.path == "" && len(tables) > 1 {
				named := *f
				named.path, f = fmt.Sprint("table ", i+1), &named
			}
			all.files = append(all.files, f)
		}
	}
	return all, nil
}

// wrap is for an error about all files.
func (t *Table) wrap(err error) error {
	if len(t.files) == 1 {
		return t.files[0].wrap(err)
	}
	return fmt.Errorf("dataset: %w", err)
}

// Names returns the name of each column, in the first file. One that has none, or
// shares it, goes by its position: "#1" is the first. Any column can be selected in that way.
func (t *Table) Names() []string {
	if len(t.files) == 0 {
		return nil
	}
	return slices.Clone(t.files[0].names)
}

// Numeric reads the first file that has rows and returns the names of the columns
// that hold numbers, but for an unnamed first column, which is an index. In a text,
// a column counts if at least half of its values are numbers, so that a typing error
// in it is reported when it is read. It is an error if there is none.
func (t *Table) Numeric() (names []string, err error) {
	err = errNotOpened
	for _, f := range t.files {
		if names, err = f.numericNames(); err == nil {
			break
		} else if err = f.wrap(err); !errors.Is(err, errNoRows) {
			break
		}
	}
	return names, err
}
