package dataset

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/dataset/internal/columnar"
)

// scanColumns makes a pass over a file of typed columns, and returns its checksum.
// It calls visit with each batch and the number of its first row, counted from 1.
// If any row lacks a value, bad gives for each row the first such column, or -1.
func (q *part) scanColumns(b *batch, visit func(first int, bad []int) error) (uint32, error) {
	in, err := q.open()
	if err != nil {
		return 0, err
	}
	defer in.Close()
	source, ok := in.(columnar.Source)
	if !ok {
		return 0, errChanged
	}
	file, err := source.Decode()
	if err != nil {
		return 0, err
	} else if !slices.Equal(file.Columns(), q.columns) {
		return 0, errChanged
	}
	numbers := make([]columnar.Reader[float64], len(q.numbers))
	for i, c := range q.numbers {
		if !q.columns[c.index].Numbers {
			return 0, q.cellError(1, c.index,
				"the type is %s; Vector and Matrix take numbers and booleans, and Codes takes text", q.columns[c.index].Type)
		}
		numbers[i] = file.Numbers(c.index, q.missingValues)
	}
	texts := make([]columnar.Reader[int32], len(q.texts))
	for i, x := range q.texts {
		if !q.columns[x.index].Texts {
			return 0, q.cellError(1, x.index, "the type is %s; levels must be text, numbers, booleans or dates", q.columns[x.index].Type)
		}
		texts[i] = file.Texts(x.index, func(text []byte) int32 { return x.level(q.file, text) })
	}
	bad := make([]int, b.size)
	for done := 0; done < int(file.Rows()); done += b.size {
		b.rows = min(b.size, int(file.Rows())-done)
		for i, read := range numbers {
			if n, err := read(b.numbers[i][:b.rows]); err != nil {
				return 0, q.cellError(done+n+1, q.numbers[i].index, "%w", err)
			}
		}
		for i, read := range texts {
			if n, err := read(b.levels[i][:b.rows]); err != nil {
				return 0, q.cellError(done+n+1, q.texts[i].index, "%w", err)
			}
		}
		if err := visit(done+1, q.findMissing(b, bad[:0])); err != nil {
			return 0, err
		}
	}
	return file.Checksum(), nil
}

// findMissing extends the empty list bad as scanColumns describes.
func (q *part) findMissing(b *batch, bad []int) []int {
	mark := func(row, j int) {
		for len(bad) < b.rows {
			bad = append(bad, -1)
		}
		if bad[row] < 0 {
			bad[row] = j
		}
	}
	for i, column := range b.numbers {
		for row, v := range column[:b.rows] {
			if math.IsNaN(v) {
				mark(row, q.numbers[i].index)
			}
		}
	}
	for i, column := range b.levels {
		for row, id := range column[:b.rows] {
			if id == noLevel {
				mark(row, q.texts[i].index)
			}
		}
	}
	return bad
}

// surveyColumns is like surveyText.
func (q *part) surveyColumns(log *skipLog) (dropped, err error) {
	b := newBatch(len(q.numbers), len(q.texts))
	q.checksum, err = q.scanColumns(b, func(first int, bad []int) error {
		for row := range b.rows {
			if len(bad) > 0 && bad[row] >= 0 {
				if dropped == nil {
					dropped = q.cellError(first+row, bad[row],
						"the value is null or otherwise missing; %s (see also Options.Missing)", q.dropAdvice())
				}
				if !q.opts.DropBadRows {
					return dropped
				}
				log.drop(first+row, first+row, q.dropReason(bad[row], true))
				continue
			}
			q.rows++
			for i := range q.texts {
				if x, id := &q.texts[i], b.levels[i][row]; !x.all[id].used {
					if err := x.use(q.file, first+row, id); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
	return dropped, err
}

// readColumns is like readText.
func (q *part) readColumns(b *batch, emit func(*batch) error) (uint32, error) {
	return q.scanColumns(b, func(_ int, bad []int) error {
		if len(bad) > 0 {
			for _, column := range b.numbers {
				b.rows = compact(column, bad)
			}
			for _, column := range b.levels {
				b.rows = compact(column, bad)
			}
		}
		return emit(b)
	})
}

// compact moves the good rows of a column to its start, and returns their number.
func compact[T any](column []T, bad []int) (kept int) {
	for row, j := range bad {
		if j < 0 {
			column[kept] = column[row]
			kept++
		}
	}
	return kept
}
