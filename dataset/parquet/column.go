package parquet

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"

	"github.com/paramcook/paramcook/dataset/internal/columnar"
)

func (f *file) Numbers(j int, missing []float64) columnar.Reader[float64] {
	l := f.leaves[j]
	if l.Type().Kind() == pq.Float { // so that "-99.9" is the float32 nearest to it
		missing = slices.Clone(missing)
		for i, v := range missing {
			missing[i] = float64(float32(v))
		}
	}
	r := &columnReader[float64]{file: f, leaf: l, null: math.NaN()}
	r.convert = func(dst []float64, values *encoding.Values) (inexact []int) {
		inexact = l.numbers(dst, values)
		for _, m := range missing {
			for i, v := range dst {
				if v == m {
					dst[i] = math.NaN()
				}
			}
		}
		return slices.DeleteFunc(inexact, func(i int) bool { return math.IsNaN(dst[i]) })
	}
	return r.read
}

func (f *file) Texts(j int, code func([]byte) int32) columnar.Reader[int32] {
	l, text := f.leaves[j], []byte(nil)
	r := &columnReader[int32]{file: f, leaf: l, null: columnar.Null}
	r.convert = func(dst []int32, values *encoding.Values) []int {
		for i := range dst {
			text = l.text(text[:0], values, i)
			dst[i] = code(text)
		}
		return nil
	}
	return r.read
}

// columnReader converts a column one page at a time, and a dictionary only once.
type columnReader[T any] struct {
	file    *file
	leaf    leaf
	null    T
	convert func(dst []T, values *encoding.Values) (inexact []int)

	group      int // the next row group
	pages      pageReader
	dictionary []T
	inexact    map[uint32]error // in the dictionary
	rows       []T              // of the page
	unread     []T

	values          encoding.Values // these three only save allocations
	levels, indices []uint32
}

func (r *columnReader[T]) read(dst []T) (done int, err error) {
	defer recoverDamage(&err)
	for done < len(dst) {
		if len(r.unread) == 0 {
			if row, err := r.nextPage(); err != nil {
				return done + row, err
			}
		}
		n := copy(dst[done:], r.unread)
		done, r.unread = done+n, r.unread[n:]
	}
	return done, nil
}

// nextPage sets r.unread, or returns the row of the page that is at fault.
func (r *columnReader[T]) nextPage() (row int, err error) {
	full := uint32(r.leaf.MaxDefinitionLevel()) // the level of a row that is not null
	for ; r.pages.rows == 0; r.group++ {
		r.pages.nullable, r.dictionary, r.inexact = full > 0, r.dictionary[:0], nil
		r.pages.start(r.file, &r.file.footer.RowGroups[r.group].Columns[r.leaf.Index()].Chunk)
	}
	p, err := r.pages.next()
	if err != nil {
		return 0, err
	} else if p.isDictionary {
		return 0, r.readDictionary(p)
	}
	r.rows, r.levels = resize(r.rows, p.count), resize(r.levels, p.count*int(min(full, 1)))
	if err := decodeRuns(r.levels, p.levels, bits.Len32(full)); err != nil {
		return 0, err
	}
	n := p.count
	for _, level := range r.levels {
		if level != full {
			n--
		}
	}
	fault, err := r.readValues(r.rows[:n], p)
	for row := p.count - 1; n <= row; row-- { // spread the values out, from the back
		if r.levels[row] != full {
			r.rows[row] = r.null
		} else if n--; n == fault && err != nil {
			return row, err
		} else {
			r.rows[row] = r.rows[n]
		}
	}
	r.unread = r.rows
	return fault, err
}

func (r *columnReader[T]) readDictionary(p page) (err error) {
	if r.values, err = decodeValues(r.leaf.Type(), p, p.count, r.values); err != nil {
		return err
	}
	r.dictionary, r.inexact = resize(r.dictionary, p.count), map[uint32]error{}
	for _, i := range r.convert(r.dictionary, &r.values) {
		r.inexact[uint32(i)] = r.inexactError(i)
	}
	return nil
}

// readValues fills dst with the values of a page, or returns the position of the one at fault.
func (r *columnReader[T]) readValues(dst []T, p page) (fault int, err error) {
	if len(dst) == 0 {
		return 0, nil
	}
	//lint:ignore SA1019 it is deprecated for writers, and many files have it
	if p.encoding != format.RLEDictionary && p.encoding != format.PlainDictionary {
		if r.values, err = decodeValues(r.leaf.Type(), p, len(dst), r.values); err != nil {
			return 0, err
		} else if inexact := r.convert(dst, &r.values); len(inexact) > 0 {
			return inexact[0], r.inexactError(inexact[0])
		}
		return 0, nil
	}
	r.indices = resize(r.indices, len(dst))
	if err := decodeRuns(r.indices, p.data[1:], int(p.data[0])); err != nil {
		return 0, err
	}
	for i, index := range r.indices {
		if len(r.inexact) > 0 && r.inexact[index] != nil {
			return i, r.inexact[index]
		}
		dst[i] = r.dictionary[index]
	}
	return 0, nil
}

func (r *columnReader[T]) inexactError(i int) error {
	return fmt.Errorf("a float64 cannot hold %s exactly; select the column with Codes, or save it as floats", r.leaf.text(nil, &r.values, i))
}
