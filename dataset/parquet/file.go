package parquet

import (
	"hash/crc32"
	"io"
	"slices"
	"strings"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/paramcook/paramcook/dataset/internal/columnar"
)

// file is a Parquet file during one pass.
type file struct {
	footer footer
	summed summedReader
	leaves []leaf
	rows   int64
}

// leaf is a column that holds values.
type leaf struct {
	*pq.Column
	valueType
}

// Decode reads the footer.
func (s *source) Decode() (_ columnar.File, err error) {
	defer recoverDamage(&err)
	f := &file{summed: summedReader{in: s}}
	if err := f.footer.read(&f.summed, s.Size()); err != nil {
		return nil, err
	}
	root, err := f.footer.root()
	if err != nil {
		return nil, err
	}
	f.addLeaves(root, f.footer.Schema)
	return f, f.checkRowGroups(s.Size())
}

// addLeaves walks a column beside the schema, which lists it and its children
// depth first, and returns the rest of that list.
func (f *file) addLeaves(c *pq.Column, schema []format.SchemaElement) []format.SchemaElement {
	if c.Leaf() && c.Depth() > 0 {
		f.leaves = append(f.leaves, leaf{c, typeOf(c, &schema[0])})
	}
	schema = schema[1:]
	for _, child := range c.Columns() {
		schema = f.addLeaves(child, schema)
	}
	return schema
}

func (f *file) Columns() (columns []columnar.Column) {
	for _, l := range f.leaves {
		path := l.Path()
		if l.MaxRepetitionLevel() > 0 { // users know a list by its own name, not as tags.list.element
			path = path[:max(1, slices.IndexFunc(path, func(name string) bool { return name == "list" || name == "key_value" }))]
		}
		columns = append(columns, columnar.Column{Name: strings.Join(path, "."), Type: l.name, Numbers: l.numbers != nil, Texts: l.text != nil})
	}
	return columns
}

func (f *file) Rows() int64 { return f.rows }

func (f *file) Checksum() uint32 { return f.summed.sum }

// summedReader keeps a checksum of what is read, in the order of reading.
type summedReader struct {
	in  io.ReaderAt
	sum uint32
}

func (r *summedReader) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.in.ReadAt(p, offset)
	r.sum = crc32.Update(r.sum, crc32.IEEETable, p[:n])
	return n, err
}
